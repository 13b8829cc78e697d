"""Text that is sound arithmetic, though a person meant something else by it."""

import re

from afm_cli.language.errors import ExpressionError
from afm_cli.language.tokens import TEXT, tokenize

_TYPED = 100_000  # characters; a longer expression was written by a program
_ALONE = r"(?<![\w.\])])"
_DECIMAL = r"\d+(?:\.\d+)?"
_YEAR, _DAY = r"(?:19|20)\d\d", r"(?:[0-2]?\d|3[01])"
_PERCENT = rf"{_ALONE}{_DECIMAL}%(?:\s*[-−]|\s+[^\d\s])|%\s*(?:[-−]\s|[+*/)\],<>=]|$)"
_DATE = (
    rf"{_ALONE}(?:{_YEAR}([-/]){_DAY}\1{_DAY}|{_DAY}([-/]){_DAY}\2{_YEAR}|{_YEAR}-0\d"
    rf"|0\d([-/])\d\d\3\d\d|\d\d([-/])0\d\4\d\d)(?![\w.])"
)
_RANGE = rf"(?:^|[\[,])\s*({_DECIMAL})[-–]({_DECIMAL})\s*(?=$|[\],])"
_SPACED_LIST = rf"[-−]?{_DECIMAL}(?: +[-−+]{_DECIMAL}|\s+- +{_DECIMAL}(?=\s+- ))+"


def refuse_slips(text: str) -> None:
    if len(text) > _TYPED:
        return
    text = _without_quoted(text)
    if "%" in text and (found := re.search(_PERCENT, text)):
        cure = "Write 5% as 0.05. For a remainder, write x % 5 or x % (-5)."
        raise _error(found, "% is a remainder, not a percentage", cure)
    if not re.search(r"\d[-–/]\d", text):  # spares compiling the patterns below
        return
    if found := re.search(_DATE, text):
        cure = "Put a date in quotes, as in '2026-03-20'. For arithmetic, add spaces."
        raise _error(found, f"{found[0]} looks like a date", cure)
    for found in re.finditer(_RANGE, text):
        if float(low := found[1]) < float(high := found[2]):
            cure = f"List the values, or give min and max. For a difference write {low} - {high}."
            raise _error(found, f"{low}-{high} looks like a range, but would subtract", cure)


def refuse_caret(text: str) -> None:
    """For a text that works on bits, where a reader may take ^ for an exclusive or."""
    if found := re.search(r"\^", _without_quoted(text)):
        cure = "Write xor(a, b), or ** for a power."
        raise _error(found, "beside operations on bits, ^ could mean two things", cure)


def lacks_commas(entry: str) -> bool:
    """Whether one entry of a list looks like several, as in [1 -2 -3]."""
    return bool(re.fullmatch(_SPACED_LIST, entry))


def _without_quoted(text: str) -> str:
    return TEXT.sub(lambda found: "'" + "_" * (len(found[0]) - 2) + "'", text)


def _error(found: re.Match[str], cause: str, cure: str) -> ExpressionError:
    return ExpressionError(cause, cure, len(tokenize(found.string[: found.start()])) - 1)
