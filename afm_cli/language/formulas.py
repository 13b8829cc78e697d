"""A user's own function, such as gap(a, b): abs(a - b)."""

from collections.abc import Sequence
from typing import Protocol

from afm_cli.graph.nodes import Node
from afm_cli.graph.terms import Terms
from afm_cli.language.errors import ExpressionError, TooLarge
from afm_cli.language.parser import Syntax
from afm_cli.language.values import Array, Expanded, NoNumber


class FormulaContext(Protocol):
    turns: int

    def value_among(self, names: dict[str, Expanded], syntax: Syntax) -> Expanded: ...
    def spend(self, nodes: float) -> None: ...


class Formula(NoNumber):
    def __init__(
        self, name: str, parameters: Sequence[str], body: Syntax, names: dict[str, Expanded]
    ) -> None:
        """Its body sees these `names` and its parameters, never a caller's loop."""
        self._name, self._parameters, self._body, self._names = name, parameters, body, names
        self._results: dict[object, Expanded] = {}  # so that equal calls share their nodes

    def error(self) -> ExpressionError:
        return ExpressionError(f"'{self._name}' is a function", f"Write {self._usage()}.")

    def among(self, names: dict[str, Expanded]) -> "Formula":
        """The same function, with other values for the names that it sees."""
        return Formula(self._name, self._parameters, self._body, names)

    def called(self, expander: FormulaContext, args: list[Expanded]) -> Expanded:
        if len(args) != len(self._parameters):
            cause = f"{self._name} cannot take {len(args)} argument{'s' * (len(args) != 1)}"
            raise ExpressionError(cause, f"Write {self._usage()}.")
        expander.spend(1)
        if expander.turns and any(isinstance(arg, Terms | Array) for arg in args):
            return self._expanded(expander, args)
        key = tuple(map(_identity, args))
        if key not in self._results:
            self._results[key] = self._expanded(expander, args)
        return self._results[key]

    def _expanded(self, expander: FormulaContext, args: list[Expanded]) -> Expanded:
        try:
            return expander.value_among(self._names | dict(zip(self._parameters, args)), self._body)
        except TooLarge:
            raise TooLarge from None
        except ExpressionError as error:
            error.function = error.function or self
            raise

    def _usage(self) -> str:
        return f"{self._name}({', '.join(self._parameters)})"


def _identity(arg: Expanded) -> object:
    is_exact = isinstance(arg, Node) and arg.op == "constant" and arg.denominator
    return (type(arg.value), arg.value) if isinstance(arg, Node) and is_exact else arg
