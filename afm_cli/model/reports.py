"""What a problem file asks to be reported, and the names that its reports may use."""

from collections.abc import Mapping
from typing import NamedTuple

from afm_cli.language.parser import Syntax
from afm_cli.language.values import Expanded
from afm_cli.model.errors import Place


class Phrase(NamedTuple):
    """An expression that is kept until there is a solution."""

    syntax: Syntax
    place: Place


class SortKey(NamedTuple):
    column: str
    is_falling: bool


class Pivot(NamedTuple):
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    cells: str


class Chart(NamedTuple):
    kind: str  # gantt, map, lines or bars
    columns: Mapping[str, tuple[str, ...]]  # by their role, such as 'from' or 'x'
    is_closed: bool = False  # each line of a map goes back to its start

    def column(self, role: str) -> str | None:
        return self.columns[role][0] if role in self.columns else None


class ReportPlan(NamedTuple):
    name: str
    loop: Phrase | None  # a generator, with a row for each of its turns
    columns: Mapping[str, Phrase]
    sort: tuple[SortKey, ...] = ()
    pivot: Pivot | None = None
    charts: tuple[Chart, ...] = ()


class Vocabulary(NamedTuple):
    """The value of each name in a problem file."""

    parameters: Mapping[str, Expanded] = {}
    definitions: Mapping[str, Expanded] = {}
    variables: Mapping[str, Expanded] = {}
