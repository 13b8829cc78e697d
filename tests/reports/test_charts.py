"""A chart's shapes stand where its numbers say."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

import afm_cli as afm
from afm_cli.reports.charts.gantt import gantt
from afm_cli.reports.charts.maps import route_map
from afm_cli.reports.charts.plots import bars, lines

ROWS = [("a<", 0, 2, "g"), ("b", 2, 8, "h"), ("c", 5, 6, "g"), ("d", 9, 13, "h")]
RECORDS = [dict(zip(("name", "u", "v", "group"), row)) for row in ROWS]
U, V = (np.array([each[key] for each in RECORDS]) for key in "uv")


def drawn(draw, kind, records=RECORDS, **roles):
    report = {"columns": dict.fromkeys(RECORDS[0], "x"), kind: roles}
    (plan,) = afm.load({"variables": {"x": [0, 1]}, "reports": {"r": report}}).reports
    picture = re.search(r"(?s)<svg.*?</svg>", draw(records, plan.charts[0]))
    return picture and ElementTree.fromstring(re.sub(r' xmlns="[^"]*"', "", picture[0]))


def marks(picture, tag, attribute):
    """The attribute of each shape that stands for a record."""
    shapes = [each for each in picture.iter(tag) if each.find("title") is not None]
    return np.array([float(each.get(attribute)) for each in shapes])


def slope(numbers, places):
    """Of the straight line that they must lie on, to within the rounding of a drawing."""
    line = np.polyfit(numbers, places, 1)
    assert np.polyval(line, numbers) == pytest.approx(places, abs=0.2)
    return line[0]


def test_a_task_reaches_from_its_start_to_its_end_in_its_row():
    picture = drawn(gantt, "gantt", **{"row": "group", "from": "u", "to": "v", "label": "name"})
    scale = slope(U, marks(picture, "rect", "x"))
    assert marks(picture, "rect", "width") == pytest.approx(scale * (V - U), abs=1.2)
    assert slope([0, 1, 0, 1], marks(picture, "rect", "y")) > 0
    assert {"a<", "g", "h"} <= {each.text for each in picture.iter("text")}


def test_a_bar_is_as_high_as_its_total():
    heights = marks(drawn(bars, "bars", x="group", y="v"), "rect", "height")
    assert heights[1] / heights[0] == pytest.approx((8 + 13) / (2 + 6), rel=0.01)


def test_bars_of_several_series_stand_side_by_side():
    picture = drawn(bars, "bars", x="name", y=["u", "v"])
    left, width = marks(picture, "rect", "x"), marks(picture, "rect", "width")
    assert left[4:] - left[:4] == pytest.approx(width[:4], abs=0.02)


@pytest.mark.parametrize("x, numbers", [("u", U), ("name", range(4))])
def test_a_line_rises_with_its_numbers(x, numbers):
    picture = drawn(lines, "lines", x=x, y="v")
    assert (
        slope(numbers, marks(picture, "circle", "cx"))
        > 0
        > slope(V, marks(picture, "circle", "cy"))
    )


def test_a_map_has_one_scale_with_north_up_and_leads_each_line_home():
    picture = drawn(route_map, "map", x="u", y="v", line="group", label="name", closed=True)
    across, up = (marks(picture, "circle", key)[::-1] for key in ("cx", "cy"))
    assert slope(U, across) == pytest.approx(-slope(V, up), rel=0.01)
    routes = [each.get("points").split() for each in picture.iter("polyline")]
    assert [(len(each), each[0] == each[-1]) for each in routes] == [(3, True)] * 2


@pytest.mark.parametrize(
    "draw, kind, roles",
    [
        (gantt, "gantt", {"row": "name", "from": "u", "to": "v"}),
        (route_map, "map", {"x": "u", "y": "v"}),
        (lines, "lines", {"x": "u", "y": "v"}),
        (bars, "bars", {"x": "u", "y": "v"}),
    ],
)
def test_records_with_no_values_give_no_chart(draw, kind, roles):
    assert drawn(draw, kind, [each | {"v": None} for each in RECORDS], **roles) is None
