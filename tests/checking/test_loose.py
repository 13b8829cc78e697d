"""A model that has only a point that is nearly feasible."""

import pytest

import afm_cli as afm
from tests.helpers import command, json_lines

REAL = {"min": 0, "max": 2, "type": "real"}
THIRDS = """
variables: {x: {size: 3, type: binary}}
minimize: sum(x)
constraints: {mix: 0.3333333*sum(x) == 1}
"""


@pytest.mark.parametrize("unit", ["1e-12", "1e-5", "1"])
@pytest.mark.parametrize(("most", "status"), [("0.9999995", "feasible"), ("0.99999", "infeasible")])
def test_a_row_gives_way_by_a_share_of_its_terms(most, status, unit):
    rows = [f"x >= {unit}", f"x <= {most}*{unit}"]
    result = afm.solve(afm.load({"variables": {"x": "real"}, "constraints": rows}))
    assert result.status == status
    assert status == "infeasible" or 0 < result.violation.share <= 1e-6


def test_no_row_gives_way_by_more_than_a_millionth():
    file = {"variables": {"x": "real"}, "constraints": ["x >= 1e6", "x <= 999999.9"]}
    assert afm.solve(afm.load(file)).status == "infeasible"


def test_a_tolerance_that_the_file_sets_is_all_the_room_there_is():
    file = {"variables": {"x": REAL}, "constraints": ["x >= 1", "x <= 0.9999995"], "tolerance": 0}
    assert afm.solve(afm.load(file)).status == "infeasible"


def test_the_output_names_the_worst_row():
    (record,) = json_lines(command("solve", "-", "--format", "json", stdin=THIRDS).stdout)
    assert (record["status"], record["objective"]) == ("feasible", 3)
    assert record["violation"] == pytest.approx(
        {"constraint": "mix", "share": 5e-8, "amount": 1e-7}
    )
    assert "mix is off by 1e-07" in " ".join(command("solve", "-", stdin=THIRDS).stdout.split())


def test_priorities_are_not_proved_on_a_loose_reading():
    result = afm.solve(afm.loads(THIRDS.replace("sum(x)\n", "\n  - sum(x)\n  - x[0]\n", 1)))
    assert (result.status, result.violation.constraint) == ("feasible", "mix")


def test_check_says_when_a_point_only_nearly_holds():
    problem = "variables: {x: {min: 0, max: 2, type: real}}\nconstraints: x <= 1"
    verdicts = [command("check", "-", "--at", x, stdin=problem).stdout for x in (1, 1.0000005)]
    assert ["only nearly" in each for each in verdicts] == [False, True]
