"""A map of places, in which those of one line are joined in the order of their rows."""

from collections import defaultdict
from collections.abc import Sequence

from afm_cli.model.reports import Chart
from afm_cli.reports.charts import drawing
from afm_cli.reports.charts.drawing import Colours, element, text, text_in
from afm_cli.reports.charts.scales import quantity
from afm_cli.reports.tables import Record

Spot = tuple[float, float]

_SIDE, _MARGIN = 680, 40
_FEW = 120  # places, that have room for their labels
_SHARED = "#1c2733"  # the colour of a place on several lines, such as a depot


def route_map(records: Sequence[Record], chart: Chart) -> str:
    across, up = chart.columns["x"][0], chart.columns["y"][0]
    records = [each for each in records if None not in (quantity(each[across]), quantity(each[up]))]
    if not records:
        return ""
    spots, height = _spots([(quantity(r[across]) or 0, quantity(r[up]) or 0) for r in records])
    line, lines = chart.column("line"), defaultdict(list)
    lines_at: dict[Spot, set[str]] = defaultdict(set)
    for record, spot in zip(records, spots):
        lines[text_in(record, line)].append(spot)
        lines_at[spot].add(text_in(record, line))

    colours, is_sparse, width = Colours(), len(lines_at) <= _FEW, _SIDE + 2 * _MARGIN
    shapes = [element("rect", width=width, height=height, rx=6, class_="band")]
    for name, own in lines.items() if line else ():
        shapes.append(
            drawing.path(own + own[:1] * chart.is_closed, colours.of(name), 2 if is_sparse else 1)
        )
    first_at = dict(zip(reversed(spots), reversed(records)))
    for (x, y), record in first_at.items():
        is_shared = len(lines_at[x, y]) > 1
        colour = _SHARED if is_shared else colours.of(text_in(record, line))
        radius = (4 if is_sparse else 2) + 2 * is_shared
        shapes.append(element("circle", drawing.tip(record), cx=x, cy=y, r=radius, fill=colour))
    for (x, y), record in first_at.items() if is_sparse else ():
        side = 1 if x < width - 3 * _MARGIN else -1
        words = drawing.fitted(text_in(record, chart.column("label")), 3 * _MARGIN)
        shapes.append(text(words, x + 7 * side, y - 5, "start" if side > 0 else "end", "halo"))
    return drawing.picture(shapes, height, width) + colours.legend(line)


def _spots(places: list[Spot]) -> tuple[list[Spot], float]:
    """The places on the page, at one scale and with north up, and the height that they need."""
    xs, ys = zip(*places)
    west, north = min(xs), max(ys)
    zoom = _SIDE / (max(max(xs) - west, north - min(ys)) or 1)
    left = _MARGIN + (_SIDE - zoom * (max(xs) - west)) / 2
    spots = [(left + zoom * (x - west), _MARGIN + zoom * (north - y)) for x, y in places]
    height = 2 * _MARGIN + round(zoom * (north - min(ys)))
    return [(round(x, 1), round(y, 1)) for x, y in spots], height
