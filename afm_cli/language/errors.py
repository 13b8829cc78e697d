"""Mistakes inside one expression."""

from collections.abc import Iterable

from afm_cli.support import limits

_CLOSE = 0.75  # the share of letters that two words have in common, in order


class ExpressionError(Exception):
    """A mistake in an expression.

    `token` counts tokens from the start of the expression; the reader makes a line of it.
    """

    def __init__(self, cause: str, cure: str = "", token: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.cure = cure
        self.token = token
        self.function: object = None  # the user's own, if the token is one of its body


class TooLarge(ExpressionError):
    def __init__(self) -> None:
        super().__init__(
            f"the problem expands to more than {limits.NODES:,} nodes",
            "Shorten the ranges, or name a repeated sum once under 'definitions'.",
        )


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A question naming the likeliest intended word, or nothing."""
    from difflib import get_close_matches

    word, by_lower_case = word.lower()[:80], {name.lower(): name for name in known}
    close = get_close_matches(word, by_lower_case, n=1, cutoff=_CLOSE)
    jumbled = [name for name in by_lower_case if _is_jumbled(word, name)]
    return next((f"Did you mean '{by_lower_case[name]}'?" for name in close + jumbled), "")


def _is_jumbled(word: str, name: str) -> bool:
    """Whether a word is the name with a letter doubled, or with its letters in another order."""
    return abs(len(word) - len(name)) <= 1 and set(word) == set(name)


def huge_number_error() -> ExpressionError:
    return ExpressionError("this number is too large", "Keep it below 1e308.")
