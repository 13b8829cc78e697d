"""Data files as spreadsheets save them, and where they may lie."""

import datetime
import io
import json
import os
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import afm_cli as afm
from afm_cli.support import limits
from tests.helpers import command, posix

MODEL = """
parameters: {t: {file: t.csv}}
variables: {x: {over: t, type: binary}}
maximize: sum((t['cost'][p] + 1000 * t['gain'][p]) * x[p] for p in t)
"""
CLEAN = "name,cost,gain\nécole,1240.5,0.25\nmill,-85,2\n"
ANSWER = 1240.5 + 250 - 85 + 2000, {"x": {"école": 1, "mill": 1}}


def loaded(folder, data, model=MODEL, **options):
    (folder / "t.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    (folder / "m.yaml").write_text(model, encoding="utf-8")
    return afm.load(folder / "m.yaml", **options)


def answer(problem):
    result = afm.solve(problem)
    return result.objective, result.solution


def workbook(rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


FRAME = pd.read_csv(io.StringIO(CLEAN))


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace(".", ","),
        "sep=;\nname;cost;gain\nécole;1.240,50 €;25%\nmill;−85;2\n",
        "name;cost;gain\nécole;1\xa0240,5;0,25\nmill;-85;2\n",
        '"name","cost","gain"\n"école","1,240.5","0.25"\n"mill","-85","2"',
        'name,cost,gain\nécole,"1240,5","0,25"\nmill,-85,2\n',
        " Name , COST ,Gain\n école , 1240.5 ,0.25\nmill, -85, 2.0E0\n",
        f"Plans for 2027\n\n{CLEAN}\n,,\n",
        f"Plans, second draft,,\n,,\n{CLEAN}",
        ",,,\n,name,cost,gain\n,école,1240.5,0.25\n,mill,-85,2\n",
        'name,cost,note,gain,\nécole,1240.5,"a, b\nc",0.25,\nmill,-85,,2,\n',
        FRAME.to_csv(),
        FRAME.set_index("name").rename_axis(None).to_csv(),
        workbook(
            [["Plans"], [], ["name", "cost", "gain"], ["école", 1240.5, 0.25], ["mill", -85, 2]]
        ),
    ],
    ids=lambda data: repr(data[:20]) if data[:2] != b"PK" else "xlsx",
)
def test_reads_as_the_clean_file(tmp_path, data):
    assert answer(loaded(tmp_path, data)) == ANSWER


@pytest.mark.parametrize(
    "given",
    [FRAME, FRAME.set_index("name"), FRAME.to_dict("list"), FRAME.set_index("name").to_dict()],
)
def test_a_frame_or_a_dict_in_place_of_the_file(given):
    assert answer(afm.loads(MODEL, parameters={"t": given})) == ANSWER


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (CLEAN.replace("-85", ""), "t.csv, row 3, column 'cost' is empty"),
        (CLEAN.replace("-85", "n/a"), "t.csv, row 3, column 'cost' holds 'n/a'"),
        (CLEAN.replace("1240", "1,240"), "t.csv, row 2: column 4 has a value but no header"),
        ("name;cost;gain\na;1.240;1\nb;85;2", "row 2, column 'cost': the mark in '1.240'"),
        (CLEAN + "Total,1155.5,2.25", "row 4: 'Total'"),
        (CLEAN.replace("cost", "costs"), "Did you mean 'costs'"),
        (CLEAN.replace("gain", "cost"), "names both column 2 of t.csv and column 3"),
        (CLEAN.partition("\n")[2], "header or the first row"),
        ("cost\n1,5\n2,25\n", "decimal commas"),
        (CLEAN.replace("mill", '"mill'), "not valid CSV"),
        ("\n\n", "no data"),
        (b"PK\x03\x04 and no more", "workbook"),
    ],
)
def test_what_is_unclear_is_an_error_with_its_place(tmp_path, data, words):
    with pytest.raises(afm.ProblemError) as caught:
        loaded(tmp_path, data)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("data", "text", "expected"),
    [
        ("1,2\n3,4.5", "t[1, 1] + len(t)", 6.5),
        ("1\n2\n3", "t[2]", 3),
        ("0.1;0.2", "t[0] + t[1]", 0.3),
        (",0,1\n0,5,6\n1,7,8", "t[0, 1] + len(t)", 8),
        (",5\n7,", "t[0, 1] + t[1, 0]", 12),
        (",Oslo,Bergen\nOslo,0,3\nBergen,4,0", "10 * t['Oslo', 'Bergen'] + t[1, 0]", 34),
        ("from,a,b,c\nx,1,2,3\ny,4,5,6", "10 * t['y', 'b'] + t[0, 2] + t['c']['y']", 59),
        ("id,cost\n7,1\n9,2", "t['id'][1] + sum(p for p in t)", 10),
        ("name,cost\na,1\na,2", "sum(t['cost'][p] for p in t)", 3),
        ("name,kind,cost\na,x,1\nb,y,2", "sum(t[p]['cost'] for p in t if t['kind'][p] == 'y')", 2),
        ('name,cost\na,"1,240"\nb,85', "sum(t['cost'])", 1325),
    ],
)
def test_shapes(tmp_path, data, text, expected):
    model = f"parameters: {{t: {{file: t.csv}}}}\nvariables: {{x: binary}}\nminimize: x + {text}"
    assert answer(loaded(tmp_path, data, model))[0] == expected


def test_a_repeated_name_shows_both_rows(tmp_path):
    with pytest.raises(afm.ProblemError, match=r"row 3 of t\.csv and row 4"):
        loaded(tmp_path, CLEAN + "mill,1,1", MODEL + "constraints:\n- x[0] <= t['cost']['mill']")


@posix
def test_paths_are_confined(tmp_path, monkeypatch):
    inside, outside = tmp_path / "inside", tmp_path / "secret.csv"
    inside.mkdir()
    outside.write_text(CLEAN, encoding="utf-8")
    (inside / "link.csv").symlink_to(outside)
    os.mkfifo(inside / "pipe.csv")
    monkeypatch.chdir(inside)
    refusals = {"../secret.csv": "outside", str(outside): "outside", "link.csv": "outside"}
    for path, words in (
        refusals | {"pipe.csv": "regular", ".": "regular", "no.csv": "cannot read"}
    ).items():
        with pytest.raises(afm.ProblemError, match=words):
            loaded(inside, "", MODEL.replace("t.csv", path))
    assert answer(loaded(inside, "", parameters={"t": str(outside)})) == ANSWER
    (inside / "t.csv").write_text(CLEAN, encoding="utf-8")
    with pytest.raises(afm.ProblemError, match="folder="):
        afm.loads(MODEL)
    assert answer(afm.loads(MODEL, folder=inside)) == ANSWER
    done = command("solve", "-", "--format", "json", stdin=MODEL, cwd=inside)
    assert json.loads(done.stdout)["objective"] == ANSWER[0]


def test_sizes_are_limited_after_unpacking_too(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "DATA_BYTES", 50_000)
    packed = io.BytesIO(workbook([[1]]))
    with zipfile.ZipFile(packed, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", " " * 10**6)
    for data in ("1\n" * 30_000, packed.getvalue()):
        with pytest.raises(afm.ProblemError, match="larger than"):
            loaded(tmp_path, data)


TOTAL = "parameters: {t: {file: t.csv}}\nvariables: {x: [0, 1]}\nminimize: x + sum(%s)"


def with_formula(*stored):
    """XlsxWriter stores 0 for a formula unless it is given the value."""
    with xlsxwriter.Workbook(saved := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, [1, 2])
        sheet.write_formula(2, 0, "=A1+A2", None, *stored)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (workbook([[1], ["=A1*2"], [3]]), "row 2, column 1 holds a formula"),
        (workbook([[1, "=A1*2"], [3, "=A2*2"]]), "row 1, column 2 holds a formula"),
        (with_formula(), "row 3, column 1 holds a formula"),
        (workbook([[1, "#REF!"], [3, 4]]), "row 1, column 2 holds '#REF!'"),
        ("#DIV/0!\n2\n3\n", "row 1, column 1 holds '#DIV/0!'"),
        ('1\n""\n3\n', "row 2, column 1 is empty"),
        ('1\n3\n""\n', "row 3, column 1 is empty"),
    ],
    ids=range(7),
)
def test_a_cell_without_a_value_never_vanishes(tmp_path, data, words):
    with pytest.raises(afm.ProblemError, match=words):
        loaded(tmp_path, data, TOTAL % "t")


@pytest.mark.parametrize(
    "data", [with_formula(3), "1\n\n2\n  \n3\n", '1,2\n""\n3,0\n'], ids=range(3)
)
def test_stored_values_and_empty_lines_still_read(tmp_path, data):
    assert answer(loaded(tmp_path, data, TOTAL % "t"))[0] == 6


def test_a_hidden_sheet_is_passed_over(tmp_path):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append([100, 200])
    book.create_sheet().append([1, 2])
    book.active.sheet_state, book.active = "hidden", 1
    book.save(saved)
    assert answer(loaded(tmp_path, saved.getvalue(), TOTAL % "t"))[0] == 3


@pytest.mark.parametrize("key", ["2026-03-01", "2026-03-01 00:00:00"])
def test_a_date_in_a_workbook_is_the_key_that_a_csv_file_has(tmp_path, key):
    data = workbook(
        [["day", "load"], [datetime.date(2026, 3, 1), 7], [datetime.date(2026, 3, 2), 9]]
    )
    assert answer(loaded(tmp_path, data, TOTAL % f"[t['load']['{key}']]"))[0] == 7
