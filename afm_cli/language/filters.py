"""The entries of a generator whose filter depends on variables."""

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, constant
from afm_cli.language.errors import ExpressionError
from afm_cli.language.values import Expanded, NoNumber, single


class Guarded(NoNumber):
    """An entry that is there only where its guard holds."""

    def __init__(self, guard: Node, value: Expanded) -> None:
        self.guard, self.value = guard, value

    def error(self) -> ExpressionError:
        return variable_filter_error()


def variable_filter_error(token: int | None = None) -> ExpressionError:
    return ExpressionError(
        "a filter may depend on a variable only in sum, prod, count, any and all",
        "Write all(...) round a constraint, count(...) for len, or (a if condition else b).",
        token,
    )


def or_else(entry: Expanded, neutral: Node) -> Expanded:
    """The entry, with this in its place where it is not there."""
    if not isinstance(entry, Guarded):
        return entry
    guard, value = entry.guard, single(entry.value)
    if neutral.value is True:  # as an `or`, which the search knows best
        return build.connect("or", build.opposite(guard), value)
    if neutral.value is False:
        return build.connect("and", guard, value)
    if neutral.value == 0 and not value.args:
        return build.multiply([value, guard])
    return build.operation("if", guard, value, neutral)


ZERO = constant(0)
