"""Counts the nodes of written-out text from its characters, as megabytes take long to parse."""

import re

import numpy as np
from numpy.typing import NDArray

from afm_cli.expressions.forecast.lists import FUNCTIONS
from afm_cli.expressions.tokens import KEYWORDS, PLAIN

# With one of these a text may expand to more nodes than it shows, or to fewer. Each pattern
# looks behind only after its word, as `re` skips quickly to a first letter.
_WORDS = "|".join(
    rf"{word}(?<![a-z_]{word})" + (r"\b" if word in KEYWORDS else r"\s*\(")
    for word in [*KEYWORDS, *FUNCTIONS]
)
_WORD_OF_NOTE = re.compile(_WORDS.encode())
_BRACKET_OR_WORD = re.compile(rf"\(|\)|{_WORDS}".encode())

# From the loosest to the tightest.
_OPEN, _SQUARE, _COMMA, _COMPARE, _PLUS, _MINUS, _TIMES, _POWER, _CLOSE, _WORD, _SPACE = range(11)
_SIGNS = ["(", "[", ",:", "<>=!", "+", "-", "*/%", "^", ")]", "", " \t\n"]
_KINDS = bytes(
    next((kind for kind, signs in enumerate(_SIGNS) if chr(code) in signs), _WORD)
    for code in range(256)
)


def is_plain(text: str) -> bool:
    return not _WORD_OF_NOTE.search(_lower_bytes(text))


def split(text: str) -> tuple[str, list[str]] | None:
    """The text with (0) for each bracket that is not plain, and those. None if it is one such."""
    spans: list[tuple[int, int]] = []
    opened = [(0, True)]  # where each open bracket starts, and whether it is plain so far
    for match in _BRACKET_OR_WORD.finditer(_lower_bytes(text)):
        found = match.group()
        if found.endswith(b"("):
            opened.append((match.start(), found == b"("))
        elif found != b")":
            opened[-1] = opened[-1][0], False
        elif len(opened) > 1:
            start, plain = opened.pop()
            if not plain:
                while spans and spans[-1][0] > start:
                    spans.pop()
                spans.append((start, match.end()))
    if opened != [(0, True)]:
        return None
    edges = [0, *(edge for span in spans for edge in span), len(text)]
    kept = (text[start:stop] for start, stop in zip(edges[::2], edges[1::2]))
    return "(0)".join(kept), [text[start:stop] for start, stop in spans]


def count_nodes(texts: list[str]) -> int:
    """One for each name, number, index, power and minus sign, and one for each chain: a + b - c."""
    kinds = _token_kinds("(" + "),(".join(texts) + ")")
    before = np.roll(kinds, 1)
    is_unary = ((kinds == _PLUS) | (kinds == _MINUS)) & (before < _CLOSE)
    is_node = (kinds == _WORD) | (kinds == _POWER) | (is_unary & (kinds == _MINUS))
    nodes = np.count_nonzero(is_node | ((kinds == _SQUARE) & (before != _CLOSE)))

    kinds = kinds[~is_node & ~is_unary]
    depth = np.cumsum((kinds <= _SQUARE).astype(np.int16) - (kinds == _CLOSE), dtype=np.int16)
    kinds = kinds[np.argsort(depth, kind="stable")]  # now each bracket's own signs stand together
    kinds[kinds == _MINUS] = _PLUS
    for chain in (_TIMES, _PLUS, _COMPARE):
        kinds = kinds[kinds <= chain]
        nodes += np.count_nonzero((kinds[1:] == chain) & (kinds[:-1] != chain))
    return int(nodes)


def _token_kinds(text: str) -> NDArray[np.uint8]:
    for sign, plain in PLAIN.items():
        text = text.replace(sign, plain) if sign != "=" else text
    data = re.sub(rb"e[-+](?<=[\d.]e.)", b"e", _lower_bytes(text))  # 1e-9 is one number
    kinds = np.frombuffer(data.translate(_KINDS), np.uint8)
    kinds = kinds[kinds != _SPACE]
    has_runs = (kinds == _WORD) | (kinds == _TIMES) | (kinds == _COMPARE)
    return kinds[~(has_runs & (kinds == np.roll(kinds, 1)))]


def _lower_bytes(text: str) -> bytes:
    """One byte for each character."""
    return text.encode("ascii", "replace").lower()
