"""Adds up the texts of one problem: plain ones by a scan, the others by a dry run."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from afm_cli.expressions import tokens
from afm_cli.expressions.errors import ExpressionError, TooLarge
from afm_cli.expressions.forecast import lists, scan
from afm_cli.expressions.forecast.arithmetic import VARIES, known, numbers
from afm_cli.expressions.forecast.dry_run import DryRun
from afm_cli.expressions.forecast.ragged import Turns, Value, joined, packed, take
from afm_cli.expressions.functions import CONSTANTS
from afm_cli.expressions.parser import parse

Texts: TypeAlias = "str | list[Texts]"
Shape: TypeAlias = tuple[int, ...]

_CHARACTERS = 100_000  # no more are parsed, so that the forecast itself stays short
_MOST_ALIKE = 2000  # texts in one dry run, so that the count can pass the limit before all are cut
_SHORT = 300  # characters of a text that is not worth splitting
# A blank is a number or a name. Keywords and called functions stay, as they decide what expands.
_NAME = rf"(?!(?:{'|'.join(tokens.KEYWORDS)})\b)(?>{tokens.NAME.pattern})(?!\s*\()"
_BLANK = re.compile(rf"(?=[\w.])(?<![\w.])({tokens.NUMBER.pattern}|{_NAME})")


class Forecast:
    """Raises TooLarge once the count passes the limit."""

    def __init__(self, named: dict[str, Texts], tolerance: Texts, counts_all: bool) -> None:
        """Without `counts_all`, only what loops and lists make is counted."""
        self.variables: dict[str, Shape] = {}
        self._named = named
        self._values: dict[str, Value] = {}
        self._shapes: dict[str, Shape | None] = {}
        self._characters = 0
        self._counted = DryRun(counts_all)
        self._aside = DryRun(counts_all=False)  # works out values, whose texts count elsewhere
        self._counted.tolerance = self._aside.tolerance = numbers(self._evaluate([tolerance]), 1)[0]

    def shape(self, size: Texts) -> Shape | None:
        if (key := str(size)) not in self._shapes:
            found = lists.leaves(self._evaluate([size]), 1, self._aside.spend)
            sizes = found[1].tolist() if found else [VARIES]
            is_known = all(1 <= each < VARIES for each in sizes)
            self._shapes[key] = tuple(map(int, sizes)) if is_known else None
        return self._shapes[key]

    def count(self, texts: Iterable[str], flattened: bool = False) -> None:
        """`flattened` says that the reader goes on to count the entries of each result."""
        by_repeats = defaultdict(list)
        for text, repeats in Counter(texts).items():
            by_repeats[repeats].append(text)
        for repeats, distinct in by_repeats.items():
            self._counted.repeats = repeats
            self._count_distinct(distinct, flattened)

    def _count_distinct(self, texts: list[str], flattened: bool) -> None:
        plain, whole, parts = [], [], []
        for text in texts:
            if scan.is_plain(text):
                plain.append(text)
            elif len(text) > _SHORT and (split := scan.split(text)):
                plain.append(split[0])
                parts += split[1]
            else:
                whole.append(text)
        if plain and self._counted.counts_all:
            try:
                self._counted.spend(scan.count_nodes(plain) - len(parts) + flattened * len(plain))
            except TooLarge:
                raise TooLarge(max(texts, key=len)) from None
        for alike in _by_shape(whole):
            self._run(self._counted, alike, flattened)
        for alike in _by_shape(parts):
            self._run(self._counted, alike)

    def _run(self, dry_run: DryRun, alike: list[list[str]], flattened: bool = False) -> Value:
        """Runs texts of one shape together, as the turns of a loop over their blanks."""
        text = "".join(alike[0])
        if self._characters + len(text) > _CHARACTERS:
            return None
        self._characters += len(text) + 10
        try:
            turns = self._turns(text, alike)
            syntax = parse(text)
            # The brackets of a part may belong to a call, and are then no node of their own.
            value = dry_run.run(syntax, turns, is_node=syntax.kind not in ("generator", "list"))
            if flattened:
                lists.leaves(value, turns.count, dry_run.spend)
        except TooLarge as error:
            raise TooLarge(error.text or text) from None
        except (ExpressionError, RecursionError, ValueError):
            return None  # a mistake is for the reader to explain
        return value

    def _turns(self, text: str, alike: list[list[str]]) -> Turns:
        turns = Turns(np.zeros(len(alike), int), self._value)
        places = (
            at for at, token in enumerate(tokens.tokenize(text)) if tokens.NUMBER.match(token)
        )
        figures = []
        for column in zip(*(pieces[1::2] for pieces in alike)):
            if not column[0].isidentifier():
                figures.append(known(np.array(list(map(float, column)))))
            elif column[0] not in turns.names and len(set(column)) > 1:
                names, which = np.unique(column, return_inverse=True)
                turns.names[column[0]] = take(joined(list(map(self._value, names.tolist()))), which)
        turns.names.update(zip(map(str, places), figures, strict=True))
        return turns

    def _value(self, name: str) -> Value:
        if name not in self._values:
            self._values[name] = None  # in case it is defined by itself
            if name in self._named:
                self._values[name] = self._evaluate([self._named[name]])
            elif name in self.variables:
                self._values[name] = _variable(self.variables[name])
            elif name in CONSTANTS:
                self._values[name] = np.array([float(CONSTANTS[name].value)])
        return self._values[name]

    def _evaluate(self, entries: list[Texts]) -> Value:
        """One turn for each entry."""
        rows = [entry for entry in entries if isinstance(entry, list)]
        if rows:
            items = self._evaluate([item for row in rows for item in row])
            return packed(np.array(list(map(len, rows))), items) if rows == entries else None
        texts = list(map(str, entries))
        try:
            return known(np.array(list(map(float, texts))))
        except ValueError:
            return joined([self._run(self._aside, [_BLANK.split(text)]) for text in texts])


def _by_shape(texts: list[str]) -> Iterator[list[list[str]]]:
    """Groups of texts that differ only in their numbers and names, each text cut at those."""
    groups = defaultdict(list)
    for pieces in map(_BLANK.split, texts):
        seen: dict[str, int] = {}
        roles = (
            each.isidentifier() and seen.setdefault(each, len(seen) + 1) for each in pieces[1::2]
        )
        groups[shape := (*pieces[::2], *roles)].append(pieces)
        if len(groups[shape]) == _MOST_ALIKE:
            yield groups.pop(shape)
    yield from groups.values()


def _variable(shape: Shape) -> Value:
    value: Value = np.full(math.prod(shape), VARIES)
    for depth in reversed(range(len(shape))):
        value = packed(np.full(math.prod(shape[:depth]), shape[depth]), value)
    return value
