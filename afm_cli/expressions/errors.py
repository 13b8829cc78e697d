"""Mistakes inside one expression."""

from collections.abc import Iterable

from afm_cli import limits


class ExpressionError(Exception):
    """`token` counts tokens from the start of the expression; the reader makes a line of it."""

    def __init__(self, cause: str, cure: str = "", token: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.cure = cure
        self.token = token


class TooLarge(ExpressionError):
    def __init__(self) -> None:
        super().__init__(
            f"the problem expands to more than {limits.NODES:,} nodes",
            "Shorten the ranges, or name a repeated sum once under 'definitions'.",
        )


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A question naming the likeliest intended word, or nothing."""
    from difflib import get_close_matches

    by_lower_case = {name.lower(): name for name in known}
    close = get_close_matches(word.lower()[:80], by_lower_case, n=1, cutoff=0.5)
    return f"Did you mean '{by_lower_case[close[0]]}'?" if close else ""
