import pytest

import afm_cli as afm
from tests.helpers import ENDLESS, without_times

SHIFTED = (
    "variables: {x: {size: %s}}\ndefinitions: {z: 'x[i] - i for i in range(len(x))'}\nminimize: "
)


@pytest.mark.parametrize(
    "text",
    [
        SHIFTED % "8, min: -9, max: 9, step: 0.01" + "sum(t^2 + 10 - 10*cos(2*pi*t) for t in z)",
        SHIFTED % "4, min: -9, max: 9, step: 0.01"
        + "sum(50*abs(z[i+1] - 2*z[i]) + abs(z[i]) for i in range(3))",
        SHIFTED % "3, min: -1e12, max: 1e12" + "sum(abs(t - 123456789) for t in z)",
        SHIFTED % "30, min: -5, max: 35"
        + "sum(100*(z[i+1] - z[i]^2)^2 + (1 - z[i])^2 for i in range(29))",
    ],
    ids=["rugged", "narrow valley", "wide", "chain"],
)
def test_landscapes_with_a_known_minimum_of_zero(text):
    assert afm.solve(afm.loads(text)).objective == pytest.approx(0, abs=1e-9)


def test_equalities_among_many_binaries():
    n = 9
    problem = afm.load(
        {
            "parameters": {"n": n},
            "variables": {"x": {"size": [n, n], "min": 0, "max": 1}},
            "maximize": "sum(i * j * x[i, j] for i in range(n) for j in range(n))",
            "constraints": [
                "sum(x[i]) == 1 for i in range(n)",
                "sum(x[:, j]) == 1 for j in range(n)",
            ],
        }
    )
    best = sum(i * i for i in range(n))  # by the rearrangement inequality
    assert afm.solve(problem, target=best).objective == best


def test_a_seed_fixes_the_result_and_the_count():
    problem = afm.loads(ENDLESS)
    first, again, other = (without_times(afm.solve(problem, seed=s).to_dict()) for s in (1, 1, 2))
    assert first == again
    assert first["stop_reason"] == "no_escape"
    assert first["evaluations"] != other["evaluations"]


def test_steps_improve_and_a_budget_is_used_in_full():
    result = afm.solve(afm.loads(ENDLESS), max_evaluations=200_000)
    objectives = [step.objective for step in result.steps]
    assert objectives == sorted(set(objectives), reverse=True)
    assert result.evaluations == 200_000
    assert result.evaluations_to_best == result.steps[-1].evaluations


@pytest.mark.parametrize("method", ["extended", "paper", "dfma", "dfmb"])
def test_every_method_heeds_the_clock_and_the_observer(method):
    class Impatient(afm.Observer):
        def wants_stop(self):
            return True

    file = {"variables": {"x": {"size": 40, "min": 0, "max": 10**12}}, "minimize": "sin(sum(x))"}
    file["minimize"] += " + sum(sin(t) for t in x)"
    problem = afm.load(file, start={"x": 10**11})  # no walk from here reaches a vertex and ends
    assert afm.solve(problem, method=method, time_limit=0.05).stop_reason == "time_limit"
    stopped = afm.solve(problem, method=method, observer=Impatient())
    assert (stopped.stop_reason, stopped.status) == ("interrupted", "feasible")


def test_with_no_feasible_point_it_names_what_the_closest_breaks():
    file = {
        "variables": {"x": {"size": 30, "min": 0, "max": 99}},
        "constraints": {"odd": "sum(t*(t + 1) for t in x) == 1001", "easy": "x[0] >= 3"},
    }
    result = afm.solve(afm.load(file), max_evaluations=500_000)
    assert (result.status, result.solution, result.broken) == ("unknown", None, ("odd",))


@pytest.mark.parametrize(
    "options",
    [{"method": "best"}, {"seed": -1}, {"top": 0}, {"time_limit": float("nan")}, {"seed": 1.5}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        afm.Options(**options)
