"""What an empty cell stands for: an error, a number, an entry that is missing, or no limit."""

from afm_cli.graph import build
from afm_cli.graph.nodes import TRUE, Node, constant
from afm_cli.language.errors import ExpressionError
from afm_cli.language.values import Expanded, Missing, NoNumber
from afm_cli.operators.numbers import Exact, denominator_of

UNDEFINED, INFINITIES = "undefined", {"inf": 1, "-inf": -1}
BlankMeaning = Exact | str | None  # a number, one of those words, or None if the user has not said

_SKIP = "To skip such cells, end the loop with a test such as: if cell != ''"
_CHOICES = (
    "Fill it in, or say beside 'file' what an empty cell means: 'blank: 0', 'blank: inf' for no "
    f"limit, or 'blank: undefined' for what a variable may not choose. {_SKIP}"
)


class Blank:
    """An empty cell, whatever it stands for. It equals ''."""

    __slots__ = ()


class _Unexplained(Blank, NoNumber):
    def __init__(self, where: str) -> None:
        self._where = where

    def error(self) -> ExpressionError:
        return ExpressionError(f"{self._where} is empty", _CHOICES)


class _Undefined(Blank, Missing):
    pass


class _Filled(Blank, Node):
    __slots__ = ()


class Unlimited(NoNumber):
    """Infinity where its guard holds, and a number elsewhere. It can only be a limit."""

    def __init__(
        self, sign: int, where: str, guard: Node = TRUE, otherwise: "Expanded | None" = None
    ) -> None:
        self.sign, self.where, self.guard = sign, where, guard
        self.otherwise = otherwise or constant(0)

    def error(self) -> ExpressionError:
        return ExpressionError(
            f"{self.where} is empty, which stands for inf, and that cannot be computed with",
            "Use it alone on one side of a comparison, in min, or as a bound. "
            f"For what a variable may not choose, write 'blank: undefined'. {_SKIP}",
        )

    def unless_infinite(self, holds_if_infinite: bool, comparison: Node) -> Node:
        if holds_if_infinite:
            return build.connect("or", self.guard, comparison)
        return build.connect("and", build.opposite(self.guard), comparison)


class _Infinite(Blank, Unlimited):
    pass


def blank_cell(meaning: BlankMeaning, where: str) -> Expanded:
    if meaning is None:
        return _Unexplained(where)
    if meaning == UNDEFINED:
        return _Undefined(lambda: f"{where} is empty, and so undefined", _SKIP)
    if isinstance(meaning, str):
        return _Infinite(INFINITIES[meaning], where)
    return _Filled("constant", (), meaning, denominator_of(meaning))


def is_infinite(value: Expanded, sign: int) -> bool:
    return isinstance(value, Unlimited) and value.sign == sign and value.guard is TRUE
