"""Gives a problem its start. A saved plan is used as far as it still fits."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike

from afm_cli.formats.plans import Entry, SavedPlan, plan_at, plan_of
from afm_cli.formats.wide_sheets import entries_in
from afm_cli.formats.yaml.items import Item, SourceText, from_python
from afm_cli.formats.yaml.points import Point, Targets, on_grid, read_point, starting_at
from afm_cli.formats.yaml.scope import Scope
from afm_cli.model.errors import Place, ProblemError, shorten
from afm_cli.model.problem import ExactSolution, Problem, Variable
from afm_cli.operators.numbers import Number

Start = Point | SavedPlan | PathLike[str]

_CELL_ERROR = 1e-14  # of a number that a spreadsheet holds
_WIDEST_NAMES = 120  # characters


def with_start(problem: Problem, start: Start, may_move: bool = True) -> Problem:
    """Unless it `may_move`, a value in a file that its variable cannot take is an error."""
    if isinstance(start, PathLike):
        start = plan_at(start)
    elif isinstance(start, ExactSolution):  # of an earlier run, perhaps on other data
        start = plan_of(start, "the start")
    if isinstance(start, SavedPlan):
        return _starting_from(problem, start, may_move)
    return starting_at(problem, start)


def _starting_from(problem: Problem, plan: SavedPlan, may_move: bool) -> Problem:
    fitter = _Fitter(problem, plan.file, may_move)
    given = fitter.whole(plan) or fitter.in_part(plan)
    names = [name for variable in problem.variables for name in variable.entry_names()]
    lacking = [name for position, name in enumerate(names) if position not in given]
    doubts = {
        "holds what the problem does not have": fitter.gone,
        "has values that are moved to the nearest that is allowed": fitter.moved,
        f"gives no value for {len(lacking)} of {len(names)} variables": lacking,
    }
    warnings = [
        f"{plan.file} {doubt}: {shorten(', '.join(own[:_WIDEST_NAMES]), _WIDEST_NAMES)}"
        for doubt, own in doubts.items()
        if own
    ]
    start = {**problem.start, **given}
    return replace(problem, start=start, warnings=(*problem.warnings, *warnings))


class _Fitter:
    def __init__(self, problem: Problem, file: str, may_move: bool) -> None:
        self._problem, self._source, self._may_move = problem, SourceText(file), may_move
        self._targets = Targets(problem)
        self.gone: list[str] = []
        self.moved: list[str] = []

    def whole(self, plan: SavedPlan) -> dict[int, Number]:
        """The values of a JSON result, which may be written as a start is, if all of them fit."""
        with suppress(ProblemError):
            if plan.nested:
                return read_point(from_python(plan.nested, plan.file), self._problem, Scope())
        return {}

    def in_part(self, plan: SavedPlan) -> dict[int, Number]:
        """Of two sheets that give one entry, the one that has been changed counts."""
        saved = self._values(plan.entries)
        given = dict(saved)
        for title, cells in plan.sheets.items():
            for position, value in self._values(entries_in(cells, title, self._problem)).items():
                is_unchanged = position in saved and _are_alike(value, saved[position])
                given[position] = given[position] if is_unchanged else value
        if not given:
            raise ProblemError(
                "it gives no value for any variable",
                "Use a file written by --solution or --report, or a sheet with a row for each name "
                f"and a column for each variable, such as {self._problem.variables[0].name}.",
                Place(plan.file),
            )
        self.gone, self.moved = list(dict.fromkeys(self.gone)), list(dict.fromkeys(self.moved))
        return given

    def _values(self, entries: Sequence[Entry]) -> dict[int, Number]:
        for variable in self._problem.variables if self._may_move else ():
            entries = self._closed_up(variable, entries)
        values: dict[int, Number] = {}
        for entry in entries:
            values |= self._value(entry)
        return values

    def _value(self, entry: Entry) -> dict[int, Number]:
        if not (target := self._targets.find(entry.full_name)):
            self.gone.append(entry.full_name)
            return {}
        item = Item(entry.value, SourceText(f"{self._source.name}, {entry.full_name}"))
        try:
            found = list(target.values_in(item, Scope()))
        except ProblemError:
            if not (self._may_move and target.variable.choices):
                raise
            self.gone.append(entry.value)
            return {}
        return {at: self._on_grid(entry, at, value, item) for at, value, _ in found}

    def _on_grid(self, entry: Entry, position: int, value: Number, item: Item) -> Number:
        grid = self._problem.grids[position]
        try:
            return on_grid(entry.full_name, value, grid, item)
        except ProblemError:
            if not self._may_move:
                raise
        self.moved.append(entry.full_name)
        return grid.value(grid.nearest(value))

    def _closed_up(self, variable: Variable, entries: Sequence[Entry]) -> Sequence[Entry]:
        """If the variable is an order that has lost some items, the others move up."""
        if len(variable.axes) != 1 or variable.axes[0].keys or not variable.positions:
            return entries
        grid = self._problem.grids[variable.first]
        own = [each for each in entries if each.name == variable.name and each.keys.isdecimal()]
        is_order = grid.is_bounded and len({each.value for each in own}) == len(own)
        if not is_order or grid.size != len(variable.positions):
            return entries
        allowed = set(variable.choices or (str(grid.value(k)) for k in range(grid.size)))
        own.sort(key=lambda each: int(each.keys))
        if not (lost := [each.value for each in own if each.value not in allowed]):
            return entries
        self.gone += lost
        kept = (each for each in own if each.value in allowed)
        moved_up = [each._replace(keys=str(place)) for place, each in enumerate(kept)]
        return [each for each in entries if each.name != variable.name] + moved_up


def _are_alike(shown: Number, saved: Number) -> bool:
    """Whether a sheet's value is the saved one, to the digits that a cell holds."""
    return shown == saved or (saved % 1 != 0 and math.isclose(shown, saved, rel_tol=_CELL_ERROR))
