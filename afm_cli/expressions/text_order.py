"""Refuses to put two texts in alphabetical order where their numbers would give another."""

import re

from afm_cli.expressions.errors import ExpressionError

_NUMBER = re.compile(r"((?:^-)?\d+(?:\.\d+)?)")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_CLOCK = re.compile(r"\d+:\d\d(?::\d\d)?")
# Their order depends on more than their digits from left to right.
_MOMENT = re.compile(
    rf"(?:\d\d?[-/.]\d\d?[-/.]\d\d+|\d\d?[- ]{_MONTH}[- ]\d+|{_MONTH} \d\d?,? \d+).*"
    r"|.*\d(?::\d\d)+ ?[ap]\.?m\.?",
    re.IGNORECASE,
)


def require_plain_order(a: str, b: str, are_names: bool) -> None:
    """`are_names` if both name rows of one table or entries of one list, which any order suits."""
    if _MOMENT.fullmatch(a) and _MOMENT.fullmatch(b) and not are_names:
        cure = "Write a date as 2026-03-20 and a time as 08:30, or give them as numbers."
    elif are_names and not (_CLOCK.fullmatch(a) and _CLOCK.fullmatch(b)):
        return
    elif (_by_numbers(a) < _by_numbers(b)) != (a < b) and _by_numbers(a) != _by_numbers(b):
        cure = "Give the numbers a column of their own, with no unit, or pad them as in 09:30."
    else:
        return
    cause = f"'{a}' and '{b}' are texts, and their alphabetical order is not that of their numbers"
    raise ExpressionError(cause, cure)


def _by_numbers(text: str) -> list[tuple[str, float]]:
    """Its letters and whole numbers in turn. A number stands where its first digit would."""
    pieces: list[tuple[str, float]] = []
    for place, piece in enumerate(_NUMBER.split(text)):
        pieces += [("0", float(piece))] if place % 2 else [(letter, 0) for letter in piece]
    return pieces
