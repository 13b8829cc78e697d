"""`make tables` runs every row. These tests show that it fails when it should."""

import shutil

import pytest
from click.testing import CliRunner

from afm_cli.cli.main import afm
from afm_cli.formats import bundled
from afm_cli.runs import tables
from afm_cli.search.paper import unit_moves
from tests import oracle
from tests.helpers import json_lines


def run_tables(*arguments):
    done = CliRunner().invoke(
        afm, ["tables", "-j", "1", *map(str, arguments)], standalone_mode=False
    )
    assert done.exception is None
    return done


def test_the_rows():
    counts = [len(tables.entries(methods=[method])) for method in tables.METHODS]
    assert counts == [33, 33, 24, 24]


def test_the_baseline_is_what_the_oracle_does():
    baseline = tables.read_baseline(tables.BASELINE)
    for entry in tables.entries(tables=[1, 2], methods=["paper"]):
        function, bounds, _ = oracle.PAPER_PROBLEMS[entry.problem]
        steps, evaluations = oracle.algorithm_5_1(function, bounds, entry.start)
        assert baseline[entry.key] == (*steps[-1][:2], evaluations)


def test_one_table_passes_in_every_format():
    done = run_tables("--table", 2, "--format", "json")
    assert done.return_value == 0
    assert [record["method"] for record in json_lines(done.stdout)] == [*tables.METHODS] * 6
    assert (
        len(run_tables("--table", 1, "--method", "paper", "--format", "csv").stdout.splitlines())
        == 10
    )
    markdown = run_tables("--table", 1, "--method", "paper", "--format", "markdown").stdout
    assert (
        r"| (25,25,25,25) | paper | (50,50,50,50) | (100,0,0,0) | 12522 | 14773 | \* |" in markdown
    )
    shown = run_tables("--table", 2, "--method", "paper", "--method", "dfmb").stdout
    assert "dfmb / paper" in shown
    assert "reconstructions" in shown


def test_a_changed_tie_break_fails(monkeypatch):
    monkeypatch.setattr(unit_moves, "last_least", lambda values: values.argmin(axis=0))
    done = run_tables("--table", 1, "--table", 2, "--method", "paper")
    assert done.return_value == 1
    assert "regression: table" in done.stderr


@pytest.mark.parametrize("method", ["paper", "extended"])
def test_a_wrong_coefficient_fails(monkeypatch, tmp_path, method):
    shutil.copytree(bundled.FOLDER / "paper", tmp_path / "paper")
    beale = tmp_path / "paper" / "p6.yaml"
    beale.write_text(beale.read_text().replace("(2.625", "(2.65"))
    monkeypatch.setattr(bundled, "FOLDER", tmp_path)
    done = run_tables("--table", 4, "--method", method)
    assert done.return_value == 1
    assert f"table 4, p6 from (10,-10), {method}: found" in done.stderr


def test_updating_moves_only_the_rows_that_ran(tmp_path):
    baseline, original = tmp_path / "baseline.csv", tables.BASELINE.read_text()
    baseline.write_text(original.replace(",2620\n", ",2621\n"))
    arguments = ["--table", 1, "--method", "paper", "--baseline", baseline]
    assert "is 2620, but the baseline has 2621" in run_tables(*arguments).stderr
    assert run_tables(*arguments, "--update-baseline").return_value == 0
    assert baseline.read_text() == original
