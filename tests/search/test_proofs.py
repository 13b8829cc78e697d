from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import afm_cli as afm
from afm_cli.formats import bundled
from tests import reference
from tests.helpers import ENDLESS


def assert_matches_brute_force(case, result, top):
    expected = case.ranking()[:top]
    assert result.status == ("optimal" if expected else "infeasible")
    assert result.solutions_proved
    found = [each.objective for each in result.solutions]
    assert found == pytest.approx([float(value) for value in expected], rel=1e-11, abs=1e-11)
    assert len({str(each.solution) for each in result.solutions}) == len(expected)
    for each in result.solutions:
        values = [Fraction(str(value)) for value in each.solution.values()]
        assert float(case.objective_at(values)) == pytest.approx(each.objective, rel=1e-11)


@given(reference.cases(), st.integers(1, 6))
def test_status_objective_and_top_match_brute_force(case, top):
    assert_matches_brute_force(case, afm.solve(reference.loaded(case), prove=True, top=top), top)


@given(reference.cases(longest=12), st.integers(1, 3))
def test_a_proof_after_the_papers_method_matches_brute_force(case, top):
    result = afm.solve(reference.loaded(case), method="paper", prove=True, top=top)
    assert_matches_brute_force(case, result, top)


@pytest.mark.parametrize(
    ("name", "best"),
    [("p1", -3250), ("p2", -1), ("p3", -310), ("p4", 0), ("p5", 3), ("p6", 0), ("p7", 0)],
)
def test_the_papers_problems_are_proved(name, best):
    result = afm.solve(afm.load(bundled.example(name)), prove=True)
    assert (result.status, result.objective, result.bound) == ("optimal", best, best)


def test_the_margin_tells_the_best_gear_trains_apart():
    result = afm.solve(afm.load(bundled.example("gear-train")), prove=True, top=5)
    assert [f"{each.objective:.1e}" for each in result.solutions] == ["2.7e-12"] * 4 + ["2.3e-11"]
    assert result.solutions_proved


@pytest.mark.parametrize(
    ("objective", "constraint", "best"),
    [
        ("10^17 + (x - 37)^2", "x >= 0", 37),
        ("(x + 2^60) - 2^60 + 50*(x < 9)", "x >= 0", 9),
        ("1e-30 * abs(x - 61)", "x >= 0", 61),
        ("1e-30 * abs(1/(x + 1) - 1/62)", "x >= 0", 61),
        ("x", "(2^53 + x) % 2 == 1 and x > 4", 5),
        ("x", "(x + 10^9)^2 == 1000000042^2", 42),
        ("-x", "3^x <= 3^60 - 1", 59),
    ],
)
def test_what_floats_cannot_see_is_settled_exactly(objective, constraint, best):
    file = {"variables": {"x": [0, 100]}, "minimize": objective, "constraints": [constraint]}
    result = afm.solve(afm.load(file), prove=True)
    assert (result.status, result.solution) == ("optimal", {"x": best})


def test_bounds_past_2_to_the_53_stay_exact():
    file = {"variables": {"x": [2**60, 2**60 + 50]}, "maximize": "x", "constraints": ["x % 7 == 3"]}
    best = max(x for x in range(2**60, 2**60 + 51) if x % 7 == 3)
    assert afm.solve(afm.load(file)).solution == {"x": best}


def test_overflow_means_no_claim():
    result = afm.solve(afm.load({"variables": {"x": [0, 1000]}, "maximize": "exp(x)"}), prove=True)
    assert (result.status, result.solution, result.bound) == ("feasible", {"x": 709}, None)


def test_a_part_that_underflows_is_worked_out():
    problem = afm.load({"variables": {"x": [700, 800]}, "minimize": "log(exp(-x))"})
    result = afm.solve(problem, prove=True)
    assert (result.status, result.objective) == ("optimal", -800)


def test_a_point_that_only_rounding_rejects_is_found():
    file = {"variables": {"x": [0, 9]}, "constraints": ["sqrt(x)^2 == 2"], "tolerance": 0}
    assert afm.solve(afm.load(file), prove=True, max_evaluations=5000).solution == {"x": 2}


def test_a_divisor_too_small_for_a_float():
    problem = afm.load({"variables": {"x": [0, 9]}, "minimize": "1e-300 * x / 1e-400"})
    assert afm.solve(problem).solution == {"x": 0}


def test_a_constraint_that_is_undefined_everywhere():
    problem = afm.load({"variables": {"x": [0, 9]}, "constraints": ["x > 1 and x <= 1/0"]})
    assert afm.solve(problem).status == "infeasible"


def test_an_unfinished_proof_reports_a_true_bound():
    result = afm.solve(afm.loads(ENDLESS), prove=True, max_evaluations=300_000)
    assert (result.status, result.stop_reason) == ("feasible", "max_evaluations")
    assert result.bound <= 4 <= result.objective  # four of its sums have an odd number of terms


@given(reference.cases(longest=12), st.integers(1, 600))
def test_a_budget_never_makes_a_claim_false(case, budget):
    result = afm.solve(reference.loaded(case), max_evaluations=budget)
    ranking, sign = case.ranking(), -1 if result.maximize else 1
    assert result.evaluations <= budget
    assert result.status != "infeasible" or not ranking
    if ranking and result.bound is not None:
        assert sign * (result.bound - ranking[0]) <= 1e-9 * max(1, abs(ranking[0]))


def test_top_without_an_objective_lists_feasible_points():
    problem = afm.load({"variables": {"x": [1, 999], "y": [1, 999]}, "constraints": ["x*y == 720"]})
    solutions = [each.solution for each in afm.solve(problem, top=10).solutions]
    assert len({point["x"] for point in solutions}) == 10
    assert all(point["x"] * point["y"] == 720 for point in solutions)


def test_top_is_filled_and_not_called_proved_without_a_proof():
    result = afm.solve(afm.loads(ENDLESS), top=5, max_evaluations=100_000)
    assert len({str(each.solution) for each in result.solutions}) == 5
    assert result.solutions_proved is False
