"""Reads the CPLEX LP format, with quadratic terms, indicators and special ordered sets."""

import re
from collections.abc import Iterator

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

_SECTIONS = {
    "objective": r"m(?:in|ax)(?:imi[sz]e|imum)?",
    "general constraints": r"general +constraints?|gencons|g\.c\.",
    "rows": r"subject +to|such +that|s\.?t\.?|lazy +constraints",
    "cuts": r"user +cuts",
    "bounds": r"bounds?",
    "general": r"gen(?:erals?)?|int(?:egers?)?",
    "binary": r"bin(?:ary|aries)?",
    "semi": r"semi(?:s|-? ?continuous|-? ?integers?)?",
    "sets": r"sos[12]?",
    "piecewise-linear terms": r"pwl(?:obj)?",
    "end": r"end",
}
_HEADING = re.compile(
    rf"^[ \t]*(?:{'|'.join(f'({words})' for words in _SECTIONS.values())})"
    r"(?::[ \t]*$|(?=\s|\Z)(?![ \t]*(?:[:<>=*^]|free\b)))",
    re.IGNORECASE | re.MULTILINE,
)
_NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+"
_NAME = r"[^\s\d.+\-*^<>=:\[\]/](?:[^\s+\-*^<>=:\[\]]++|\[[^\]\s]*+\])*+"
_LIMIT = rf"(?:[-+]\s*)*+(?:{_NUMBER}|(?i:inf(?:inity)?)(?![\w(\[]))"
_RELATION = r"<=|=<|>=|=>|==|[<>=]"
_LABEL = r"\s*+(?:([^\s:<>=]++)[ \t]*:(?!:))?"
_ROW = re.compile(
    rf"{_LABEL}(?:\s*({_NAME})\s*=\s*([01])\s*(<->|->|<-))?(?:\s*({_LIMIT})\s*({_RELATION})(?=[^<>=:]*[<>=]))?"
    rf"([^<>=:]*+)({_RELATION})\s*({_LIMIT})[ \t]*+(?=$|[^\s:<>=]+[ \t]*:)",
    re.MULTILINE,
)
_TERM = re.compile(
    rf"\s*+((?:[-+]\s*+)*+)(?:(\[|\](?:\s*/\s*2(?:\.0*)?(?![\d.]))?)|(?=\S)({_NUMBER})?+\s*+"
    rf"(?:\*?\s*+({_NAME})\s*+(?:(\^\s*2(?![\d.]))|\*\s*+({_NAME}))?)?)"
)
_FACTOR = re.compile(rf"\s*+({_NAME})")  # older SCIP writes [ x y ] for a product
_BOUND = re.compile(
    rf"\s*+(?:({_LIMIT})\s*({_RELATION})\s*)?({_NAME})[ \t]*+"
    rf"(?:((?i:free))\b|({_RELATION})\s*({_LIMIT}))?"
)
_SET = re.compile(rf"{_LABEL}\s*+[sS]([12]) *::")
_MEMBER = re.compile(rf"\s*+({_NAME})\s*:\s*([-+]?{_NUMBER})")
_LISTS = ("general", "binary", "semi")


def read_lp(text: str, file: str) -> Problem:
    return _LpReader(text, file).problem()


def _ends(relation: str, limit: str, is_left: bool = False) -> dict[str, Exact | None]:
    """The bounds that a relation sets: `x <= 3` gives {'high': 3}."""
    value, sides = number_in(limit), ["low", "high"]
    if relation.strip("="):
        sides = [sides[("<" in relation) != is_left]]
    return {s: None if value * (1 if s == "high" else -1) >= INFINITE else value for s in sides}


class _LpReader:
    def __init__(self, text: str, file: str) -> None:
        self._file = file
        self._text = re.sub(
            r"\\[^\n]*",
            "",
            re.sub(
                r"\\\*(?:[^*\\]|\*(?!\\))*+\*\\", lambda found: "\n" * found[0].count("\n"), text
            ),
        )
        self._at, self._counted = 0, (0, 1)
        self._listing = Listing(file)

    def _error(self, cause: str, cure: str) -> ProblemError:
        text = self._text
        at = min(len(text) - len(text[self._at :].lstrip()), len(text.rstrip()))
        start = text.rfind("\n", 0, at) + 1
        line = text[start : at + 200].partition("\n")[0].replace("\t", " ")
        return ProblemError(
            cause, cure, Place(self._file, text.count("\n", 0, at) + 1, at - start, line)
        )

    def _sections(self) -> Iterator[tuple[str, str, int]]:
        """Each section's kind, heading and end, with `_at` at its start."""
        found = list(_HEADING.finditer(self._text))
        if not found or found[0].lastindex != 1 or self._text[: found[0].start()].strip():
            raise self._error(
                "an LP file starts with Minimize or Maximize", "Save it in the CPLEX LP format."
            )
        for heading, after in zip(found, [*found[1:], None]):
            kind, self._at = list(_SECTIONS)[(heading.lastindex or 0) - 1], heading.end()
            if kind == "end":
                if self._text[self._at :].strip():
                    raise self._error(
                        "there is text after End", "Remove it, or rename a variable 'end'."
                    )
                return
            yield kind, heading[0].lower(), after.start() if after else len(self._text)
        self._at = len(self._text)
        raise self._error(
            "the file ends without End, so it may be cut off", "If it is whole, add a line 'End'."
        )

    def problem(self) -> Problem:
        try:
            objective, maximize = self._read()
            return self._listing.problem(objective, maximize)
        except OverflowError:
            raise self._error("a number is too large or too long", "Rescale the problem.") from None

    def _read(self) -> tuple[ListedSum, bool]:
        objectives: list[tuple[ListedSum, bool]] = []
        for kind, heading, end in self._sections():
            if kind == "objective":
                if objectives or re.compile(r"\s*multi-obj", re.I).match(self._text, self._at):
                    raise self._error(
                        "afm does not support a second objective",
                        "Keep one, or weigh them in a sum.",
                    )
                self._at = re.compile(_LABEL).match(self._text, self._at, end).end()  # type: ignore[union-attr]
                objectives.append((self._sum(self._at, end), "max" in heading))
            elif kind in _LISTS:
                self._list(kind, heading, end)
            elif kind != "cuts":
                self._entries(kind, end)
        return objectives[0]

    def _list(self, kind: str, heading: str, end: int) -> None:
        for found in re.compile(r"\S+").finditer(self._text, self._at, end):
            self._at = found.start()
            if not re.fullmatch(_NAME, name := found[0]):
                raise self._error(f"'{name}' is not a variable's name", "List only names here.")
            if kind == "semi":
                self._listing.semi.add(name)
            if (kind != "semi" or "integer" in heading) and self._listing.kinds.get(
                name
            ) != "binary":
                self._listing.kinds[name] = kind
            self._listing.names[name] = None

    def _entries(self, kind: str, end: int) -> None:
        read = {"rows": self._row, "bounds": self._bound, "sets": self._set}.get(kind)
        while re.compile(r"\s*+\S").match(self._text, self._at, end):
            if read is None:
                raise self._error(
                    f"afm does not support {kind}", "Model them with binary variables."
                )
            read(end)

    def _set(self, end: int) -> None:
        if not (found := _SET.match(self._text, self._at, end)):
            raise self._error("this is not an ordered set", "Write it as name: S2:: x:1 y:2 z:3.")
        self._at, weights = found.end(), dict[str, Exact]()
        while member := _MEMBER.match(self._text, self._at, end):
            if member[1] in weights:
                raise self._error("this member is in the set already", "Name each member once.")
            weights[member[1]], self._at = number_in(member[2]), member.end()
        self._listing.names.update(dict.fromkeys(weights))
        name = found[1] or f"sos{len(self._listing.sets) + 1}"
        self._listing.sets.append(
            ListedSet(name, int(found[2]), sorted(weights, key=weights.__getitem__))
        )

    def _sum(self, start: int, end: int) -> ListedSum:
        numbers: list[str] = []
        firsts, seconds = list[str](), list[str]()
        opened, is_negated, may_lack_sign = -1, False, True
        end = start + len(self._text[start:end].rstrip())
        while start < end:
            found = _TERM.match(self._text, start, end)
            signs, bracket, number, first, square, second = found.groups("") if found else [""] * 6
            is_closing = bracket.startswith("]")
            if (
                not (bracket or number or first)
                or not (signs or may_lack_sign or is_closing)
                or (bracket and is_closing == (opened < 0))
                or (is_closing and signs)
            ):
                self._at = start
                raise self._error(
                    "this is not a term",
                    "Write terms as + 3 x, and quadratic ones as + [ 2 x ^ 2 + x * y ].",
                )
            assert found
            start, may_lack_sign, is_minus = found.end(), bracket == "[", signs.count("-") % 2 == 1
            if is_closing:
                if bracket != "]":
                    numbers[opened:] = map(halved, numbers[opened:])
                opened, is_negated = -1, False
            elif bracket:
                opened, is_negated = len(numbers), is_minus
            else:
                numbers.append("-" + (number or "1") if is_minus != is_negated else number or "1")
                firsts.append(first)
                if (
                    opened >= 0
                    and not (square or second)
                    and (factor := _FACTOR.match(self._text, start, end))
                ):
                    second, start = factor[1], factor.end()
                seconds.append(first if square else second)
        if opened >= 0:
            self._at = end
            raise self._error("']' is missing", "Close the bracket.")
        self._listing.names.update(dict.fromkeys(firsts + seconds))
        return ListedSum(numbers, firsts, seconds)

    def _row(self, end: int) -> None:
        found = _ROW.match(self._text, self._at, end)
        if not found:
            if _SET.match(self._text, self._at, end):
                self._set(end)
                return
            raise self._error(
                "this is not a constraint",
                "Write it as name: 3 x + 2 y <= 10, with one number on the right.",
            )
        name, switch, on, arrow, left, left_relation, _, relation, right = found.groups("")
        ends = _ends(relation, right)
        if left:
            if ends.keys() & (more := _ends(left_relation, left, is_left=True)):
                raise self._error(
                    "the two comparisons point different ways", "Write 2 <= x + y <= 6."
                )
            ends |= more
        self._listing.names[switch] = None
        body, name = self._sum(*found.span(7)), name or f"c{len(self._listing.rows) + 1}"
        line = self._line_at(found.end() - len(found[0].lstrip()))
        self._listing.rows.append(
            ListedRow(
                name, body, ends.get("low"), ends.get("high"), switch, int(on or 0), arrow, line
            )
        )
        self._at = found.end()

    def _line_at(self, place: int) -> int:
        """The line number of a place that is no earlier than the last one asked for."""
        counted_to, line = self._counted
        self._counted = place, line + self._text.count("\n", counted_to, place)
        return self._counted[1]

    def _bound(self, end: int) -> None:
        found = _BOUND.match(self._text, self._at, end)
        if not found or not (found[1] or found[4] or found[5]):
            raise self._error("this is not a bound", "Write 0 <= x <= 5, x >= 1 or x free.")
        left, left_relation, name, free, relation, right = found.groups("")
        bounds, self._listing.names[name] = self._listing.bounds.setdefault(name, {}), None
        bounds |= _ends(left_relation, left, is_left=True) if left else {}
        bounds |= _ends(relation, right) if right else {"low": None, "high": None} if free else {}
        self._at = found.end()
