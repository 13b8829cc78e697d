"""Reads AMPL's .nl format, as text or binary."""

import math
import re
import struct
from collections import defaultdict

from afm_cli.formats.doubles import meant
from afm_cli.formats.foreign import ForeignModel, within
from afm_cli.formats.nl_expressions import (
    ANY,
    INFINITY,
    UNSUPPORTED,
    InfiniteOperand,
    Token,
    arity,
    expression,
)
from afm_cli.graph import build
from afm_cli.graph.nodes import Node, constant
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.problem import Problem
from afm_cli.operators.numbers import Exact

_NOT_OF_COLUMNS, _OF_DOUBLES = 3, 4  # bits of a suffix's kind
_WRITE_AGAIN = "Write the file again from its model."
_LOOK_AT_THE_DATA = "Look for a missing or infinite value in the model's data."


class _Text:
    """The items after the header. Each method raises ValueError or IndexError at a wrong one."""

    def __init__(self, body: bytes) -> None:
        self._lines = body.decode("latin-1").split("\n")
        self.is_whole = not self._lines[-1].strip()
        self._words: list[str] = []
        self.line = 10

    def _word(self) -> str:
        if self.is_over():
            raise IndexError
        return self._words.pop()

    def is_over(self) -> bool:
        while not self._words and self.line - 10 < len(self._lines):
            self._words = self._lines[self.line - 10].partition("#")[0].split()[::-1]
            self.line += 1
        return not self._words

    def letter(self) -> str:
        word = self._word()
        self._words += [word[1:]] * (len(word) > 1)
        return word[0]

    def name(self) -> str:
        return self._word()

    def integer(self, code: str = "i") -> int:
        return int(self._word())

    def double(self) -> float:
        return float(self._word())


class _Binary:
    line, is_whole = None, True

    def __init__(self, body: bytes, order: str) -> None:
        self._body, self._order, self._at = body, order, 0

    def _take(self, code: str) -> tuple[bytes, int, float]:
        (value,) = struct.unpack_from(self._order + code, self._body, self._at)
        self._at += struct.calcsize(self._order + code)
        return value, value, value

    def is_over(self) -> bool:
        return self._at >= len(self._body)

    def letter(self) -> str:
        return self._take("c")[0].decode("latin-1")

    def name(self) -> str:
        return self._take(f"{self.integer()}s")[0].decode("latin-1")

    def integer(self, code: str = "i") -> int:
        return self._take(code)[1]

    def double(self) -> float:
        return self._take("d")[2]


def read_nl(data: bytes, file: str, column_names: str = "", row_names: str = "") -> Problem:
    reader = _NlReader(data, file)
    try:
        return reader.problem(column_names.splitlines(), row_names.splitlines())
    except ProblemError:
        raise
    except (ValueError, LookupError, OverflowError, struct.error):
        raise reader.error("the file is cut off or damaged", _WRITE_AGAIN) from None


def header(data: bytes) -> list[list[int]]:
    """The numbers of its ten lines, each padded with zeros."""
    lines = data[:5000].split(b"\n")[:10]
    return [
        [*map(int, re.findall(rb"\d{1,18}", line.partition(b"#")[0])), *[0] * 6] for line in lines
    ]


class _NlReader:
    def __init__(self, data: bytes, file: str) -> None:
        self._file, parts = file, data.split(b"\n", 10)
        if data[:1] not in (b"g", b"b") or len(parts) < 11:
            raise ProblemError("this is not a whole .nl file", _WRITE_AGAIN, Place(file, 1))
        self._header = header(data)
        order = ">" if len(self._header) == 10 and self._header[5][2] == 2 else "<"
        self._items = _Text(parts[10]) if data[:1] == b"g" else _Binary(parts[10], order)
        self._size = len(parts[10])
        self._expressions: dict[tuple[str, int], list[Token]] = {}  # in prefix order
        self._linear: dict[tuple[str, int], list[tuple[int, Exact]]] = {}
        self._ranges: dict[str, list[tuple[Exact | None, Exact | None]]] = {"r": []}
        self._start: dict[int, Exact] = {}
        self._suffixes: dict[str, dict[int, float]] = {}  # of the columns
        self._maximize = False

    def error(self, cause: str, cure: str) -> ProblemError:
        return ProblemError(cause, cure, Place(self._file, self._items.line))

    def _refuse(self, what: str) -> ProblemError:
        return self.error(f"afm does not support {what}", "Write the model without that.")

    def problem(self, column_names: list[str], row_names: list[str]) -> Problem:
        columns, rows, objectives, _, _, logical = self._header[1][:6]
        for count, what in (
            (objectives > 1, "a second objective"),
            (self._header[5][1], "imported functions"),
            (self._header[2][2] + self._header[2][3], "complementarity"),
        ):
            if count:
                raise self._refuse(what)
        if max(columns, rows, logical) > self._size:
            raise self.error("the header claims more than the file holds", _WRITE_AGAIN)
        while not self._items.is_over():
            self._segment(self._items.letter())
        entries = [
            sum(len(terms) for (kind, _), terms in self._linear.items() if kind == k) for k in "CO"
        ]
        if entries != self._header[7][:2] or not self._items.is_whole:
            raise ValueError
        if column_names and not len(column_names) == len(set(column_names)) == columns:
            cause = f"the .col file beside it does not name {columns} different variables"
            raise ProblemError(
                cause, "Write both files again, or remove that one.", Place(self._file)
            )
        model, whole = ForeignModel(self._file), self._whole_columns()
        nodes = {
            j: model.column(
                column_names[j] if column_names else f"x{j}",
                *self._ranges["b"][j],
                any(j in part for part in whole),
            )
            for j in range(columns)
        }
        for kind, number in self._expressions:
            if kind == "V":
                nodes[number] = self._body(kind, number, nodes)
        for k in range(rows + logical):
            name = row_names[k] if k < len(row_names) else f"c{k}"
            holds = (
                within(self._body("C", k, nodes), *self._ranges["r"][k])
                if k < rows
                else build.truth(self._body("L", k - rows, nodes))
            )
            model.require(name, holds)
        self._add_ordered_sets(model, nodes)
        return model.problem(
            self._body("O", 0, nodes) if objectives else None, self._maximize, self._start
        )

    def _whole_columns(self) -> list[range]:
        """Columns are sorted by where they are nonlinear, the whole ones last in each part."""
        in_rows, in_objective, in_both = self._header[4][:3]
        binary, integer, *counts = self._header[6][:5]
        ends = in_both, in_rows, max(in_rows, in_objective), self._header[1][0]
        return [range(end - count, end) for end, count in zip(ends, [*counts, binary + integer])]

    def _number(self) -> Exact:
        return self._finite(self._items.double())

    def _finite(self, value: float) -> Exact:
        if not math.isfinite(value):
            cause = f"the model holds {value} where a number is needed"
            raise self.error(cause, _LOOK_AT_THE_DATA)
        return meant(repr(value))

    def _constant(self) -> Exact:
        value = self._items.double()
        return int(math.copysign(1, value)) * INFINITY if math.isinf(value) else self._finite(value)

    def _pairs(self, count: int) -> list[tuple[int, Exact]]:
        return [(self._items.integer(), self._number()) for _ in range(count)]

    def _segment(self, kind: str) -> None:
        items = self._items
        if kind in "CLOV":
            number = items.integer()
            if kind == "O":
                self._maximize = bool(items.integer())
            if kind == "V":
                count, _ = items.integer(), items.integer()
                self._linear[kind, number] = self._pairs(count)
            self._expressions[kind, number] = self._expression()
        elif kind in "JG":
            key = "C" if kind == "J" else "O", items.integer()
            self._linear[key] = self._pairs(items.integer())
        elif kind in "rb":
            self._ranges[kind] = [self._range() for _ in range(self._header[1][kind == "r"])]
        elif kind in "xd":
            for _ in range(items.integer()):
                j, value = items.integer(), items.double()
                if kind == "x" and 0 <= j < self._header[1][0] and math.isfinite(value):
                    self._start[j] = meant(repr(value))
        elif kind == "k":
            for _ in range(items.integer()):
                items.integer()
        elif kind == "S":
            self._suffix()
        else:
            raise self._refuse("imported functions") if kind == "F" else ValueError

    def _suffix(self) -> None:
        items = self._items
        form, count, name = items.integer(), items.integer(), items.name()
        if name in ("sos", "sosref") and count:
            raise self._refuse("AMPL's own piecewise-linear terms")
        # Pyomo writes weights such as 0.5 under a suffix that it declares to be whole.
        read = items.double if form & _OF_DOUBLES or isinstance(items, _Text) else items.integer
        values = {items.integer(): read() for _ in range(count)}
        if not form & _NOT_OF_COLUMNS:
            self._suffixes[name] = values

    def _add_ordered_sets(self, model: ForeignModel, nodes: dict[int, Node]) -> None:
        """A column's `sosno` names its set, and is negative for type 2. `ref` gives the order."""
        sets, weights = defaultdict(list), self._suffixes.get("ref", {})
        for j, number in self._suffixes.get("sosno", {}).items():
            if number:
                sets[int(number)].append(j)
        for number, columns in sets.items():
            members = [nodes[j] for j in sorted(columns, key=lambda j: (weights.get(j, 0), j))]
            model.add_ordered_set(f"sos{abs(number)}", 1 if number > 0 else 2, members)

    def _range(self) -> tuple[Exact | None, Exact | None]:
        kind = self._items.letter()
        if kind not in "01234":
            raise self._refuse("complementarity") if kind == "5" else ValueError
        if kind == "4":
            return (value := self._number()), value
        low = self._end(-math.inf) if kind in "02" else None
        return low, self._end(math.inf) if kind in "01" else None

    def _end(self, no_end: float) -> Exact | None:
        value = self._items.double()
        return None if value == no_end else self._finite(value)

    def _expression(self) -> list[Token]:
        tokens, missing = [], 1
        while missing:
            tokens.append(token := self._token())
            missing += token.arguments - 1
        return tokens

    def _token(self) -> Token:
        items = self._items
        letter = items.letter()
        if letter not in "nslvo":
            raise self._refuse("imported functions") if letter in "fh" else ValueError
        if letter == "n":
            return Token(letter, self._constant())
        number = items.integer("h" if letter == "s" else "i")
        if letter != "o":
            return Token(letter, number)
        if (count := arity(number)) is None:
            raise self._refuse(UNSUPPORTED.get(number, f"the operator {number}"))
        if count == ANY and (count := items.integer()) < 1:
            raise ValueError
        return Token(letter, number, count)

    def _body(self, kind: str, number: int, nodes: dict[int, Node]) -> Node:
        try:
            nonlinear = expression(self._expressions[kind, number], nodes, kind)
        except InfiniteOperand:
            where = {"O": "the objective", "V": "a named expression"}.get(kind, "a constraint")
            cause = f"{where} computes with an infinite constant"
            raise ProblemError(cause, _LOOK_AT_THE_DATA, Place(self._file)) from None
        terms = self._linear.get((kind, number), [])
        return build.add(
            [*(build.multiply([constant(c), nodes[j]]) for j, c in terms if c), nonlinear]
        )
