"""Reads AMPL's .nl format, as text or binary."""

import math
import re
import struct
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from afm_cli.expressions import build
from afm_cli.expressions.graph import Node, constant
from afm_cli.formats.foreign import TOLERANCE, Model, within
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.problem import Constraint, Problem
from afm_cli.operators.numbers import Exact, ratio

_ANY = 0  # number of arguments, which then follows the opcode
_WRITE_AGAIN = "Write the file again from its model."


def _truncated(a: Node) -> Node:
    return build.multiply([build.sign(a), build.rounded("floor", build.operation("abs", a))])


def _if(test: Node, then: Node, otherwise: Node) -> Node:
    return build.operation("if", build.truth(test), then, otherwise)


_FUNCTIONS = "tanh tan sqrt sinh sin log10 log exp cosh cos atanh atan2 atan asinh asin acosh acos"
_OPCODES: dict[int, tuple[int, Callable[..., Node]]] = {
    0: (2, lambda *terms: build.add(terms)),
    1: (2, build.subtract),
    2: (2, lambda *factors: build.multiply(factors)),
    3: (2, build.divide),
    4: (2, lambda a, b: build.subtract(a, build.multiply([b, _truncated(build.divide(a, b))]))),
    **dict.fromkeys([5, 76, 78], (2, build.power)),
    6: (2, lambda a, b: build.operation("max", build.subtract(a, b), constant(0))),
    11: (_ANY, lambda *args: build.operation("min", *args) if args[1:] else args[0]),
    12: (_ANY, lambda *args: build.operation("max", *args) if args[1:] else args[0]),
    13: (1, partial(build.rounded, "floor")),
    14: (1, partial(build.rounded, "ceil")),
    15: (1, partial(build.operation, "abs")),
    16: (1, build.negate),
    20: (2, partial(build.connect, "or")),
    21: (2, partial(build.connect, "and")),
    **{
        code: (2, partial(build.compare, relation, TOLERANCE))
        for code, relation in {22: "<", 23: "<=", 24: "==", 28: ">=", 29: ">", 30: "!="}.items()
    },
    34: (1, lambda a: build.opposite(build.truth(a))),
    **dict.fromkeys([35, 72], (3, _if)),
    **{
        code: (1 + (name == "atan2"), partial(build.operation, name))
        for code, name in enumerate(_FUNCTIONS.split(), 37)
    },
    54: (_ANY, lambda *terms: build.add(terms)),
    55: (2, lambda a, b: _truncated(build.divide(a, b))),
    70: (_ANY, partial(build.connect, "and")),
    71: (_ANY, partial(build.connect, "or")),
    73: (2, lambda a, b: build.compare("==", 0, build.truth(a), build.truth(b))),
    77: (1, lambda a: build.power(a, constant(2))),
}
_UNSUPPORTED = {
    57: "round",
    58: "trunc",
    59: "count",
    60: "numberof",
    64: "piecewise-linear terms",
    74: "alldiff",
}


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
    reader = _Reader(data, file)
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


class _Reader:
    def __init__(self, data: bytes, file: str) -> None:
        self._file, parts = file, data.split(b"\n", 10)
        if data[:1] not in (b"g", b"b") or len(parts) < 11:
            raise ProblemError("this is not a whole .nl file", _WRITE_AGAIN, Place(file, 1))
        self._header = header(data)
        order = ">" if len(self._header) == 10 and self._header[5][2] == 2 else "<"
        self._items = _Text(parts[10]) if data[:1] == b"g" else _Binary(parts[10], order)
        self._size = len(parts[10])
        self._expressions: dict[tuple[str, int], list[tuple[str, Exact]]] = {}  # in prefix order
        self._linear: dict[tuple[str, int], list[tuple[int, Exact]]] = {}
        self._ranges: dict[str, list[tuple[Exact | None, Exact | None]]] = {"r": []}
        self._start: dict[int, Exact] = {}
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
        model, whole = Model(self._file), self._whole_columns()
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
            model.constraints.append(Constraint(name, holds))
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
        value = Fraction(repr(self._items.double()))
        return ratio(value.numerator, value.denominator)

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
            given = self._pairs(items.integer())
            self._start |= {
                j: value for j, value in given if kind == "x" and 0 <= j < self._header[1][0]
            }
        elif kind == "k":
            for _ in range(items.integer()):
                items.integer()
        elif kind == "S":
            form, count, name = items.integer(), items.integer(), items.name()
            if name in ("sosno", "sos", "sosref") and count:
                raise self._refuse("SOS constraints")
            for _ in range(count):
                items.integer(), items.double() if form & 4 else items.integer()
        else:
            raise self._refuse("imported functions") if kind == "F" else ValueError

    def _range(self) -> tuple[Exact | None, Exact | None]:
        kind = self._items.letter()
        if kind not in "01234":
            raise self._refuse("complementarity") if kind == "5" else ValueError
        low = self._end() if kind in "024" else None
        return low, self._end() if kind in "01" else low if kind == "4" else None

    def _end(self) -> Exact | None:
        value = self._items.double()
        return None if math.isinf(value) else Fraction(repr(value))

    def _expression(self) -> list[tuple[str, Exact]]:
        """Each item is a letter with its number; an operator is preceded by its count."""
        items, missing = self._items, 1
        read: list[tuple[str, Exact]] = []
        while missing:
            kind, missing = items.letter(), missing - 1
            if kind not in "nslvo":
                raise self._refuse("imported functions") if kind in "fh" else ValueError
            number = self._number() if kind == "n" else items.integer("h" if kind == "s" else "i")
            if kind == "o":
                if number not in _OPCODES:
                    raise self._refuse(_UNSUPPORTED.get(int(number), f"the operator {number}"))
                if (count := _OPCODES[int(number)][0] or items.integer()) < 1:
                    raise ValueError
                read.append(("#", count))
                missing += count
            read.append((kind, number))
        return read

    def _body(self, kind: str, number: int, nodes: dict[int, Node]) -> Node:
        stack: list[Node] = []
        items = reversed(self._expressions[kind, number])
        for letter, value in items:
            if letter == "o":
                args = [stack.pop() for _ in range(int(next(items)[1]))]
                stack.append(_OPCODES[int(value)][1](*args))
            else:
                stack.append(nodes[int(value)] if letter == "v" else constant(value))
        terms = self._linear.get((kind, number), [])
        return build.add(
            [*(build.multiply([constant(c), nodes[j]]) for j, c in terms if c), *stack]
        )
