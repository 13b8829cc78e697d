"""What a Python function gets, and what the search leaves of its caller's surroundings."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from scipy import optimize
from threadpoolctl import threadpool_info, threadpool_limits

import afm_cli as afm
from tests.helpers import Spy, command, json_lines

REAL = {"min": 0, "max": 1, "type": "real"}


def test_a_real_is_a_float_and_a_numeric_key_a_number():
    spy = Spy(lambda *_: 0)
    file = {
        "parameters": {"price": {4: 90, 0.5: 10, "oak": 1}},
        "variables": {"r": REAL, "pinned": REAL | {"min": 1}, "n": [0, 1]}
        | {"half": {"min": 0, "max": 1, "step": 0.5}},
        "minimize": "f(r, pinned, half, n, price)",
    }
    afm.solve(afm.load(file, functions={"f": spy}), max_calls=5)
    assert {tuple(map(type, call[:4])) for call in spy.calls} == {(float, float, float, int)}
    assert spy.calls[0][4] == {4: 90, 0.5: 10, "oak": 1}


def logged_run(tmp_path, code, problem):
    (tmp_path / "code.py").write_text(code)
    words = "--functions", "code.py", "--calls", "log.jsonl", "--format", "json", "--no-noisy"
    (result,) = json_lines(command("solve", "-", *words, stdin=problem, cwd=tmp_path).stdout)
    return result


def test_a_log_that_holds_whole_floats_as_ints_still_matches(tmp_path):
    run = tmp_path, "def f(x): return x", "variables: {x: {values: [0, 0.5, 1]}}\nminimize: f(x)"
    assert logged_run(*run)["calls"] == 3
    log = tmp_path / "log.jsonl"
    log.write_text(log.read_text().replace(".0]", "]"))
    assert [1] in [json.loads(line)["arguments"] for line in log.read_text().splitlines()]
    assert logged_run(*run)["calls"] == 0


def test_a_number_of_any_length_is_logged_and_read_again(tmp_path):
    run = tmp_path, "def f(x): return 10**(5000*x)", "variables: {x: [0, 1]}\nmaximize: log10(f(x))"
    results = [logged_run(*run) for _ in range(2)]
    assert [(each["objective"], each["calls"]) for each in results] == [(5000, 2), (5000, 0)]


def test_a_function_may_itself_use_cobyqa_and_afm():
    def inner(x):
        by_scipy = optimize.minimize(lambda y: 0, [0], method="COBYQA", options={"maxfev": 3})
        return (x[0] - 0.3) ** 2 + by_scipy.fun + afm.minimize(abs, [(-1, 1)], max_calls=2).fun

    assert afm.minimize(inner, [(0, 1)], max_calls=40).x[0] == pytest.approx(0.3, abs=1e-3)


def test_concurrent_solves_give_blas_its_threads_back():
    def solve(seed):
        return afm.minimize(
            optimize.rosen, [(-5, 5)] * 3, integrality=True, max_calls=40, seed=seed
        )

    with threadpool_limits(2, "blas"), ThreadPoolExecutor(3) as pool:
        before = threadpool_info()
        list(pool.map(solve, range(3)))
        assert threadpool_info() == before


def test_bounds_past_1e15_are_kept():
    result = afm.minimize(lambda x: (x[0] / 1e16 - 5) ** 2, [(1e15, 1e17)], max_calls=40)
    assert result.x[0] == pytest.approx(5e16, rel=1e-3)
