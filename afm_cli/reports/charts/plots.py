"""Charts of lines or of bars, with a series for each value of a column or for each of several."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from afm_cli.model.reports import Chart
from afm_cli.reports.charts import drawing
from afm_cli.reports.charts.drawing import LETTER_WIDTH, WIDTH, Colours, element, text, text_in
from afm_cli.reports.charts.scales import Scale, quantity
from afm_cli.reports.tables import Cell, Record, shown

_LEFT, _RIGHT, _TOP, _BOTTOM, _HEIGHT = 80, WIDTH - 50, 30, 320, 362
_TICKS_UP, _TICKS_ACROSS = 6, 8
_FEW_DOTS = 60  # on a line; more are left out
_GROUP = 0.8  # of a category's width, that its bars fill
_WIDEST_CATEGORY = 120


class _Mark(NamedTuple):
    x: Cell
    y: Cell
    record: Record


class _Categories:
    """Names side by side, each in the middle of its own band."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self._places = {name: k for k, name in enumerate(dict.fromkeys(map(shown, cells)))}
        self.width = (_RIGHT - _LEFT) / len(self._places)

    def at(self, cell: Cell) -> float:
        return round(_LEFT + (self._places[shown(cell)] + 0.5) * self.width, 1)

    def labels(self) -> list[str]:
        """As many of the categories' labels as have room."""
        needed = min(LETTER_WIDTH * (max(map(len, self._places)) + 1), _WIDEST_CATEGORY)
        names = list(self._places)[:: math.ceil(needed / self.width)]
        room = max(needed, self.width)
        return [text(drawing.fitted(n, room), self.at(n), _BOTTOM + 16, "middle") for n in names]


def lines(records: Sequence[Record], chart: Chart) -> str:
    if not (series := _series(records, chart)):
        return ""
    marks = [mark for own in series.values() for mark in own]
    up, xs = Scale([mark.y for mark in marks], _BOTTOM, _TOP, _TICKS_UP), [m.x for m in marks]
    shapes, colours = _frame(up, chart), Colours()
    across: Scale | _Categories
    if None in map(quantity, xs):
        across = _Categories(xs)
        shapes += across.labels()
    else:
        across = Scale(xs, _LEFT, _RIGHT, _TICKS_ACROSS)
        shapes += drawing.upright_grid(across, _TOP, _BOTTOM)
    for name, own in series.items():
        own.sort(key=lambda mark: across.at(mark.x))
        points, colour = [(across.at(mark.x), up.at(mark.y)) for mark in own], colours.of(name)
        shapes.append(drawing.path(points, colour, 2))
        for (x, y), mark in zip(points, own) if len(own) <= _FEW_DOTS else ():
            shapes.append(element("circle", drawing.tip(mark.record), cx=x, cy=y, r=3, fill=colour))
    return drawing.picture(shapes, _HEIGHT) + colours.legend(chart.column("series"))


def bars(records: Sequence[Record], chart: Chart) -> str:
    if not (series := _series(records, chart)):
        return ""
    across = _Categories([each[chart.columns["x"][0]] for each in records])
    totals = {name: _totals(own) for name, own in series.items()}
    up = Scale([0, *(m.y for own in totals.values() for m in own)], _BOTTOM, _TOP, _TICKS_UP)
    shapes, colours = _frame(up, chart) + across.labels(), Colours()
    is_one_to_a_place = len({shown(m.x) for own in totals.values() for m in own}) == sum(
        map(len, totals.values())
    )
    side_by_side = 1 if is_one_to_a_place else len(series)
    width = _GROUP * min(across.width, _WIDEST_CATEGORY) / side_by_side
    for number, (name, own) in enumerate(totals.items()):
        for mark in own:
            x = round(across.at(mark.x) + (number % side_by_side - side_by_side / 2) * width, 2)
            top, bottom = sorted([up.at(0), up.at(mark.y)])
            size = {"width": round(width, 2), "height": round(bottom - top, 1)}
            shapes.append(
                element("rect", drawing.tip(mark.record), x=x, y=top, fill=colours.of(name), **size)
            )
    return drawing.picture(shapes, _HEIGHT) + colours.legend(chart.column("series"))


def _series(records: Sequence[Record], chart: Chart) -> dict[str, list[_Mark]]:
    found, x, ys = defaultdict(list), chart.columns["x"][0], chart.columns["y"]
    for record in records:
        for y in ys:
            name = " ".join([text_in(record, chart.column("series")), y * (len(ys) > 1)]).strip()
            if record[x] is not None and quantity(record[y]) is not None:
                found[name].append(_Mark(record[x], record[y], record))
    return found


def _totals(marks: list[_Mark]) -> list[_Mark]:
    """Marks at the same x make one bar."""
    at: dict[str, _Mark] = {}
    for mark in marks:
        if earlier := at.get(shown(mark.x)):
            total = (quantity(earlier.y) or 0) + (quantity(mark.y) or 0)
            mark = _Mark(mark.x, total, {shown(mark.x): total})
        at[shown(mark.x)] = mark
    return list(at.values())


def _frame(up: Scale, chart: Chart) -> list[str]:
    """The level lines, and the titles of both sides."""
    return [
        *drawing.level_grid(up, _LEFT, _RIGHT),
        text(", ".join(chart.columns["y"]), _LEFT, _TOP - 14, class_="name"),
        text(chart.columns["x"][0], (_LEFT + _RIGHT) / 2, _HEIGHT - 6, "middle", "name"),
    ]
