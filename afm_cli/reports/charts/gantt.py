"""A Gantt chart: a bar from one time to another, in the row of a machine or a person."""

from collections.abc import Sequence

from afm_cli.model.reports import Chart
from afm_cli.reports.charts import drawing
from afm_cli.reports.charts.drawing import LETTER_WIDTH, WIDTH, Colours, element, text, text_in
from afm_cli.reports.charts.scales import Scale, quantity
from afm_cli.reports.tables import Record

_TALLEST_ROW, _LOWEST_ROW, _USUAL_HEIGHT = 34, 14, 600
_WIDEST_NAMES, _RIGHT_MARGIN, _AXIS_HEIGHT, _TICKS = 180, 56, 26, 8
_BAR = 0.72  # of a row's height
_THINNEST = 1.5


def gantt(records: Sequence[Record], chart: Chart) -> str:
    begin, end, row = (chart.columns[role][0] for role in ("from", "to", "row"))
    records = [each for each in records if None not in (quantity(each[begin]), quantity(each[end]))]
    if not records:
        return ""
    rows = {name: k for k, name in enumerate(dict.fromkeys(text_in(r, row) for r in records))}
    row_height = min(max(_USUAL_HEIGHT // len(rows), _LOWEST_ROW), _TALLEST_ROW)
    left = min(LETTER_WIDTH * max(map(len, rows)), _WIDEST_NAMES) + 24
    times = [each[column] for each in records for column in (begin, end)]
    scale, bottom = Scale(times, left, WIDTH - _RIGHT_MARGIN, _TICKS), row_height * len(rows)

    shapes = []
    for name, k in rows.items():
        if k % 2 == 0:
            shapes.append(
                element("rect", y=k * row_height, width=WIDTH, height=row_height, class_="band")
            )
        name = drawing.fitted(name, _WIDEST_NAMES)
        shapes.append(text(name, left - 12, (k + 0.5) * row_height + 4, "end", "name"))
    shapes += drawing.upright_grid(scale, 0, bottom)
    colours, series = Colours(), chart.column("series")
    for record in records:
        ends = sorted([scale.at(record[begin]), scale.at(record[end])])
        middle = (rows[text_in(record, row)] + 0.5) * row_height
        colour = colours.of(text_in(record, series or row))
        shapes += _bar(record, ends, middle, _BAR * row_height, colour, chart.column("label"))
    legend = colours.legend(series) if series else ""
    return drawing.picture(shapes, bottom + _AXIS_HEIGHT) + legend


def _bar(
    record: Record, ends: list[float], middle: float, height: float, colour: str, label: str | None
) -> list[str]:
    """A task's bar, with its label if that fits."""
    width, words = round(max(ends[1] - ends[0] - 1, _THINNEST), 1), text_in(record, label)
    top, height = round(middle - height / 2, 1), round(height, 1)
    bar = element(
        "rect", drawing.tip(record), x=ends[0], y=top, width=width, height=height, rx=2, fill=colour
    )
    if not words or LETTER_WIDTH * len(words) > width:
        return [bar]
    return [bar, text(words, ends[0] + width / 2, middle + 4, "middle", "inside")]
