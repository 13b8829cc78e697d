"""The plan that a person sees in a workbook is the plan that is checked."""

import pytest
from openpyxl import load_workbook

import afm_cli as afm
from tests.helpers import in_process

MODEL = """
parameters:
  need: {'6:00': 6, '14:00': 4, '22:00': 0}
  wage: 10
variables:
  agents: {over: need, min: 0, max: 9}
minimize: sum(agents)
constraints:
  cover: agents[s] >= need[s] for s in need
"""
REPORTS = """
reports:
  roster:
    for: s in need if agents[s] > 0
    columns: {shift: s, agents: "agents[s]", cost: "wage * agents[s]"}
  busy:
    for: s in need if agents[s] > 3
    columns: {shift: s}
"""


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    (folder / "p.yaml").write_text(MODEL + REPORTS)
    assert in_process("solve", "p.yaml", "--report", "plan.xlsx", cwd=folder).returncode == 0
    return folder


def edited(written, tmp_path, edit):
    book = load_workbook(written / "plan.xlsx")
    edit(book)
    book.save(tmp_path / "plan.xlsx")
    return tmp_path / "plan.xlsx"


def put(cell, value, sheet="roster"):
    return lambda book: book[sheet].__setitem__(cell, value)


@pytest.mark.parametrize(
    "edit, code, words",
    [
        (lambda book: None, 0, "every rule holds"),
        (put("B2", 7), 0, "every rule holds"),
        (put("B2", 5), 3, "breaks 1 of 3"),
        (put("B3", 0), 3, "breaks 1 of 3"),
        (lambda book: book["roster"].append(["22:00", 2]), 0, "Objective  12"),
        (put("B2", None), 2, "no value for 1 of 3 variables: agents[6:00]"),
        (lambda book: book["roster"].delete_rows(3), 2, "no value for 1 of 3"),
        (put("B1", "people"), 2, "no value for 2 of 3"),
        (put("C2", 5), 2, "row 2: a cell that afm works out"),
        (lambda book: book["busy"].delete_rows(2), 2, "has lost the row 06:00"),
        (lambda book: book["roster"].append(["6:00", 1]), 2, "agents[6:00] twice"),
        (lambda book: book["roster"].append(["6:00", 6, 60]), 2, "agents[6:00] twice"),
    ],
)
def test_an_edit_is_checked_or_refused(written, tmp_path, edit, code, words):
    done = in_process("check", written / "p.yaml", "--at", edited(written, tmp_path, edit))
    assert done.returncode == code and words in done.stdout + done.stderr


@pytest.mark.parametrize("edit", [lambda book: None, put("B2", 7)])
def test_data_that_has_changed_since_is_no_edit(written, tmp_path, edit):
    plan = edited(written, tmp_path, edit)
    assert in_process("check", written / "p.yaml", "--at", plan, "-p", "wage=12").returncode == 0


def test_a_start_takes_no_cleared_cell_from_the_hidden_sheet(written, tmp_path):
    problem = afm.load(written / "p.yaml", start=edited(written, tmp_path, put("B2", None)))
    assert problem.start == {1: 4, 2: 0}


def test_added_sheets_are_kept_and_not_read(written, tmp_path):
    def add_a_draft(book):
        draft = book.create_sheet("draft")
        draft.append(["shift", "agents", "=1+1"])
        draft.append(["6:00", 1])

    plan = edited(written, tmp_path, add_a_draft)
    assert (
        in_process("solve", written / "p.yaml", "--start", plan, "--report", plan).returncode == 0
    )
    book = load_workbook(plan)
    assert book.sheetnames[0] == "roster" and book["draft"]["C1"].value == "=1+1"
    done = in_process("check", written / "p.yaml", "--at", plan)
    assert done.returncode == 0 and "sheet draft is not read" in done.stderr


@pytest.mark.parametrize("option", ["--solution", "--report"])
@pytest.mark.parametrize(
    "keys", [("6:00", "14:00", "22:00"), ("20.03.2026", "01.04.2026", "2.4.2026")]
)
def test_afm_reads_its_own_workbook_whatever_the_keys(tmp_path, option, keys):
    text = MODEL.replace(
        "'6:00': 6, '14:00': 4, '22:00': 0", "'{}': 6, '{}': 4, '{}': 0".format(*keys)
    )
    (tmp_path / "p.yaml").write_text(text)
    in_process("solve", "p.yaml", option, "plan.xlsx", cwd=tmp_path)
    done = in_process("check", "p.yaml", "--at", "plan.xlsx", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


def test_an_undefined_rule_says_why(tmp_path):
    (tmp_path / "p.yaml").write_text(
        "parameters: {silos: [S1, S2]}\nvariables: {t: {over: silos, min: 0, max: 3}}\n"
        "definitions:\n  average[s]: 6 / t[s] for s in silos\nconstraints: sum(average) >= 1\n"
    )
    done = in_process("check", "p.yaml", "--at", "1,0", cwd=tmp_path)
    assert done.returncode == 3 and "division by zero in average[S2]" in done.stdout


def test_a_time_is_said_as_a_time():
    with pytest.raises(afm.ProblemError, match=r"(?s)t = 07:00 is outside.*08:00"):
        afm.loads("variables: {t: ['8:00', '17:00']}", start={"t": "7:00"})
