"""Times and dates in files, workbooks, DataFrames and the model, against Python's datetime."""

from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import afm_cli as afm
from tests.helpers import command, json_lines, value_of

DAYS = st.dates(date(1950, 1, 1), date(2099, 12, 31))


def from_file(folder, rows, expression, options=""):
    (folder / "t.csv").write_text("job,at\n" + "".join(f"j{k},{r}\n" for k, r in enumerate(rows)))
    text = f"parameters:\n  t: {{file: t.csv{options}}}\n  at: t['at']\nvariables: {{x: [1, 1]}}\n"
    return afm.solve(afm.loads(f"{text}minimize: x*({expression})", folder=folder)).objective


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("8:30", 510), ("08:30:15", 510.25), ("8:30 PM", 1230), ("12:05 am", 5), ("25:10", 1510)],
)
def test_a_time_is_a_number_of_minutes(tmp_path, text, minutes):
    assert value_of(f"'{text}' + 0") == from_file(tmp_path, [text], "at[0]") == minutes


@given(DAYS, DAYS, st.sampled_from(["%Y-%m-%d", "%d %b %Y", "%B %d, %Y", "%Y/%m/%d"]))
def test_dates_count_as_pythons_do(a, b, form):
    first, second = (f"'{each.strftime(form)}'" for each in (a, b))
    assert value_of(f"{first} - {second}") == (a - b).days
    assert value_of(f"weekday({first} + x)", x=3) == (a + timedelta(3)).weekday()
    assert value_of(f"{first} < {second}") == (a < b)


def test_a_date_with_a_time_is_in_minutes():
    assert value_of("'2026-03-02 08:00' - '2026-03-01'") == 32 * 60


@pytest.mark.parametrize(
    ("rows", "options", "days"),
    [
        (["03/02/2026", "01/02/2026", "20/02/2026"], "", 2),
        (["03/02/2026", "01/02/2026", "02/20/2026"], "", 59),
        (["03.02.2026", "01.02.2026"], ", dates: day first", 2),
        (["03/02/2026", "01/02/2026"], ", dates: month first", 59),
    ],
)
def test_the_column_or_the_user_says_whether_the_day_is_first(tmp_path, rows, options, days):
    assert from_file(tmp_path, rows, "at[0] - at[1]", options) == days


@pytest.mark.parametrize(
    ("rows", "expression", "message"),
    [
        (["03/02/2026", "01/02/2026"], "at[0] - at[1]", "dates: day first"),
        (["03/02/2026", "20/02/2026", "02/20/2026"], "at[0] - at[1]", "in one way"),
        (["2026-03-20"], "2*at[0]", "Subtract a first day"),
        (["2026-03-20"], "at[0] + at[0]", "Subtract a first day"),
    ],
)
def test_nothing_is_guessed(tmp_path, rows, expression, message):
    with pytest.raises(afm.ProblemError, match=message):
        from_file(tmp_path, rows, expression)


def test_they_still_serve_as_names():
    file = {
        "parameters": {"fare": {"08:30": 4, "17:00": 3}},
        "variables": {"train": {"choices": "fare"}},
        "minimize": "fare[train] + (train == '17:00') / 2",
    }
    assert afm.solve(afm.load(file)).solution == {"train": "17:00"}


def test_workbooks_and_frames_hold_the_same(tmp_path):
    rows = [
        ["job", "day", "opens", "takes"],
        ["a", datetime(2026, 3, 2), time(8, 30), timedelta(hours=26)],
        ["b", datetime(2026, 3, 9), time(14), timedelta(minutes=45)],
    ]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    file = {
        "parameters": {"t": {"file": "t.xlsx"}},
        "variables": {"x": [1, 1]},
        "minimize": "x*(t['day']['b'] - t['day']['a'] + sum(t['opens']) + sum(t['takes']))",
    }
    for table in ({}, {"t": pd.DataFrame(rows[1:], columns=rows[0])}):
        problem = afm.load(file, folder=tmp_path, parameters=table)
        assert afm.solve(problem).objective == 7 + 510 + 840 + 1560 + 45


def test_a_variable_between_times_prints_as_one_and_stays_a_number_in_json():
    text = "variables: {leave: {min: 8:00, max: 17:00}}\nminimize: abs(leave - '9:45')"
    assert "leave = 09:45" in command("solve", "-", stdin=text).stdout
    (record,) = json_lines(command("solve", "-", "--format", "json", stdin=text).stdout)
    assert record["solution"] == {"leave": 585}


def test_a_variable_between_dates_is_a_date():
    text = "variables: {day: [2026-03-01, 2026-03-31]}\nminimize: day - '2026-03-01'\n"
    problem = afm.loads(f"{text}constraints: weekday(day) == 4", start="day=2026-03-20")
    assert afm.solve(problem).solution == {"day": "2026-03-06"}
