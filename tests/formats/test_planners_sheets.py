"""Data as planners keep it gives the clean file's values, or is refused with the cause."""

import pandas as pd
import pytest
from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

import afm_cli as afm
from afm_cli.formats.decoding import decode


def value_of(folder, expression, **parameters):
    file = {"parameters": parameters, "variables": {"x": [0, 0]}, "minimize": f"x + {expression}"}
    return afm.solve(afm.load(file, folder=folder)).objective


def saved(folder, rows, merges=(), names=None, tables=None):
    book = Workbook()
    sheet = book.active
    sheet.title = "Bob's plan"
    for row in rows:
        sheet.append(row)
    for cells in merges:
        sheet.merge_cells(cells)
    for name, cells in (names or {}).items():
        book.defined_names[name] = DefinedName(name, attr_text=f"'Bob''s plan'!{cells}")
    for table in tables or ():
        sheet.add_table(table)
    book.save(folder / "d.xlsx")
    return {"file": "d.xlsx"}


def test_a_merged_number_stands_in_each_cell_and_a_merged_title_stays_a_title(tmp_path):
    rows = [["Prices"], ["item", "price", "tax"], ["a", 5, 1], ["b", None, 2], ["c", 7, None]]
    t = saved(tmp_path, rows, ["A1:C1", "B3:B4", "B5:C5"])
    assert value_of(tmp_path, "100*sum(t['price']) + sum(t['tax'])", t=t) == 1710


@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_two_header_rows_give_two_indexes(tmp_path, kind):
    rows = [["Product", "Summer", "", "Winter", ""], ["", *["Price", "Demand"] * 2]]
    rows += [["cider", 5, 40, 4, 15], ["juice", 3, 55, 2, 30]]
    saved(tmp_path, rows, ["A1:A2", "B1:C1", "D1:E1"])
    (tmp_path / "d.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    expression = "t['Winter']['Demand']['juice'] + t['Summer Price']['cider'] + 100*len(t)"
    assert value_of(tmp_path, expression, t={"file": f"d.{kind}"}) == 235


@pytest.mark.parametrize(
    "name, expression, value",
    [
        ("UnitCost", "t[1, 0] + 10*len(t)", 27),
        ("b2:C3", "t[0, 1]", 6),
        ("A1:C3", "t['South']['York']", 3),
        ("Budget", "t", 99),
        ("Mills", "len(t) + 10*(t[0] == 'North')", 12),
        ("E1:E3", "t[2]", 8),
        ("Stock", "sum(t['count'])", 3),
    ],
)
def test_a_range_picks_one_of_a_sheets_tables(tmp_path, name, expression, value):
    rows = [["cost", "Leeds", "York", None, 99], ["North", 4, 6], ["South", 7, 3, None, 8], []]
    rows += [["part", "count"], ["nut", 1], ["bolt", 2], ["All", 3]]
    names = {"UnitCost": "$B$2:$C$3", "Budget": "$E$1", "Mills": "$A$2:$A$3"}
    stock = Table(displayName="Stock", ref="A5:B8", totalsRowCount=1)
    t = saved(tmp_path, rows, names=names, tables=[stock]) | {"range": name}
    assert value_of(tmp_path, expression, t=t) == value


@pytest.mark.parametrize(
    "name, cause", [("Cost", "no range 'Cost'"), ("A1:XFD1048576", "more than"), ("A1:A2", "empty")]
)
def test_a_bad_range_is_refused(tmp_path, name, cause):
    with pytest.raises(afm.ProblemError, match=cause):
        value_of(tmp_path, "sum(t)", t=saved(tmp_path, [[1]]) | {"range": name})


@pytest.mark.parametrize(
    "word, encoding",
    [
        ("Łódź", "cp1250"),
        ("Køge", "cp1252"),
        ("£3", "cp1252"),
        ("Москва", "cp1251"),
        ("é", "utf-16-le"),
    ],
)
def test_the_encoding_is_found(word, encoding):
    text = f"city,cost\n{word},3\n"
    assert decode(text.encode(encoding), "d.csv") == text


def test_the_encoding_can_be_named(tmp_path):
    (tmp_path / "d.csv").write_bytes("city,cost\nΑθήνα,3\n".encode("cp1253"))
    t = {"file": "d.csv", "encoding": "cp1253"}
    assert value_of(tmp_path, "t['cost']['Αθήνα']", t=t) == 3
    with pytest.raises(afm.ProblemError, match="not text in rot13"):
        value_of(tmp_path, "0", t=t | {"encoding": "rot13"})


@pytest.mark.parametrize(
    "cells, expression, outcome",
    [
        (["8:30", "9"], "t['at']['b']", "9 stands among times"),
        (["8:30", "930"], "t['at']['b']", "930 stands among times"),
        (["8:30", "9"], "t['at']['a']", 510),
        (["1:30", "45"], "sum(t['at'])", 135),
        (["2026-03-04", "2026-03-10 12:00"], "t['at']['a'] - '2026-03-01'", "days or in minutes"),
        (["2026-03-04", "2026-03-10 12:00"], "(t['at']['a'] < t['at']['b'])", 1),
        (["2026-03-04 00:00", "2026-03-04 12:00"], "(t['at']['b'] - t['at']['a'])", 720),
    ],
)
def test_a_cell_does_not_change_the_unit_of_its_column(tmp_path, cells, expression, outcome):
    (tmp_path / "d.csv").write_text("job,at\na,{}\nb,{}\n".format(*cells))
    if isinstance(outcome, str):
        with pytest.raises(afm.ProblemError, match=outcome):
            value_of(tmp_path, f"({expression})", t={"file": "d.csv"})
    else:
        assert value_of(tmp_path, expression, t={"file": "d.csv"}) == outcome


@pytest.mark.parametrize(
    "parameters, domain, cause",
    [
        ("{}", '{min: 8, max: "17:00"}', "8 stands among times"),
        ('{opens: ["8:30", 9]}', "[0, 1]", "9 stands among times"),
        ("{}", "[0.0, 1.0]", "decimal point"),
        ("{}", "{size: 2, min: 0, max: [1, 2.0]}", "decimal point"),
        ("{top: 1.0, high: top}", "[0, high]", "decimal point"),
    ],
)
def test_an_ambiguous_number_is_refused(parameters, domain, cause):
    with pytest.raises(afm.ProblemError, match=cause):
        afm.loads(f"parameters: {parameters}\nvariables:\n  x: {domain}\n")


def test_a_float_from_python_is_no_decimal_point():
    text = "parameters: {high: 1}\nvariables:\n  x: [0, high]\nmaximize: x\n"
    assert afm.solve(afm.loads(text, parameters={"high": 3.0})).objective == 3
    with pytest.raises(afm.ProblemError, match="decimal point"):
        afm.loads(text, parameters={"high": "3.0"})


@pytest.mark.parametrize("kind", [pd.Series, pd.DataFrame])
def test_a_pandas_index_of_other_numbers_is_refused(tmp_path, kind):
    text = "parameters: {t: [1, 2]}\nvariables:\n  x: [0, 1]\n"
    with pytest.raises(afm.ProblemError, match="could hold keys"):
        afm.loads(text, parameters={"t": kind([5, 6], index=[1, 0])})


@pytest.mark.parametrize("name", [".env", ".keys/d.csv"])
def test_only_the_caller_may_name_a_hidden_file(tmp_path, name):
    (tmp_path / ".keys").mkdir()
    (tmp_path / name).write_text("7\n")
    with pytest.raises(afm.ProblemError, match="hidden"):
        value_of(tmp_path, "t[0]", t={"file": name})
    file = {"parameters": {"t": {"file": "d.csv"}}, "variables": {"x": [0, 0]}, "minimize": "t[0]"}
    problem = afm.load(file, parameters={"t": tmp_path / name}, folder=tmp_path)
    assert afm.solve(problem).objective == 7


def test_a_name_that_does_not_repeat_needs_no_group(tmp_path):
    rows = [["Item", "Euros"], [None, "cost", "price"], ["nut", 2, 5]]
    t = saved(tmp_path, rows, ["A1:A2", "B1:C1"])
    assert value_of(tmp_path, "t['price']['nut'] - t['Euros']['cost']['nut']", t=t) == 3
