"""Calls made and the value reached in a fixed time, on a function that sleeps, beside Optuna."""

import time
from statistics import median

import click
import numpy as np

import afm_cli as afm

_SIZE, _REACH = 6, 20
_OPTIMUM = np.array([3, -7, 11, 5.3, -2.6, 8.1])
_KINDS = {f"x{j}": "integer" if j < _SIZE / 2 else "real" for j in range(_SIZE)}


def _slow(x: list[float], pause: float) -> float:
    time.sleep(pause)
    offsets = np.array(x) - _OPTIMUM
    return float(np.square(offsets.cumsum()).sum() + np.abs(offsets).sum())


def _afm(workers: int, seed: int, limit: float, pause: float) -> tuple[int, float]:
    variables = {x: {"min": -_REACH, "max": _REACH, "type": kind} for x, kind in _KINDS.items()}
    model = {"variables": variables, "minimize": f"slow([{', '.join(_KINDS)}], {pause})"}
    problem = afm.load(model, functions={"slow": _slow})
    result = afm.solve(problem, parallel=workers, seed=seed, time_limit=limit)
    assert result.calls and result.objective is not None
    return result.calls, result.objective


def _optuna(workers: int, seed: int, limit: float, pause: float) -> tuple[int, float]:
    import optuna

    def value(trial: optuna.Trial) -> float:
        suggest = {"integer": trial.suggest_int, "real": trial.suggest_float}
        return _slow([suggest[kind](x, -_REACH, _REACH) for x, kind in _KINDS.items()], pause)

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed, constant_liar=True))
    study.optimize(value, timeout=limit, n_jobs=workers)
    return len(study.trials), study.best_value


@click.command(help=__doc__)
@click.option("--limit", default=5.0, show_default=True, help="Seconds for each run.")
@click.option("--pause", default=0.25, show_default=True, help="Seconds for each call.")
@click.option("--seeds", type=click.IntRange(1), default=3, show_default=True)
def main(limit: float, pause: float, seeds: int) -> None:
    print("| Solver | Workers | Calls | Value |\n|---|--:|--:|--:|")
    for name, solver, workers in (("afm", _afm, 1), ("afm", _afm, 8), ("Optuna", _optuna, 8)):
        calls, values = zip(*(solver(workers, seed, limit, pause) for seed in range(seeds)))
        print(f"| {name} | {workers} | {median(calls)} | {median(values):.3g} |", flush=True)


if __name__ == "__main__":
    main()
