"""No proof rests on a value that a Python function would not give again."""

import random
import time

import pytest

import afm_cli as afm


def solved(function, expression="f(x)", **options):
    model = {"variables": {"x": [0, 5]}, "minimize": expression}
    return afm.solve(afm.load(model, functions={"f": function}), **options)


def noisy():
    rng = random.Random(0)
    return lambda x: (x - 3) ** 2 + x * rng.gauss(0, 0.1)


def test_a_random_function_is_found_out():
    result = solved(noisy(), max_calls=80)
    assert (result.status, result.solution) == ("feasible", {"x": 3})
    assert result.standard_error and "as with --noisy" in result.warnings[0]


def test_the_test_costs_one_call_and_can_be_skipped():
    assert solved(lambda x: x + 0.5, prove=True).calls == 7
    assert solved(lambda x: x + 0.5, prove=True, noisy=False).calls == 6


def test_only_the_numbers_that_the_model_takes_must_repeat():
    result = solved(lambda x: {"cost": x + 0.5, "took": time.perf_counter()}, "f(x)['cost']")
    assert result.status == "optimal"


def test_a_proof_of_a_random_function_is_refused():
    with pytest.raises(afm.ProblemError, match="two values, and for --prove"):
        solved(noisy(), prove=True)


def test_a_log_is_tested_before_it_is_trusted(tmp_path):
    best, log = [1], tmp_path / "calls.jsonl"

    def distance(x):
        return abs(x - best[0]) + 0.5

    assert solved(distance, calls=log).status == "optimal"
    assert solved(distance, calls=log).calls == 1
    best[0], before = 4, log.read_bytes()
    with pytest.raises(afm.ProblemError, match="out of date"):
        solved(distance, calls=log)
    assert log.read_bytes() == before


def test_a_failed_call_leaves_no_proof(tmp_path):
    for _ in "a fresh run", "and one from its log":
        result = solved(lambda x: x + 0 / x, on_error="skip", prove=True, calls=tmp_path / "log")
        assert (result.status, result.objective, result.bound) == ("feasible", 1, None)
