"""Calls in threads, on an executor and by the caller; failures; and what is kept of them."""

import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import pytest

import afm_cli as afm

WING = {
    "variables": {"span": [1, 40], "ribs": [0, 30]},
    "minimize": "drag(span, ribs) + 3*ribs",
    "constraints": ["ribs <= span"],
}
BEST = {"span": 17, "ribs": 7}


def drag(span, ribs):
    return (span - 17) ** 2 + 200 / (ribs + 1)


def wing(function=drag):
    return afm.load(WING, functions={"drag": function})


def failing_at(count, error):
    calls = []

    def function(span, ribs):
        calls.append(span)
        if len(calls) == count:
            raise error
        return drag(span, ribs)

    return function


def told(problem, functions, at_once, **options):
    """The newest call is told first, so some stay out to the end."""
    out = deque()
    with afm.AskTell(problem, noisy=False, **options) as search:
        while True:
            while len(out) < at_once and (call := search.ask()):
                out.append(call)
            if not out:
                return search.result
            call = out.pop()
            search.tell(call, functions[call.function](*call.arguments, **call.keywords))


def test_asking_for_one_at_a_time_takes_the_path_of_solve():
    result = told(afm.load(WING, functions=["drag"]), {"drag": drag}, 1, max_calls=40, seed=3)
    assert result.history == afm.solve(wing(), max_calls=40, seed=3, noisy=False).history
    assert (result.solution, result.stop_reason) == (BEST, "max_calls")


def test_any_number_may_be_out_and_none_repeats():
    with afm.AskTell(afm.load(WING, functions=["drag"]), max_calls=50) as search:
        calls = list(iter(search.ask, None))
        for call in calls[:30]:
            search.tell(call, drag(*call.arguments))
        with pytest.raises(ValueError, match="only once"):
            search.tell(calls[0], 1)
    assert len({tuple(call.arguments) for call in calls}) == 50
    assert search.result.objective == min(
        drag(*c.arguments) + 3 * c.arguments[1] for c in calls[:30]
    )


@pytest.mark.parametrize("at_once", [1, 5])
def test_a_proof_waits_for_every_call_of_every_round(at_once):
    functions = {"f": lambda a, b: (7 * a + 3 * b) % 11, "g": lambda a, b: (a * b) % 4}
    model = {"variables": {"a": [0, 5], "b": [0, 5]}, "maximize": "f(a, b) + a/10"}
    problem = afm.load(model | {"constraints": ["g(a, b) == 1"]}, functions=list(functions))
    points = [(a, b) for a, b in product(range(6), repeat=2) if a * b % 4 == 1]
    result = told(problem, functions, at_once)
    assert result.objective == max(functions["f"](a, b) + a / 10 for a, b in points)
    assert (result.status, result.calls) == ("optimal", 36 + len(points))


def test_reals_are_polished_with_several_calls_out():
    model = {"variables": {"x": {"min": -5, "max": 5, "type": "real"}, "n": [0, 9]}}
    problem = afm.load(model | {"minimize": "f(x, n)"}, functions=["f"])
    result = told(problem, {"f": lambda x, n: (x - 1.23456) ** 2 + (n - 4) ** 2}, 4, max_calls=120)
    assert result.objective < 1e-8


@pytest.mark.parametrize("has_executor", [False, True])
def test_as_many_calls_as_asked_for_run_at_once(has_executor):
    meeting, calls = threading.Barrier(4, timeout=30), []

    def function(span, ribs):
        calls.append(span)
        if len(calls) <= 4:
            meeting.wait()
        return drag(span, ribs)

    with ThreadPoolExecutor(4) as pool:
        executor = pool if has_executor else None
        result = afm.solve(wing(function), parallel=4, max_calls=90, executor=executor)
    assert (result.solution, result.calls, len(calls)) == (BEST, 90, 90)


@pytest.mark.parametrize("error", [ValueError("mesh"), KeyboardInterrupt()])
@pytest.mark.parametrize("parallel", [1, 3])
def test_after_an_exception_the_best_point_can_be_had(error, parallel):
    with pytest.raises(type(error)) as raised:
        afm.solve(wing(failing_at(12, error)), parallel=parallel)
    result = raised.value.result
    paid = [each for each in result.history if not each.error]
    assert result.objective == pytest.approx(min(r.value + 3 * r.arguments[1] for r in paid))


def test_skipped_failures_are_steered_away_from():
    def function(span, ribs):
        return drag(span, ribs) if span < 20 else 1 / 0

    result = afm.solve(wing(function), on_error="skip", max_calls=100)
    assert result.solution == BEST and 0 < result.failed_calls < 50  # at random, 71 would
    assert "ZeroDivisionError" in result.warnings[0]


@pytest.mark.parametrize(("max_calls", "made"), [(None, 30), (5, 5)])
def test_it_stops_if_every_call_fails(max_calls, made):
    with pytest.raises(ZeroDivisionError) as raised:
        afm.solve(wing(lambda *_: 1 / 0), on_error="skip", max_calls=max_calls)
    assert raised.value.result.calls == made and f"all {made} calls" in raised.value.result.error


def test_a_log_outlives_the_mending_of_its_function(tmp_path):
    log = tmp_path / "calls.jsonl"
    first = afm.solve(
        wing(failing_at(9, ValueError())), on_error="skip", max_calls=20, noisy=False, calls=log
    )
    with pytest.raises(afm.ProblemError, match="keep_calls"):
        afm.solve(wing(), calls=log)
    second = afm.solve(wing(), max_calls=20, noisy=False, calls=log, keep_calls=True)
    repeated = [r.arguments for r in second.history if r.point in [e.point for e in first.history]]
    assert repeated == [first.history[8].arguments]


def test_a_name_alone_cannot_be_solved():
    with pytest.raises(afm.ProblemError, match="AskTell"):
        afm.solve(afm.load(WING, functions=["drag"]))


def test_minimize_takes_scipys_keywords():
    def bowl(x):
        return ((x - 3) ** 2).sum()

    def until_below_five(intermediate_result):
        return intermediate_result.fun < 5

    box = {"bounds": [(-20, 20)] * 3, "integrality": True, "max_calls": 150}
    stopped = afm.minimize(bowl, **box, callback=until_below_five, rng=1, time_limit=60)
    assert stopped.fun < 5 and stopped.nfev < 100 and "callback" in stopped.message
    assert (
        afm.minimize(bowl, **box, workers=3).fun == afm.minimize(bowl, **box, workers=map).fun == 0
    )
