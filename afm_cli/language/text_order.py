"""Refuses to put two texts in alphabetical order where their numbers would give another."""

import re

from afm_cli.language.errors import ExpressionError

_NUMBER = re.compile(r"((?:^-)?\d+(?:\.\d+)?)")
_SHORT_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d\d(?:\D.*)?")  # any of its parts could be the year


def require_plain_order(a: str, b: str) -> None:
    if _SHORT_DATE.fullmatch(a) and _SHORT_DATE.fullmatch(b):
        cure = "Write a date with its whole year, best as 2026-03-20."
    elif (_by_numbers(a) < _by_numbers(b)) != (a < b) and _by_numbers(a) != _by_numbers(b):
        cure = "Give the numbers a column of their own, with no unit."
    else:
        return
    cause = f"'{a}' and '{b}' are texts, and their alphabetical order is not that of their numbers"
    raise ExpressionError(cause, cure)


def _by_numbers(text: str) -> list[tuple[str, float]]:
    """A text's letters and integers in turn, for a natural sort.

    A number stands where its first digit would.
    """
    pieces: list[tuple[str, float]] = []
    for place, piece in enumerate(_NUMBER.split(text)):
        pieces += [("0", float(piece))] if place % 2 else [(letter, 0) for letter in piece]
    return pieces
