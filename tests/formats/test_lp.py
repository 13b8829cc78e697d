import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

import afm_cli as afm
from afm_cli.support import limits

CLEAN = """\
Minimize
 cost: 9 x - 14 y - 6 b + [ 4 x ^ 2 + 2 x * y + 6 y ^ 2 ] / 2 + 17
Subject To
 cap: x + y + 4 b <= 4
 gap: x - y >= -5
 oval: [ x ^ 2 + x * y + y ^ 2 ] <= 6
Bounds
 -4 <= x <= 5
 y <= 6
Binaries
 b
Generals
 x y
End
"""
BEST = min(
    9 * x - 14 * y - 6 * b + 2 * x * x + x * y + 3 * y * y + 17
    for x in range(-4, 6)
    for y in range(7)
    for b in (0, 1)
    if x + y + 4 * b <= 4 and x - y >= -5 and x * x + x * y + y * y <= 6
)


def solved(text):
    return afm.solve(afm.loads(text, file="model.lp"))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "Minimize\n": "\\* a\nnote *\\\nmin ",
            "Subject To": "s.t.",
            "Generals": "GEN",
            "Binaries": "bin",
        },
        {"\n": " \\ End\r\n", " cap: ": "\t", " gap: ": ""},
        {" ^ ": "^", " * ": "*", " + ": "+", "4 b <= ": "4b=<", " / ": "/"},
        {"+ [ 4 x ^ 2 + 2 x * y + 6 y ^ 2 ]": "- [ -4 x * x - 2 x * y\n - 6 y ^2 ]"},
        {" x": " x[1,-2]", " y": " e1", " b": " flow(a,b).c#"},
        {"+ 17": "+ 17 one", "Bounds": "Bounds\n one = 1"},
        {
            "x - y >= -5": "-5 <= x - y <= 1e30",
            "y <= 6\nB": "1e15 >= y\nB",
            "-4 <= x <= 5": "x free\n x >= -4",
        },
        {"4 b <= 4": "2 b + 2 b + 1 <= 5", "Generals": "Semi-continuous\nGenerals"},
        {" cap: x + y + 4 b <= 4": " on: b = 1 -> x + y <= 0\n off: b = 0 -> x + y <= 4"},
        {"9 x": " + ".join(["0.9 x"] * 10)},
    ],
)
def test_other_spellings_of_one_model(changes):
    text = CLEAN
    for old, new in changes.items():
        text = text.replace(old, new)
    assert (solved(text).status, solved(text).objective) == ("optimal", BEST)


def test_a_real_variable_and_the_default_lower_bound():
    result = solved("max\n 2 x + k - y\nst\n x + 2 k <= 3.5\n x - k <= 1\ngeneral\n k\nend")
    assert (result.status, result.solution) == ("optimal", {"x": 1.5, "k": 1, "y": 0})


def test_crossed_bounds_are_infeasible():
    assert solved("min\n x\nst\nbounds\n x <= -2\ngeneral\n x\nend").broken == ("the bounds of x",)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("End", "SOS\n s: S1:: x:1 x:2\nEnd", 15, "in the set already"),
        ("End", "SOS\n s: x:1\nEnd", 15, "not an ordered set"),
        ("Subject To", "Maximize\n x\nSubject To", 4, "second objective"),
        (">= -5", ">= 2 y", 5, "one number on the right"),
        ("x + y + 4 b", "x y + 4 b", 4, "not a term"),
        ("y ^ 2 ] <=", "y ^ 3 ] <=", 6, "not a term"),
        ("y ^ 2 ] <=", "y ^ 2 <=", 6, "']' is missing"),
        ("y <= 6\nB", "y\nB", 9, "not a bound"),
        ("Minimize", "cost", 1, "starts with"),
    ],
)
def test_refused_with_the_line(old, new, line, words):
    with pytest.raises(afm.ProblemError) as caught:
        solved(CLEAN.replace(old, new))
    assert (caught.value.place.line, words in str(caught.value)) == (line, True)


def test_a_cut_off_file_is_never_a_smaller_problem():
    for end in range(len(CLEAN) - 1):
        with pytest.raises(afm.ProblemError):
            afm.loads(CLEAN[:end], file="model.lp")


def test_gzip_and_its_limit(tmp_path, monkeypatch):
    path = tmp_path / "model.LP.gz"
    path.write_bytes(packed := gzip.compress((CLEAN + " " * 10**5).encode()))
    assert (afm.load(path).name, afm.solve(afm.load(path)).objective) == ("model", BEST)
    monkeypatch.setattr(limits, "MODEL_BYTES", 10**4)
    with pytest.raises(afm.ProblemError, match="larger"):
        afm.load(path)
    path.write_bytes(packed[:30])
    with pytest.raises(afm.ProblemError, match="gzip"):
        afm.load(path)


@given(
    st.lists(
        st.tuples(
            st.integers(0, len(CLEAN)),
            st.sampled_from([*"[]^*/:<=+-.\n\\ e", "1e999", "inf", "\nend\n"]),
        ),
        max_size=3,
    )
)
def test_any_damage_is_read_or_refused(edits):
    text = CLEAN
    for at, fragment in edits:
        text = text[:at] + fragment + text[at + 1 :]
    try:
        outcome = afm.solve(afm.loads(text, file="model.lp"), max_evaluations=20).status
    except afm.ProblemError as error:
        outcome = error.cure
    assert outcome


@pytest.mark.parametrize(("arrow", "best"), [("->", 4), ("<-", 8), ("<->", 7)])
def test_an_indicator_goes_the_way_of_its_arrow(arrow, best):
    rows = (
        f"st\n c: b = 1 {arrow} x >= 3\n d: x + 9 b >= 4\nbounds\n x <= 9\ngeneral\n x\nbinary\n b"
    )
    cost = {"->": "x + 5 b", "<-": "x + 8 b", "<->": "x + 4 b"}[arrow]
    assert afm.solve(afm.loads(f"min\n {cost}\n{rows}\nend", file="a.lp")).objective == best


def test_members_with_equal_weights_keep_their_order():
    text = "max\n x + y + 3 z\nbounds\n x <= 5\n y <= 1\n z <= 1\nsos\n s: S2:: x:1 y:1 z:1\nend"
    assert afm.solve(afm.loads(text, file="a.lp")).objective == 6
