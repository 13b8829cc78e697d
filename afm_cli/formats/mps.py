"""Reads MPS files, fixed and free, with quadratic sections, ordered sets and indicators."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from afm_cli.formats.listing import (
    INFINITE,
    ListedRow,
    ListedSet,
    ListedSum,
    Listing,
    halved,
    number_in,
)
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.problem import Problem
from afm_cli.operators.numbers import Exact

_NUMBER = re.compile(
    r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|inf(?:inity)?)", re.I | re.ASCII
)
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))  # columns, from 0
_SENSES = {"MAX": True, "MAXIMIZE": True, "MIN": False, "MINIMIZE": False}
_WITH_A_VALUE = ("UP", "LO", "FX", "LI", "UI", "SC", "SI")
_WITHOUT_ONE = ("FR", "MI", "PL", "BV")
_UNSUPPORTED = ("CSECTION", "GENCONS", "PWLOBJ", "SETS", "SCENARIOS")
_HEADINGS = (
    *("NAME", "OBJSENSE", "OBJNAME", "ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES"),
    *("BOUNDS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "SOS", "INDICATORS", "ENDATA"),
    *_UNSUPPORTED,
)


class _Slip(Exception):
    """A mistake on the line in hand: its cause and its cure."""


class _Row(NamedTuple):
    kind: str  # N, L, G or E
    line: int
    body: ListedSum


def read_mps(text: str, file: str) -> Problem:
    """Names may hold spaces only in the fixed form, so that is tried if the free one fails."""
    try:
        return _MpsReader(text, file, str.split).problem()
    except ProblemError as free_error:
        try:
            return _MpsReader(text, file, _fixed_fields).problem()
        except ProblemError as fixed_error:
            errors = free_error, fixed_error
            raise max(errors, key=lambda each: (each.place and each.place.line) or 0) from None


def _fixed_fields(line: str) -> list[str]:
    ends = [0, *(end for field in _FIXED_FIELDS for end in field), len(line)]
    if any(line[start:end].strip() for start, end in zip(ends[::2], ends[1::2])):
        raise _Slip("the fields of this line are not where they belong", "Write the file again.")
    return list(filter(None, (line[start:end].strip() for start, end in _FIXED_FIELDS)))


def _checked(text: str) -> str:
    """A number's text in the form that Python reads."""
    if not _NUMBER.fullmatch(text):
        raise _Slip(f"'{text}' is not a number", "Check that no name before it holds a space.")
    return text.lower().replace("d", "e")


def _value(text: str) -> Exact:
    try:
        return number_in(_checked(text))
    except OverflowError:
        return -INFINITE if text.startswith("-") else INFINITE


class _MpsReader:
    def __init__(self, text: str, file: str, split: Callable[[str], list[str]]) -> None:
        self._lines, self._file, self._split = text.split("\n"), file, split
        self._number = 0  # of the line in hand
        self._listing, self._rows = Listing(file), dict[str, _Row]()
        self._objective, self._maximize = "", False
        self._sides: dict[str, Exact] = {}
        self._ranges: dict[str, Exact] = {}
        self._vectors: dict[str, tuple[str, set[str]]] = {}  # each section's first, and its entries
        self._indicators: dict[str, tuple[str, int]] = {}
        self._sets: list[tuple[str, int, dict[str, Exact]]] = []
        self._cuts: set[str] = set()
        self._is_whole = False  # between markers

    def problem(self) -> Problem:
        try:
            for section, argument, fields in self._entries():
                self._read(section, argument, fields)
            return self._assembled()
        except _Slip as slip:
            line = self._lines[self._number - 1].replace("\t", " ")
            cause, cure = slip.args
            raise ProblemError(cause, cure, Place(self._file, self._number, 0, line)) from None
        except OverflowError:
            cause = "a number is too large or too long"
            raise ProblemError(cause, "Rescale the problem.", Place(self._file)) from None

    def _entries(self) -> Iterator[tuple[str, str, list[str]]]:
        """Each line of data, with the name of its section and what follows that name."""
        section = argument = ""
        for number, line in enumerate(self._lines, 1):
            self._number = number
            if found := re.match(r"\*\s*SENSE:\s*(\w+)", line):  # PuLP says so only in a comment
                self._maximize = _SENSES.get(found[1].upper(), self._maximize)
            if not line.strip() or line.startswith("*") or line.split()[0] == "*":
                continue
            word, *rest = line.split(maxsplit=1)
            is_data = word.upper() not in _HEADINGS or (
                word.upper() == section != "QCMATRIX" and rest
            )
            if line[0].isspace() or (section and is_data):
                if not section:
                    raise _Slip("an MPS file starts with NAME or ROWS", "Save it as MPS.")
                yield (
                    section,
                    argument,
                    line.split() if section == "OBJSENSE" else self._fields(line),
                )
            elif word.upper() == "ENDATA":
                return
            else:
                section, argument = self._heading(word.upper()), "".join(rest).strip()
                if section in ("OBJSENSE", "OBJNAME") and argument:
                    yield section, "", [argument]
        raise _Slip(
            "the file ends without ENDATA, so it may be cut off", "If it is whole, add that line."
        )

    def _fields(self, line: str) -> list[str]:
        """A line's fields.

        From the third on, one that starts with $ and names nothing begins a comment.
        """
        for word in list(re.finditer(r"\S+", line))[2:] if "$" in line else ():
            is_name = word[0] in self._rows or word[0] in self._listing.names
            if word[0].startswith("$") and not is_name:
                return self._split(line[: word.start()])
        return self._split(line)

    @staticmethod
    def _heading(word: str) -> str:
        if word not in _HEADINGS:
            raise _Slip("an MPS file starts with NAME or ROWS", "Save it as MPS.")
        if word in _UNSUPPORTED:
            raise _Slip(f"afm does not support the section {word}", "Write it as ordinary rows.")
        return word

    def _read(self, section: str, argument: str, fields: list[str]) -> None:
        match section, fields:
            case "OBJSENSE", [sense] if sense.upper() in _SENSES:
                self._maximize = _SENSES[sense.upper()]
            case "OBJNAME", [name]:
                self._objective = name
            case "ROWS" | "LAZYCONS" | "USERCUTS", [kind, name] if kind.upper() in tuple("NLGE"):
                self._declare_row(kind.upper(), name, is_cut=section == "USERCUTS")
            case "COLUMNS", [*_, "'MARKER'", "'INTORG'" | "'INTEND'" as marker]:
                self._is_whole = marker == "'INTORG'"
            case "COLUMNS", [column, *pairs] if len(pairs) in (2, 4):
                self._column(column, pairs)
            case "RHS" | "RANGES", _ if 2 <= len(fields) <= 5:
                self._right_side(section, fields)
            case "BOUNDS", [kind, *rest] if kind.upper() in _WITH_A_VALUE + _WITHOUT_ONE and rest:
                self._bound(kind.upper(), rest)
            case "QUADOBJ" | "QMATRIX" | "QSECTION" | "QCMATRIX", [first, second, number]:
                self._product(section, argument or self._objective, first, second, number)
            case "SOS", _:
                self._set_or_member(fields)
            case "INDICATORS", ["IF", row, column, "0" | "1" as on]:
                self._row(row)
                self._indicators[row] = self._known(column), int(on)
            case _:
                raise _Slip(
                    f"this line does not belong in {section}",
                    "Check its fields, or write the file again.",
                )

    def _declare_row(self, kind: str, name: str, is_cut: bool) -> None:
        if name in self._rows:
            raise _Slip(f"the row '{name}' is listed twice", "Give each row a name of its own.")
        self._rows[name] = _Row(kind, self._number, ListedSum([], [], []))
        self._objective = self._objective or (name if kind == "N" else "")
        if is_cut:
            self._cuts.add(name)

    def _row(self, name: str) -> _Row:
        if name not in self._rows:
            raise _Slip(f"there is no row '{name}'", "List it under ROWS.")
        return self._rows[name]

    def _known(self, column: str) -> str:
        if column not in self._listing.names:
            raise _Slip(f"there is no column '{column}'", "List it under COLUMNS.")
        return column

    def _add(self, row: str, number: str, first: str, second: str = "") -> None:
        for part, value in zip(self._row(row).body, (number, first, second)):
            part.append(value)

    def _column(self, column: str, pairs: list[str]) -> None:
        self._listing.names[column] = None
        if self._is_whole:
            self._listing.kinds[column] = "general"
        for row, number in zip(pairs[::2], pairs[1::2]):
            if "inf" in (checked := _checked(number)):
                raise _Slip("a coefficient is infinite", "Put a number there.")
            self._add(row, checked, column)

    def _is_first_vector(self, section: str, name: str, entry: str) -> bool:
        """A file may hold other right sides, ranges or bounds, as alternatives to the first."""
        first, entries = self._vectors.setdefault(section, (name, set()))
        if name == first:
            entries.add(entry)
        elif entry not in entries:
            raise _Slip(
                f"only the set '{name}' has a line for {entry}, and solvers differ on whether it "
                f"counts beside '{first}'",
                f"Give all lines of {section} one name, or remove the other set.",
            )
        return name == first

    def _right_side(self, section: str, fields: list[str]) -> None:
        name, pairs = (fields[0], fields[1:]) if len(fields) % 2 else ("", fields)
        for row, number in zip(pairs[::2], pairs[1::2]):
            self._row(row)
            if self._is_first_vector(section, name, row):
                (self._sides if section == "RHS" else self._ranges)[row] = _value(number)

    def _bound(self, kind: str, fields: list[str]) -> None:
        listing = self._listing
        is_valued = kind in _WITH_A_VALUE or len(fields) == 3 or fields[-1] not in listing.names
        *vector, column = fields[:-1] if is_valued and fields[1:] else fields
        value = _value(fields[-1]) if kind in _WITH_A_VALUE else 0
        if len(vector) > 1 or not vector:
            self._known(column)
        listing.names.setdefault(column)  # some writers leave a column with no entries out
        if not self._is_first_vector("BOUNDS", "".join(vector), column):
            return
        bounds = listing.bounds.setdefault(column, {})
        if kind in ("UP", "UI") and value < 0 and "low" not in bounds:
            raise _Slip(
                f"the upper bound of {column} is negative, and solvers differ on its lower one",
                "Put a line MI or LO for it above this one.",
            )
        if kind in ("LO", "LI", "FX", "MI", "FR"):
            bounds["low"] = None if kind in _WITHOUT_ONE or value <= -INFINITE else value
        if kind in ("UP", "UI", "FX", "SC", "SI", "PL", "FR"):
            bounds["high"] = None if kind in _WITHOUT_ONE or value >= INFINITE else value
        if kind in ("BV", "LI", "UI", "SI"):
            listing.kinds[column] = "binary" if kind == "BV" else "general"
        if kind in ("SC", "SI"):
            listing.semi.add(column)

    def _product(self, section: str, row: str, first: str, second: str, number: str) -> None:
        """Adds a term of x'Qx/2. QUADOBJ and QSECTION list only one side of the diagonal."""
        is_listed_once = section in ("QUADOBJ", "QSECTION") and first != second
        is_whole = section == "QCMATRIX" or is_listed_once
        checked = _checked(number)
        self._add(
            row, checked if is_whole else halved(checked), self._known(first), self._known(second)
        )

    def _set_or_member(self, fields: list[str]) -> None:
        if fields[0].upper() in ("S1", "S2") and fields[0] not in self._listing.names:
            names = [each for each in fields[1:] if each != "SOS"] or [f"sos{len(self._sets) + 1}"]
            self._sets.append((names[0], int(fields[0][1]), {}))
            return
        *_, column, weight = ["", *(fields if len(fields) > 1 else fields[0].rsplit(":", 1))]
        if not self._sets:
            raise _Slip(
                "this member is in no set", "Begin the set with a line such as: S2 SOS name"
            )
        self._sets[-1][2][self._known(column)] = _value(weight)

    def _ends(self, name: str) -> tuple[Exact | None, Exact | None]:
        kind, side, width = self._rows[name].kind, self._sides.get(name, 0), self._ranges.get(name)
        if width is None:
            low, high = -INFINITE if kind == "L" else side, INFINITE if kind == "G" else side
        elif kind == "L" or (kind == "E" and width < 0):
            low, high = side - max(width, -width), side
        else:
            low, high = side, side + max(width, -width)
        return None if 2 * low <= -INFINITE else low, None if 2 * high >= INFINITE else high

    def _assembled(self) -> Problem:
        listing = self._listing
        for column in listing.kinds.keys() - listing.bounds.keys():
            listing.kinds[column] = "binary"  # the format's rule for a whole column with no bound
        for name, (kind, line, body) in self._rows.items():
            if kind != "N" and name not in self._cuts:
                switch, on = self._indicators.get(name, ("", 0))
                listing.rows.append(
                    ListedRow(name, body, *self._ends(name), switch, on, "->", line)
                )
        for name, order, weights in self._sets:
            listing.sets.append(ListedSet(name, order, sorted(weights, key=weights.__getitem__)))
        objective = self._row(self._objective).body if self._objective else ListedSum([], [], [])
        return listing.problem(objective, self._maximize, -self._sides.get(self._objective, 0))
