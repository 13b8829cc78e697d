"""Gives a problem its start. A saved plan is used as far as it still fits."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike

from afm_cli.formats.plans import Entry, SavedPlan, plan_of
from afm_cli.formats.wide_sheets import entries_in
from afm_cli.formats.yaml.items import Item, SourceText, from_python
from afm_cli.formats.yaml.points import Point, Targets, on_grid, read_point, starting_at
from afm_cli.formats.yaml.scope import Scope
from afm_cli.language.calendar import TimeKind
from afm_cli.model.errors import Place, ProblemError, shorten
from afm_cli.model.problem import ExactSolution, Problem, Variable
from afm_cli.operators.numbers import Number

Start = Point | SavedPlan | PathLike[str]

_CELL_ERROR = 1e-14  # of a number that a spreadsheet holds
_WIDEST_NAMES = 120  # characters


def with_start(problem: Problem, start: Point | SavedPlan) -> Problem:
    """The problem, with this start laid over its own."""
    if isinstance(start, ExactSolution):  # of an earlier run, perhaps on other data
        start = plan_of(start, "the start")
    if not isinstance(start, SavedPlan):
        return starting_at(problem, start)
    fitter = Fitter(problem, start.file, may_move=True)
    return fitter.started_at(fitter.values_of(start))


class Fitter:
    """Fits a saved plan's entries to a problem's variables."""

    def __init__(self, problem: Problem, file: str, may_move: bool) -> None:
        """Unless it `may_move`, a value that its variable cannot take is an error."""
        self.problem, self.file, self.may_move = problem, file, may_move
        self.targets = Targets(problem)
        self._gone: list[str] = []
        self._moved: dict[int, Number] = {}

    def started_at(self, given: dict[int, Number], doubts: Sequence[str] = ()) -> Problem:
        """The problem with these values as its start, and a warning of all that did not fit."""
        problem, names = self.problem, self.problem.entry_names()
        moved = [at for at, value in self._moved.items() if given.get(at) == value]
        lacking = [name for position, name in enumerate(names) if position not in given]
        lists = {
            "holds what the problem does not have": list(dict.fromkeys(self._gone)),
            "has values that are moved to the nearest that is allowed": [names[at] for at in moved],
            f"gives no value for {len(lacking)} of {len(names)} variables": lacking,
        }
        warnings = [f"{self.file} {doubt}: {listed(own)}" for doubt, own in lists.items() if own]
        return replace(
            problem,
            start={**problem.start, **given},
            moved=frozenset(moved),
            warnings=(*problem.warnings, *doubts, *warnings),
        )

    def values_of(self, plan: SavedPlan) -> dict[int, Number]:
        """A plan's values by position.

        Where a sheet differs from the saved entries, the sheet counts.
        """
        with suppress(ProblemError):  # a JSON result may be written as a start is
            if plan.nested:
                return read_point(from_python(plan.nested, plan.file), self.problem, Scope())
        saved, changed = self.values(plan.entries), dict[int, Number]()
        for title, cells in plan.sheets.items():
            entries = entries_in(cells, title, self.problem)
            for at, value in self.values(entries, may_repeat=plan.is_a_report).items():
                if at not in saved or not _are_alike(value, saved[at]):
                    self._enter(changed, at, value, may_repeat=True)
        if not saved and not changed:
            raise ProblemError(
                "it gives no value for any variable",
                "Use a file written by --solution or --report, or a sheet with a row for each name "
                f"and a column for each variable, such as {self.problem.variables[0].name}.",
                Place(plan.file),
            )
        return saved | changed

    def values(self, entries: Sequence[Entry], may_repeat: bool = False) -> dict[int, Number]:
        """The entries' values by position.

        An entry that comes twice must at least have the same value.
        """
        for variable in self.problem.variables if self.may_move else ():
            entries = self._closed_up(variable, entries)
        values: dict[int, Number] = {}
        for entry in entries:
            for at, value in self._value(entry).items():
                self._enter(values, at, value, may_repeat or self.may_move)
        return values

    def _enter(self, values: dict[int, Number], at: int, value: Number, may_repeat: bool) -> None:
        if at in values and not (may_repeat and _are_alike(value, values[at])):
            name = self.problem.entry_names()[at]
            cause = f"it gives {name} twice" + ", with different values" * (value != values[at])
            raise ProblemError(cause, "Keep one of them, or make them agree.", Place(self.file))
        values[at] = value

    def _value(self, entry: Entry) -> dict[int, Number]:
        if not (target := self.targets.find(entry.full_name)):
            self._gone.append(entry.full_name)
            return {}
        item = Item(entry.value, SourceText(f"{self.file}, {entry.full_name}"))
        try:
            found = list(target.values_in(item, Scope()))
        except ProblemError:
            if not (self.may_move and target.variable.choices):
                raise
            self._gone.append(entry.value)
            return {}
        kind = target.variable.time_kind
        return {at: self._on_grid(entry, at, value, item, kind) for at, value, _ in found}

    def _on_grid(
        self, entry: Entry, position: int, value: Number, item: Item, kind: TimeKind | None
    ) -> Number:
        grid = self.problem.grids[position]
        try:
            return on_grid(entry.full_name, value, grid, item, kind)
        except ProblemError:
            if not self.may_move:
                raise
        self._moved[position] = grid.value(grid.nearest(value))
        return self._moved[position]

    def _closed_up(self, variable: Variable, entries: Sequence[Entry]) -> Sequence[Entry]:
        """The entries, with the gaps closed in a permutation that has lost items."""
        if len(variable.axes) != 1 or variable.axes[0].keys or not variable.positions:
            return entries
        grid = self.problem.grids[variable.first]
        own = [each for each in entries if each.name == variable.name and each.keys.isdecimal()]
        is_order = grid.is_bounded and len({each.value for each in own}) == len(own)
        if not is_order or grid.size != len(variable.positions):
            return entries
        allowed = set(variable.choices or (str(grid.value(k)) for k in range(grid.size)))
        own.sort(key=lambda each: int(each.keys))
        if not (lost := [each.value for each in own if each.value not in allowed]):
            return entries
        self._gone += lost
        kept = (each for each in own if each.value in allowed)
        moved_up = [each._replace(keys=str(place)) for place, each in enumerate(kept)]
        return [each for each in entries if each.name != variable.name] + moved_up


def listed(names: Sequence[str]) -> str:
    """As many of the names as fit into a message."""
    return shorten(", ".join(names[:_WIDEST_NAMES]), _WIDEST_NAMES)


def _are_alike(shown: Number, saved: Number) -> bool:
    """Whether a sheet's value is the saved one, to the digits that a cell holds."""
    return shown == saved or (saved % 1 != 0 and math.isclose(shown, saved, rel_tol=_CELL_ERROR))
