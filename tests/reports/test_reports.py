"""Reports, as records and as the files that are handed over."""

import csv
import json
import re
from datetime import time, timedelta

import openpyxl
import pytest

import afm_cli as afm
from tests.helpers import in_process

SQUARES = {"variables": {"x": {"size": 4, "min": 0, "max": 9}}}
SQUARES["minimize"] = "sum((x[i] - i^2)^2 for i in range(4))"


def report_of(**report):
    return afm.solve(afm.load(SQUARES | {"reports": {"r": report}})).reports["r"]


def test_a_filter_and_an_index_may_depend_on_the_solution():
    columns = {"i": "i", "terms": "sum(range(x[i]))"}
    records = report_of(**{"for": "i in range(4) if x[i] > 0", "columns": columns, "sort": "-i"})
    assert records == [{"i": i, "terms": sum(range(i * i))} for i in (3, 2, 1)]


def test_records_are_not_pivoted():
    loop, columns = "i in range(2) for j in range(2)", {"i": "i", "j": "j", "v": "x[2*i + j]"}
    pivot = {"rows": "i", "columns": "j", "cells": "v"}
    records = report_of(**{"for": loop, "columns": columns, "pivot": pivot})
    assert [each["v"] for each in records] == [0, 1, 4, 9]


@pytest.mark.parametrize(
    ("report", "message"),
    [
        ({"columns": {"a": "y[0]"}}, "unknown name 'y'"),
        ({"columns": {"a": "x[0]"}, "sort": "b"}, "'b'"),
        ({"columns": {"a": "x[0]"}, "bars": {"x": "a", "y": "b"}}, "'b'"),
        ({"for": "i in range(4) if x[i] > 3", "columns": {"a": "x[j]"}}, "unknown name 'j'"),
    ],
)
def test_a_mistake_is_refused_when_the_problem_is_loaded(report, message):
    with pytest.raises(afm.ProblemError, match=message):
        afm.load(SQUARES | {"reports": {"r": report}})


def test_a_workbook_has_real_times_frozen_headers_and_no_formulas(shop):
    run = in_process("solve", "shop.yaml", "--report", "plan.xlsx", "--format", "json")
    records = json.loads(run.stdout)["reports"]["plan"]
    book = openpyxl.load_workbook("plan.xlsx")
    header, *rows = book["plan"].iter_rows()
    assert [cell.value for cell in header] == list(records[0])
    assert book["plan"].freeze_panes and {"summary", "constraints"} <= set(book.sheetnames)
    assert all(isinstance(row[2].value, time | timedelta) for row in rows)
    assert {(row[4].value, row[4].data_type) for row in rows} >= {("=1+1", "s")}


def test_a_page_loads_nothing_and_keeps_text_as_text(shop):
    run = in_process("solve", "shop.yaml", "--report", "plan.html")
    page = (shop / "plan.html").read_text()
    assert "[red]" in run.stdout and "<svg" in page and "&lt;b&gt;rush" in page
    assert not re.search(r"<b>rush|<script|src=|href=\"[^#]|@import|url\((?!#)", page)


def test_without_reports_each_index_set_gets_a_table(shop):
    assert in_process("solve", "bare.yaml", "--report", "out").returncode == 0
    rows = list(csv.DictReader((shop / "out" / "orders.csv").open(encoding="utf-8-sig")))
    assert list(rows[0]) == ["order", "minutes", "due", "note", "line", "begin", "finish"]
    assert len(rows) == 4 and not rows[0]["note"].startswith("=")


@pytest.mark.parametrize("path", ["nowhere/plan.xlsx", "plan.pdf", "orders.csv"])
def test_a_path_that_cannot_be_written_is_refused_before_the_solve(shop, path):
    run = in_process("solve", "shop.yaml", "--report", path)
    assert (run.returncode, run.stdout) == (2, "") and "--report" in run.stderr


def test_a_report_that_fails_at_the_solution_loses_no_answer():
    reports = {"r": {"columns": {"a": "[1, 2][x[3]]"}}, "s": {"columns": {"a": "x[3]"}}}
    result = afm.solve(afm.load(SQUARES | {"reports": reports}))
    assert result.objective == 0 and result.reports["s"] == [{"a": 9}]
