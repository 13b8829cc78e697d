"""Splits an expression into tokens, reading typeset mathematics as its plain form."""

import re
from collections.abc import Iterator
from itertools import islice

KEYWORDS = frozenset({"and", "or", "not", "if", "else", "for", "in"})
END = ""

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_LOWERED = str.maketrans(_RAISED, "0123456789+-")
_FRACTIONS = "¼-¾⅐-⅞"  # Unicode counts them as letters
NAME = re.compile(rf"[^\W\d{_RAISED}{_FRACTIONS}][^\W{_RAISED}{_FRACTIONS}]*")
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
NUMBER = re.compile(rf"(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:[eE][-+−]?[0-9]+)?")
HEXADECIMAL = re.compile(r"0[xX][0-9a-fA-F]{1,64}\b")
TEXT = re.compile("'[^'\n]*'|\"[^\"\n]*\"|‘[^’\n]*’|“[^”\n]*”")
_TOKEN = re.compile(
    rf"{NAME.pattern}|{TEXT.pattern}|{HEXADECIMAL.pattern}|{NUMBER.pattern}"
    rf"|\*\*|//|<<(?!=)|>>(?!=)|[<>=!]=|[{_RAISED}]+|\S"
)

# In a long text, many plain terms in a row are one token, a run. It starts after a binary +.
LONG = 2000
_VARIABLE = rf"(?!(?:{'|'.join(KEYWORDS)})\b)[A-Za-z_]\w*+(?:\[\d+(?:, ?\d+)*\])*+"
_FACTOR = rf"(?:{NUMBER.pattern}|{_VARIABLE})(?:\^\d)?"
_TERM = rf"{_FACTOR}(?: ?\* ?{_FACTOR}){{0,3}}+(?=\s*[-+])"
_RUN = rf"(?:(?<=[\w\])] \+ )|(?<=[\w\])]\+))-?{_TERM}(?:\s*[-+]\s*-?{_TERM}){{30,20000}}+"
_SPLIT_TERM = rf"([-+\s]*+)({_FACTOR})" + rf"(?: ?\* ?({_FACTOR}))?" * 3

PLAIN = {
    sign: plain
    for plain, signs in {
        "-": "−–‐‑",
        "*": "×·⋅∙∗",
        "/": "÷∕⁄",
        "<=": "≤⩽≦",
        ">=": "≥⩾≧",
        "!=": "≠",
        "^": ["**"],
    }.items()
    for sign in signs
}


class LoneEquals(str):
    """A single =. It means ==, unless it gives a Python function's keyword its value."""


PLAIN["="] = LoneEquals("==")


def _pattern(in_runs: bool) -> re.Pattern[str]:
    return re.compile(f"{_RUN}|{_TOKEN.pattern}") if in_runs else _TOKEN


def tokenize(text: str, in_runs: bool = False) -> list[str]:
    return [PLAIN.get(token, token) for token in _pattern(in_runs).findall(text)] + [END]


def is_run(token: str) -> bool:
    return len(token) > 60 and token.count("+") + token.count("-") >= 30


def split_run(run: str) -> Iterator[list[str]]:
    """The terms' signs as numbers, then their first factors, their second, and so on."""
    signs, *factors = zip(*re.findall(_SPLIT_TERM, run))
    yield ["-1" if sign.count("-") % 2 else "1" for sign in signs]
    yield from ([factor or "1" for factor in column] for column in factors if any(column))


def superscript(token: str) -> str | None:
    """'-2' for '⁻²'; None for any other kind of token."""
    return token.translate(_LOWERED) if token and token[0] in _RAISED else None


def offset_of(text: str, token: int) -> int:
    """Where a token starts. Only errors ask, so tokens carry no position."""
    match = next(islice(_TOKEN.finditer(text), token, None), None)
    return match.start() if match else len(text.rstrip())


def is_name(text: str) -> bool:
    return bool(NAME.fullmatch(text)) and text not in KEYWORDS


def may_be_a_label(text: str) -> bool:
    """Whether it is like 0x1F or 1|2, which among a list's entries is more likely a name."""
    return bool(re.match(rf"[\w\s]*(?:[&|]|<<|>>)|\s*{HEXADECIMAL.pattern}", text))


def splits_a_number(before: str, after: str, spaced_elsewhere: bool) -> bool:
    """Whether a comma with no space round it looks like part of a number: [0,5, 1,5], [1,000]."""
    if not (re.fullmatch(r"[-+]?\d+", before) and after[:1].isdigit()):
        return False
    return spaced_elsewhere or bool(re.fullmatch(r"0\d\d", after))


def tight_commas(text: str, in_runs: bool) -> frozenset[int]:
    """The tokens that are commas with no space after them, if any sits between digits."""
    if not re.search(r"\d,\d", text):
        return frozenset()
    return frozenset(
        i
        for i, match in enumerate(_pattern(in_runs).finditer(text))
        if match.group() == "," and not text[match.end() : match.end() + 1].isspace()
    )


COMMA_CURE = "Write 0.5 for a half and 1000 for a thousand. Between items, put a space after it."
