"""Empty cells, empty tables, Accounting format, and arrays over a long table."""

import pytest

import afm_cli as afm

HOURS = "job,lathe,mill\naxle,4,\ncover,,3\nhub,5,2\n"
LANES = "mill,shop,cost\nnorth,a,4\nnorth,b,6\nsouth,b,3\n"


def solved(folder, table, options, model, **more):
    (folder / "t.csv").write_text(table)
    text = f"parameters:\n  t: {{file: t.csv{options}}}\n{model}"
    return afm.solve(afm.loads(text, folder=folder, **more))


ASSIGNMENT = """
variables: {on: {over: t, choices: [lathe, mill]}}
minimize: sum(t[j, on[j]] for j in t)
"""


@pytest.mark.parametrize(("blank", "hours"), [("undefined", 9), ("0", 2), ("3.5", 8.5)])
def test_the_user_says_what_a_blank_means(tmp_path, blank, hours):
    assert solved(tmp_path, HOURS, f", blank: {blank}", ASSIGNMENT).objective == hours


def test_an_unexplained_blank_names_the_choices(tmp_path):
    with pytest.raises(afm.ProblemError, match=r"(?s)is empty.*blank: inf.*blank: undefined"):
        solved(tmp_path, HOURS, "", ASSIGNMENT)


@pytest.mark.parametrize(
    ("options", "most", "rule"),
    [
        (", blank: inf", "9", "x[j] <= t['lathe'][j] for j in t"),
        (", blank: inf", "9", "x[j] <= min(20, t['lathe'][j]) for j in t"),
        (", blank: inf", "\"t['lathe']\"", "x['cover'] <= 9"),
        ("", "9", "x[j] <= t['lathe'][j] for j in t if t['lathe'][j] != ''"),
    ],
)
def test_a_blank_may_be_no_limit(tmp_path, options, most, rule):
    model = f"variables: {{x: {{over: t, min: 0, max: {most}}}}}\nmaximize: sum(x)\n"
    result = solved(tmp_path, HOURS, options, f"{model}constraints:\n  - {rule}")
    assert result.solution == {"x": {"axle": 4, "cover": 9, "hub": 5}}


@pytest.mark.parametrize("options", ["", ", key: order", ", key: [order, day]"])
def test_a_table_may_have_no_rows(tmp_path, options):
    model = """
variables: {take: {over: t, type: binary}, spare: {size: 0, min: 0, max: 1}, y: [1, 3]}
minimize: y + sum(take) + len(t) + sum(spare) + sum(1 for each in t)
constraints: y >= 2 for each in t
"""
    result = solved(tmp_path, "order,day,kg\n", options, model)
    assert (result.status, result.objective) == ("optimal", 1)


def test_brackets_are_negative_and_a_dash_is_zero(tmp_path):
    table = 'what,amount\nkiln," $(1,200.50)"\nlease, $-   \nsale," $2,000.00 "\n'
    model = "variables: {x: [1, 1]}\nminimize: x*sum(t['amount'])"
    assert solved(tmp_path, table, "", model).objective == 799.5


SENDING = """
variables: {send: {over: [t, 2], min: 0, max: "t['cost']"}}
maximize: sum(send[m, s, 1] for m, s in t) - sum(send[m, 'b', 0] for m in ['north', 'south'])
constraints: send[m, 'a', 0] == 1 for m in ['north', 'south'] if (m, 'a') in t
"""


def test_an_array_over_a_long_table_has_an_entry_for_each_row(tmp_path):
    expected = {"send": {"north": {"a": [1, 4], "b": [0, 6]}, "south": {"b": [0, 3]}}}
    assert solved(tmp_path, LANES, ", key: [mill, shop]", SENDING).solution == expected
    again = solved(tmp_path, LANES, ", key: [mill, shop]", SENDING, start=expected)
    assert again.steps[0].solution == expected


def test_a_test_for_a_row_is_one_look_up(tmp_path):
    rows = "".join(f"s{s},t{t},1\n" for s in range(200) for t in range(s % 7, 70, 7))
    pairs = "count((s, u) in t for s in people for u in topics)"
    lists = {"people": "s", "topics": "t"}
    names = "".join(
        f"  {name}: [{', '.join(f'{letter}{k}' for k in range(200 if letter == 's' else 70))}]\n"
        for name, letter in lists.items()
    )
    model = f"{names}variables: {{x: [1, 1]}}\nminimize: x*{pairs}"
    assert solved(tmp_path, f"who,what,rank\n{rows}", ", key: [who, what]", model).objective == 2000
