"""Yesterday's plan: edited, checked, partly fixed, and changed as little as can be."""

import json
from datetime import time

import openpyxl
import pytest

import afm_cli as afm
from tests.helpers import in_process, json_lines

MONDAY = "order,line,begin\nO1,north,8:00\nO2,south,8:30\nO3,south,8:00\nO4,north,10:00\n"
CHAIRS = {
    "parameters": {"margin": {"chair": 30, "desk": 50}, "hours": 40},
    "variables": {"make": {"over": "margin", "min": 0, "max": 20}},
    "maximize": "sum(margin[p] * make[p] for p in margin)",
    "constraints": {"hours": "2*make['chair'] + 3*make['desk'] <= hours"},
}


def solved(*arguments):
    run = in_process("solve", *arguments, "--format", "json")
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def edit(path, sheet, order, **cells):
    book = openpyxl.load_workbook(path)
    header, *rows = book[sheet].iter_rows()
    row = next(row for row in rows if row[0].value == order)
    for title, value in cells.items():
        row[[cell.value for cell in header].index(title)].value = value
    book.save(path)


@pytest.mark.parametrize(("file", "sheet"), [("shop.yaml", "plan"), ("bare.yaml", "orders")])
def test_a_workbook_goes_round(shop, file, sheet):
    first = solved(file, "--report", "plan.xlsx")["solution"]
    assert in_process("check", file, "--at", "plan.xlsx").returncode == 0
    hour, minute = divmod(first["begin"]["O2"], 60)
    edit("plan.xlsx", sheet, "O4", line=first["line"]["O2"], begin=time(hour, minute))
    check = in_process("check", file, "--at", "plan.xlsx")
    assert "apart" in "".join(check.stdout.splitlines()[:12]) and "infeasible" in check.stdout
    again = solved(file, "--start", "plan.xlsx", "--fix", "begin[O4]", "--fix", "line[O4]")
    assert again["solution"]["begin"]["O4"] == first["begin"]["O2"]
    assert again["solution"]["line"]["O4"] == first["line"]["O2"]


def test_a_start_that_no_longer_fits_is_used_as_far_as_it_goes(shop):
    (shop / "monday.csv").write_text(MONDAY)
    orders = shop / "orders.csv"
    orders.write_text(orders.read_text().replace("O1,", "O5,"))
    result = solved("shop.yaml", "--start", "monday.csv", "--stay")
    assert list(result["objectives"].values()) == [0, 0]
    assert result["solution"]["begin"] | {"O5": 0} == {"O2": 510, "O3": 480, "O4": 600, "O5": 0}
    assert "O1" in str(result["warnings"]) and "O5" in str(result["warnings"])


def test_staying_changes_the_fewest_entries_within_the_allowance():
    problem = afm.load(CHAIRS, start={"make": {"chair": 6, "desk": 8}})
    plans = [(c, d) for c in range(21) for d in range(21) if 2 * c + 3 * d <= 40]
    best = max(30 * c + 50 * d for c, d in plans)
    for share in (0, 5, 20):
        near = [
            plan for plan in plans if 100 * (30 * plan[0] + 50 * plan[1]) >= (100 - share) * best
        ]
        result = afm.solve(problem, stay_within=f"{share}%")
        assert result.objectives["changes"] == min((c != 6) + (d != 8) for c, d in near)


def test_the_model_may_speak_of_an_old_solution(shop):
    solved("bare.yaml", "--start", "line=north", "--solution", "old.csv")
    model = (
        (shop / "bare.yaml")
        .read_text()
        .replace("variables:", "  old: {solution: old.csv}\nvariables:")
    )
    (shop / "next.yaml").write_text(f"{model}  moved: line[o] != old['line'][o] for o in orders\n")
    old, new = solved("bare.yaml", "--start", "old.csv", "--fix", "line"), solved("next.yaml")
    assert all(line != old["solution"]["line"][o] for o, line in new["solution"]["line"].items())


def test_a_sweep_runs_each_combination_with_an_entry_overridden(tmp_path):
    (tmp_path / "chairs.yaml").write_text(json.dumps(CHAIRS))
    sweeps = "--sweep", "hours=6,12", "--sweep", "margin['chair']=10,90"
    run = in_process("solve", tmp_path / "chairs.yaml", *sweeps, "--format", "json")
    found = {tuple(r["parameters"].values()): r["objective"] for r in json_lines(run.stdout)}
    assert found == {(6, 10): 100, (6, 90): 270, (12, 10): 200, (12, 90): 540}


GRID = """
parameters: {cost: {oak: 3, elm: 5}}
variables: {cut: {over: [cost, 2], min: 1, max: 4}, cell: {size: [2, 3], type: binary}}
definitions:
  spent[w, t]: cost[w]*cut[w, min(t, 1)] for w in cost for t in range(3)
minimize: sum(spent) - sum(cell)
"""


def test_index_columns_are_headed_by_what_they_count_and_old_headings_are_read(tmp_path):
    (file := tmp_path / "grid.yaml").write_text(GRID)
    solved(file, "--report", path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    headers = {sheet.title: [cell.value for cell in sheet[1]] for sheet in book}
    assert headers["cell"] == ["row", "column", "cell"]
    assert headers["spent"] == ["cost", "index", "spent"]
    book["cell"]["A1"], book["cell"]["B1"], book["cell"]["C2"] = "index 1", "index 2", 0
    book.save(path)
    assert solved(file, "--start", path, "--fix", "cell")["objective"] == 24 - 5
