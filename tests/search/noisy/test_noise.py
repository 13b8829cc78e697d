"""Under noise the printed value is a mean of fresh calls, and nothing is claimed."""

import random
from statistics import fmean, stdev

import pytest

import afm_cli as afm

BOWL = {"variables": {"a": [0, 30], "b": [0, 30]}, "minimize": "f(a, b)"}


def bowl(a, b):
    return ((a - 11) ** 2 + (b - 19) ** 2) / 50


def noisy_bowl(seed):
    rng = random.Random(seed)
    return afm.load(BOWL, functions={"f": lambda a, b: bowl(a, b) + rng.gauss(0, 0.5)})


@pytest.mark.parametrize("parallel", [1, 4])
def test_the_objective_is_the_mean_of_the_last_calls(parallel):
    result = afm.solve(noisy_bowl(0), noisy=True, max_calls=100, parallel=parallel)
    fresh = result.history[-20:]
    assert {tuple(each.arguments) for each in fresh} == {tuple(result.solution.values())}
    values = [each.value for each in fresh]
    assert result.objective == pytest.approx(fmean(values))
    assert result.standard_error == pytest.approx(stdev(values) / 20**0.5)
    assert (result.status, result.bound, result.calls) == ("feasible", None, 100)
    assert bowl(**result.solution) < 0.5


@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_rule_is_judged_by_its_mean(seed):
    rng = random.Random(seed)
    model = {"variables": {"n": [4, 12]}, "minimize": "n", "constraints": ["wait(n) <= 5"]}
    problem = afm.load(model, functions={"wait": lambda n: 18 / (n - 3.9) * rng.uniform(0.6, 1.4)})
    result = afm.solve(problem, noisy=True, seed=seed)
    assert (result.status, result.solution) == ("feasible", {"n": 8})


def test_a_log_is_learnt_from_but_its_samples_are_not_fresh(tmp_path):
    options = {"noisy": True, "max_calls": 40, "calls": tmp_path / "log"}
    first, second = afm.solve(noisy_bowl(0), **options), afm.solve(noisy_bowl(1), **options)
    assert first.calls == second.calls == 40
    assert second.objective == pytest.approx(fmean(each.value for each in second.history[-8:]))


def test_a_report_shows_the_means():
    rng = random.Random(0)
    model = BOWL | {"minimize": "f(a, b)[0]", "reports": {"r": {"columns": {"c": "f(a, b)[1]"}}}}
    problem = afm.load(model, functions={"f": lambda a, b: [bowl(a, b), rng.random()]})
    result = afm.solve(problem, noisy=True, max_calls=40)
    own = [r.value[1] for r in result.history if r.arguments == list(result.solution.values())]
    assert result.reports == {"r": [{"c": pytest.approx(fmean(own))}]}


def test_what_needs_exact_values_is_refused():
    with pytest.raises(afm.ProblemError, match="--noisy does not go with --prove"):
        afm.solve(noisy_bowl(0), noisy=True, prove=True)


def test_an_interrupt_before_the_fresh_calls_gives_the_mean_so_far():
    calls = []

    def impatient(a, b):
        if len(calls) == 30:
            raise KeyboardInterrupt
        calls.append((a, b))
        return bowl(a, b)

    with pytest.raises(KeyboardInterrupt) as interrupt:
        afm.solve(afm.load(BOWL, functions={"f": impatient}), noisy=True, max_calls=100)
    result = interrupt.value.result
    assert result.stop_reason == "interrupted" and tuple(result.solution.values()) in calls
    assert result.objective == pytest.approx(bowl(**result.solution))


def test_a_small_budget_is_not_spent_on_the_first_design_alone():
    result = afm.solve(noisy_bowl(0), noisy=True, max_calls=6)
    assert result.calls == 6 and result.history[-1].arguments == result.history[-2].arguments


def test_it_ends_if_no_point_needs_a_call():
    file = BOWL | {"minimize": "f(a, b) if a > b + 30 else a + b"}
    result = afm.solve(afm.load(file, functions={"f": bowl}), noisy=True)
    assert (result.calls, result.objective) == (0, 0)
