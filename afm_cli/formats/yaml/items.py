"""A problem file as nested items that remember where they stand. Every scalar stays text."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Real
from typing import Any

from afm_cli.formats.data.indexes import is_series, names_in, require_positions
from afm_cli.language.calendar import duration_text
from afm_cli.language.errors import did_you_mean
from afm_cli.model.errors import Place, ProblemError
from afm_cli.operators.numbers import Exact, ratio
from afm_cli.support import limits

SEVERAL_OBJECTIVES = (
    "For several objectives, list them under 'objectives', the most important first, each as in "
    "- {name: cost, minimize: 3*x + y}"
)
_SPELLINGS = {"minimise": "minimize", "maximise": "maximize"}
_SCALARS = str | int | float | Fraction | Decimal | date | time | timedelta


class SourceText:
    def __init__(self, name: str, text: str = "") -> None:
        self.name = name
        self.text = text

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def place(self, line: int, column: int = 0) -> Place:
        """A place in the file, for an error. `line` counts from 0, as YAML's marks do."""
        if line >= len(self.lines) - (self.lines[-1] == "") and line > 0:
            line = max(0, self.text.rstrip().count("\n"))
            column = len(self.lines[line])
        return Place(self.name, line + 1, column, self.lines[line].replace("\t", " "))


class Item:
    __slots__ = ("column", "key", "line", "source", "style", "value")

    def __init__(
        self,
        value: "str | list[Item] | dict[str, Item]",
        source: SourceText,
        line: int | None = None,
        column: int = 0,
        style: str = "",
    ) -> None:
        self.value = value
        self.source = source
        self.line = line
        self.column = column
        self.style = style  # a scalar's quote or block sign, or a list's bracket
        self.key: Item | None = None

    @property
    def is_empty(self) -> bool:
        return self.value in ("", "~", "null", "Null", "NULL")

    def place(self, offset: int = 0) -> Place:
        """Where the character at `offset` of a scalar stands, though YAML has folded its lines."""
        if self.line is None:
            return Place(self.source.name, text=self.source.text)
        if not isinstance(self.value, str):
            return self.source.place(self.line, self.column)
        line, column = self.line, self.column + (self.style in ("'", '"'))
        if self.style in ("|", ">"):
            line, column = line + 1, 0
        remaining = len("".join(self.value[:offset].split()))
        if remaining >= len("".join(self.value.split())) > 0:
            last = self.place(len(self.value.rstrip()) - 1)
            return last._replace(column=last.column + 1)
        head = self.value[: offset + 1]
        if head[offset:].strip() and self.source.lines[line].startswith(head, column):
            return self.source.place(line, column + offset)  # spares a walk along a huge line
        for number in range(line, len(self.source.lines) if self.value.strip() else 0):
            for at, character in enumerate(self.source.lines[number][column:], column):
                remaining -= not character.isspace()
                if remaining < 0:
                    return self.source.place(number, at)
            column = 0
        return self.source.place(self.line, self.column)

    def lines(self) -> list[str]:
        """The lines of the file that a scalar stands on."""
        if self.line is None or not isinstance(self.value, str):
            return []
        if self.source.lines[self.line].find(self.value, self.column) >= 0:
            return [self.value]
        first, last = self.place().line or 1, self.place(len(self.value)).line
        return self.source.lines[first - 1 : last]

    def error(self, cause: str, cure: str = "") -> ProblemError:
        return ProblemError(cause, cure, self.place())

    def key_error(self, cause: str, cure: str = "") -> ProblemError:
        return (self.key or self).error(cause, cure)

    def text(self, what: str) -> str:
        if isinstance(self.value, str):
            return self.value
        raise self.error(
            f"{what} must be one piece of text, but YAML reads this as a "
            + ("list" if isinstance(self.value, list) else "mapping"),
            "If it starts with '- ' or '[', or holds ': ', put it in quotes.",
        )

    def mapping(self, what: str, example: str) -> "dict[str, Item]":
        if isinstance(self.value, dict):
            return self.value
        if self.is_empty or self.value == []:
            return {}
        raise self.error(f"{what} must map names to values", f"Write, for example, {example}")

    def fields(self, what: str, known: Collection[str], example: str) -> "dict[str, Item]":
        """A mapping with fixed keys, read in any letter case."""
        fields: dict[str, Item] = {}
        for written, item in self.mapping(what, example).items():
            key = _SPELLINGS.get(written.lower(), written.lower())
            if key not in known:
                raise item.key_error(f"unknown key '{written}' in {what}", _key_cure(key, known))
            if key in fields:
                raise item.key_error(
                    f"'{key}' is given twice",
                    SEVERAL_OBJECTIVES if "imize" in key else "Keep one of them.",
                )
            fields[key] = item
        return fields


class NumberList(Item):
    """A long list of plain numbers, which gets an item for each only if one is asked for."""

    def __init__(self, texts: list[str], like: Item) -> None:
        self.texts = texts
        self.source, self.line, self.column = like.source, like.line, like.column
        self.style, self.key = "", None

    @cached_property
    def value(self) -> list[Item]:  # type: ignore[override]
        return [Item(text, self.source, self.line, self.column) for text in self.texts]


class IndexedList(Item):
    """A pandas Series: a list whose entries may have names."""

    def __init__(self, entries: Item, index: Any) -> None:
        super().__init__(entries.value, entries.source)
        self.entries = entries
        self.names = names_in(index)  # empty if it goes by position
        if not self.names:
            require_positions(index, self.source.name)

    def as_mapping(self) -> Item:
        assert isinstance(self.value, list)
        return Item(dict(zip(self.names, self.value)), self.source)


class TupleKeyed(Item):
    """A dict whose keys are tuples, or a Series with a MultiIndex: a long table of one column."""

    value: list[Item]

    def __init__(
        self, keys: Iterable[tuple[Any, ...]], entries: list[Item], source: SourceText
    ) -> None:
        super().__init__(entries, source)
        self.rows = [tuple(map(_as_key, row)) for row in keys]
        if (
            len(set(map(len, self.rows))) > 1
            or len(set(self.rows)) < len(self.rows)
            or not self.rows[0]
        ):
            raise self.error(
                "its keys repeat, or differ in length", "Give each entry a key of its own."
            )


def _as_key(key: Any) -> str | Exact:
    if isinstance(key, Real) and math.isfinite(key):
        number = Fraction(str(key if not isinstance(key, Integral) else int(key)))
        return ratio(number.numerator, number.denominator)
    return _as_text(key)


def _as_text(value: Any) -> str:
    if isinstance(value, timedelta):
        return duration_text(value)
    return str(value).removesuffix(" 00:00:00") if isinstance(value, date) else str(value)


def _key_cure(key: str, known: Collection[str]) -> str:
    if "minimize" in known and re.fullmatch(r"(m(in|ax)imi[sz]e|objective)[ _]?\d", key):
        return SEVERAL_OBJECTIVES
    if ":" in key:
        return f"Put a space after the colon: {key.replace(':', ': ', 1)}"
    if key[:1].isdigit():
        return "YAML splits at the comma before it. Write 0.5 for a half and 1000 for a thousand."
    if key.count(")") > key.count("(") or key.count("]") > key.count("["):
        return "YAML splits at the comma before it. Put the expression in quotes."
    return f"{did_you_mean(key, known)} The keys are {', '.join(known)}.".strip()


def from_python(data: Any, name: str) -> Item:
    """Items for dicts, lists, arrays and numbers. Errors name the path to the value."""
    remaining: float = limits.YAML_VALUES

    def convert(value: Any, path: str, depth: int) -> Item:
        nonlocal remaining
        remaining -= 1
        if depth > limits.YAML_NESTING or remaining < 0:
            raise ProblemError(
                "the data is too large or nested too deeply", "Use a smaller model.", Place(name)
            )
        source = SourceText(path)
        if is_series(value) and value.index.nlevels > 1 and len(value):
            cells = [convert(each, path, depth + 1) for each in value.tolist()]
            return TupleKeyed(value.index.tolist(), cells, source)
        if is_series(value):
            return IndexedList(convert(value.tolist(), path, depth), value.index)
        if hasattr(value, "toarray"):  # a sparse matrix
            if math.prod(value.shape) > limits.DATA_CELLS:
                cure = "Pass its entries by their pairs, as in dict(matrix.todok().items())."
                raise Item("", source).error("the matrix is too large to write out", cure)
            value = value.toarray()
        if getattr(getattr(value, "dtype", None), "kind", "") in ("M", "m"):  # NumPy's times
            value = value.astype(f"{value.dtype.kind}8[s]")
        if hasattr(value, "tolist"):
            value = value.tolist()
        if isinstance(value, Mapping) and value and all(isinstance(k, tuple) for k in value):
            cells = [convert(v, f"{path}[{k}]", depth + 1) for k, v in value.items()]
            return TupleKeyed(value, cells, source)
        if isinstance(value, Mapping):
            entries = {_as_text(k): convert(v, f"{path}.{k}", depth + 1) for k, v in value.items()}
            for key, entry in zip(value, entries.values()):
                entry.key = Item(_as_text(key), entry.source, style="'" * isinstance(key, str))
            return Item(entries, source)
        if isinstance(value, list | tuple | range):
            if 32 < len(value) < remaining * limits.NUMBERS_PER_VALUE and all(
                type(entry) in (int, float) and abs(entry) < 1e40 for entry in value
            ):
                remaining -= len(value) / limits.NUMBERS_PER_VALUE
                return NumberList(list(map(str, value)), Item("", source))
            return Item(
                [convert(v, f"{path}[{i}]", depth + 1) for i, v in enumerate(value)], source
            )
        if (
            isinstance(value, int | Fraction)
            and max(abs(value.numerator), value.denominator) > 10**400
        ):
            raise Item("", source).error("this number is too large or too long", "Rescale it.")
        if value is None or isinstance(value, _SCALARS):
            return Item("" if value is None else _as_text(value), source)
        if callable(value):
            cure = (
                'Call it by a name in the model, as in "minimize": "f(x)", and pass '
                'functions={"f": f} to load. For a function of one array, use afm.minimize.'
            )
            raise Item("", source).error("a Python function cannot stand in a model itself", cure)
        raise Item("", source).error(
            f"a {type(value).__name__} cannot be part of a problem",
            "Use text, numbers, lists and dicts.",
        )

    return convert(data, name, 0)
