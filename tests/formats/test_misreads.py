"""Files that YAML or the parser could take for another problem than the one meant."""

import gc
import threading

import pytest
import yaml

import afm_cli as afm
from afm_cli.formats.yaml import document
from afm_cli.support.memory import collector_paused

HEAD = "variables: {a: binary, b: binary, x: [0, 9], y: [0, 9]}\n"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("constraints:\n  - x <= 9\n    - alldifferent(x, y)", 3, "one constraint or two"),
        ("constraints:\n  - alldifferent(x, y)\n    - x <= 3", 3, "one constraint or two"),
        ("minimize: x\n  - y <= 3", 2, "part of the objective"),
        ("parameters:\n  p:\n    - 1\n      - 2", 4, "one entry or several"),
        ("parameters: {p: [1 -2, 3]}", 2, "one entry or several"),
        ("constraints:\n  - if a == 1: x <= 3", 3, "always applies"),
        ("constraints:\n  if a: x <= 3", 3, "always applies"),
        ("constraints:\n  - a == 1: x <= 3", 3, "always applies"),
        ("constraints:\n  for i in range(3): x <= 3", 3, "always applies"),
        ("definitions:\n  gain: x\n  maximize: gain", 4, "indented under"),
        ("constraints:\n  cap: x <= 3\n  maximize: x > 1", 4, "indented under"),
        ("description: |\n  A plan.\n  maximize: x", 2, "indented under"),
        ("maximize: 10*not a + 5*not b", 2, "brackets"),
        ("maximize: not a + b", 2, "brackets"),
        *((f"maximize: {text}", 2, "0.05") for text in ("x*5% + 10", "x*5%-1", "5% * x", "x*5%")),
        ("parameters: {due: 2025-03}", 2, "date"),
        ("parameters: {p: [1-5, 8]}", 2, "range"),
        ("maximize: (a and 50)", 2, "1 or 0"),
        ("parameters: {fee: 50}\nmaximize: (a and fee)", 3, "1 or 0"),
        ("constraints: [x == 1 or 2]", 2, "1 or 0"),
    ],
)
def test_refused_with_the_line_and_the_cure(text, line, words):
    with pytest.raises(afm.ProblemError) as caught:
        afm.loads(HEAD + text)
    assert caught.value.place.line == line
    assert words in f"{caught.value.cause} {caught.value.cure}"


def test_a_catalogue_for_each_entry_is_refused():
    with pytest.raises(afm.ProblemError, match="list of lists"):
        afm.loads("variables:\n  x: {size: 2, values: [[1, 2], [10, 20]]}")


@pytest.mark.parametrize(
    ("text", "objective"),
    [
        ("maximize: x % 7 + x%2 + y % -3", 6),
        ("maximize: 10-1", 9),
        ("maximize: x\nconstraints:\n  - 2*x\n    - y <= 1", 5),
        ("maximize: x\nconstraints:\n  - x <= 3\n    + y - 9", 3),
        ("maximize: x\n  - (y > 3)", 9),
        ("maximize: (x and y) + (a or 0) + 10*not b", 12),
        ("maximize: sum(x for w in [0, 5] if w and 1 < 2)", 9),
        ("maximize: x\nconstraints:\n  for safety: x <= 3\n  if needed: x <= 2", 2),
    ],
)
def test_sound_files_keep_their_meaning(text, objective):
    assert afm.solve(afm.loads(HEAD + text)).objective == objective


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("variables: {x: binary}\ndefinitions: {cap: x <= 0}\nminimize: x", "no constraint"),
        ("variables: {x: binary}\nparameters: {tolerance: 1}\nminimize: x", "no effect"),
        ("variables: {x: [0, 2], y: [0, 2]}\nconstraints: [x != 1 != y]", "alldifferent"),
    ],
)
def test_a_legitimate_but_doubtful_reading_gets_a_warning(text, words):
    (warning,) = afm.loads(text).warnings
    assert words in warning


@pytest.mark.parametrize(
    "text", ["x\t+ 1", "\tx", '"x \\q"', '"\\ud800"', '"\\Uffffffff"', "x\t# c"]
)
def test_libyaml_changes_nothing(text, monkeypatch):
    def outcome():
        try:
            return afm.solve(afm.loads(f"{HEAD}maximize: {text}")).objective
        except afm.ProblemError:
            return "refused"

    expected = outcome()
    monkeypatch.setattr(document, "_LOADER", yaml.BaseLoader)
    assert outcome() == expected


def test_a_huge_number_in_a_dict():
    with pytest.raises(afm.ProblemError, match="too large"):
        afm.load({"variables": {"x": [0, 10**5000]}})


def test_overlapping_loads_leave_the_collector_on():
    entered, leave = threading.Event(), threading.Event()

    def load():
        with collector_paused():
            entered.set()
            leave.wait()

    other = threading.Thread(target=load)
    with collector_paused():
        other.start()
        entered.wait()
    leave.set()
    other.join()
    assert gc.isenabled()


@pytest.mark.parametrize(
    ("written", "entry"),
    [
        ("[i*i for i in range(4)]", "t[k]"),
        ("[(i*i) for i in range(4)]", "t[k]"),
        ("{a: &a [i*i for i in range(4)], b: *a}", "t['b'][k]"),
        ("[[i for i in range(4)], [i*i for i in range(4)]]", "t[1, k]"),
        ("[i for i in range(4), i*i for i in range(4)]", "t[1, k]"),
        ("['i*i for i in range(4)']", "t[0, k]"),
        ("\n    - i*i for i in range(4)", "t[0, k]"),
    ],
)
def test_a_comprehension_without_quotes_is_one_list(written, entry):
    text = f"parameters:\n  t: {written}\nvariables: {{k: [0, 3]}}\nmaximize: {entry}"
    assert afm.solve(afm.loads(text)).objective == 9
