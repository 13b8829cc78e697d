"""The scalar evaluator that has the last word on every reported solution."""

from collections.abc import Mapping, Sequence

from afm_cli.graph.nodes import BUT_FOR_ROUNDING, Node, ValueTest, postorder
from afm_cli.graph.surroundings import Surroundings
from afm_cli.operators.numbers import Number, fits_float
from afm_cli.operators.reals import Value, apply, settled
from afm_cli.support.interruption import checkpoint

_STRETCH = 64  # operations between two checkpoints
_TESTS_OF_AN_OPERATION = 4  # that take as long


class ExactEvaluator:
    def __init__(self, roots: Sequence[Node]) -> None:
        nodes = postorder(roots, opens_tests=False)
        self._constants = {node: node.value for node in nodes if node.op == "constant"}
        self.variables = [node for node in nodes if node.op == "variable"]
        self._tests = [node for node in nodes if type(node) is ValueTest]
        self.operations = [node for node in nodes if node.args and type(node) is not ValueTest]
        self.size = len(self.operations) + len(self._tests) // _TESTS_OF_AN_OPERATION

    def __call__(self, values: Sequence[Number] | Mapping[int, Number]) -> dict[Node, Value]:
        """The value of every node but those inside a ValueTest, given those of the variables."""
        known: dict[Node, Value] = self._constants.copy()
        for node in self.variables:
            known[node] = values[node.value]
        for test in self._tests:
            known[test] = int(values[test.variable.value] == test.wanted)
        surroundings = Surroundings(known)
        for first in range(0, len(self.operations), _STRETCH):
            checkpoint()
            for node in self.operations[first : first + _STRETCH]:
                value = apply(node.op, [known[arg] for arg in node.args], node.value)
                if node.args[-1] is BUT_FOR_ROUNDING and value == 0:
                    value = int(surroundings.is_off_by_rounding(node))
                known[node] = value
        return known


def values_of(nodes: Sequence[Node], values: Sequence[Number]) -> list[Value]:
    """Fit to report, given the values of the variables."""
    known = ExactEvaluator(nodes)(values)
    return [reportable(known[node]) for node in nodes]


def reportable(value: Value) -> Value:
    """Right to the last bit; None if it is undefined, not known, or too large for a double."""
    value = settled(value)
    return value if value is not None and fits_float(value) else None
