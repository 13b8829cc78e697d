"""The interface through which a walk sees a global constraint. Compiled."""

from afm_cli.compiler.graph import Graph
from afm_cli.engines.evaluation.values import Values
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints


class Violation:
    """Measures all the nodes of one kind of constraint: 0 where it holds, and more the worse."""

    def __init__(self, graph: Graph, lower: Floats, upper: Floats) -> None:
        """`lower` and `upper` enclose each node."""
        self._first: Ints = graph.first
        self._arg: Ints = graph.arg
        self.cell_count: int = 0  # the places in `Values` that it wants for counts of its own

    def attach(self, values: Values, first_cell: int) -> None:
        self._values: Values = values
        self._value: Floats = values.current
        self._first_cell: int = first_cell

    def measure(self, node: int) -> float:
        """A global constraint's violation, from the values of its arguments."""
        return libm.NAN

    def after_change(self, node: int, old: float, new: float, times: float) -> float:
        """When so many of its arguments go from `old` to `new`. NaN asks for `measure` instead."""
        return libm.NAN
