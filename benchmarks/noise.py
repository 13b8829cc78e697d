"""afm --noisy beside Optuna's TPE on ten noisy functions, by the true value of each answer."""

import math
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean, median
from typing import Any, NamedTuple

import click
import numpy as np

import afm_cli as afm
from afm_cli.support.arrays import Floats

_REACH = 5  # every variable lies within this of 0


class Case(NamedTuple):
    """The least true value is 0. The even variables are whole."""

    size: int
    truth: Callable[[Floats], Any]  # of the offsets from the optimum
    noise: Callable[[float, np.random.Generator], float]  # a sample whose mean is the truth


def _added(deviation: float) -> Callable[[float, np.random.Generator], float]:
    return lambda value, rng: value + rng.normal(0, deviation)


def _scaled(value: float, rng: np.random.Generator) -> float:
    return (value + 1) * rng.lognormal(-0.02, 0.2) - 1


CASES = {
    "bowl": Case(2, lambda z: z @ z, _added(3)),
    "wide bowl": Case(8, lambda z: z @ z, _added(5)),
    "ellipsoid": Case(4, lambda z: 4.0 ** np.arange(4) @ z**2, _scaled),
    "ridge": Case(5, lambda z: np.cumsum(z) @ np.cumsum(z), _added(5)),
    "cone": Case(4, lambda z: abs(z).sum(), _added(1)),
    "valley": Case(3, lambda z: z @ z + 3 * np.square(z[1:] - z[:-1] ** 2 / 3).sum(), _scaled),
    "ripples": Case(3, lambda z: (z**2 + 4 - 4 * np.cos(2 * z)).sum(), _added(2)),
    "well": Case(3, lambda z: 1 - math.exp(-z @ z / 12), _added(0.1)),
    "games": Case(2, lambda z: z @ z / 400, lambda p, rng: rng.binomial(100, 0.4 + p) / 100 - 0.4),
    "queue": Case(
        3,
        lambda z: (np.exp(-z / 2) + z / 2 - 1).sum(),
        lambda v, rng: (v + 1) * rng.gamma(8, 1 / 8) - 1,
    ),
}


class Outcome(NamedTuple):
    afm: float
    optuna: float
    is_covered: bool  # afm's truth lies within two standard errors of what it prints


def _attempt(name: str, seed: int, calls: int) -> Outcome:
    import optuna

    case, rng = CASES[name], np.random.default_rng(seed)
    is_whole = np.arange(case.size) % 2 == 0
    optimum = rng.uniform(-3, 3, case.size)
    optimum = np.where(is_whole, optimum.round(), optimum)

    def truth(x: list[float]) -> float:
        return float(case.truth(np.array(x) - optimum))

    def sample(x: list[float]) -> float:
        return float(case.noise(truth(x), rng))

    kinds = {f"x{j}": "integer" if whole else "real" for j, whole in enumerate(is_whole)}
    variables = {x: {"min": -_REACH, "max": _REACH, "type": kind} for x, kind in kinds.items()}
    model = {"variables": variables, "minimize": f"sample([{', '.join(kinds)}])"}
    problem = afm.load(model, functions={"sample": sample})
    result = afm.solve(problem, noisy=True, max_calls=calls, seed=seed)
    assert result.solution and result.objective is not None and result.standard_error
    found = truth(list(result.solution.values()))

    def trial_value(trial: optuna.Trial) -> float:
        suggest = {"integer": trial.suggest_int, "real": trial.suggest_float}
        return sample([suggest[kind](x, -_REACH, _REACH) for x, kind in kinds.items()])

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(trial_value, n_trials=calls)
    is_covered = abs(found - result.objective) <= 2 * result.standard_error
    return Outcome(found, truth(list(study.best_params.values())), is_covered)


@click.command(help=__doc__)
@click.option("--calls", type=click.IntRange(20), default=150, show_default=True)
@click.option("--seeds", type=click.IntRange(1), default=10, show_default=True)
@click.option("-j", "--jobs", type=click.IntRange(1), default=1, help="Runs at a time.")
def main(calls: int, seeds: int, jobs: int) -> None:
    print("| Function | afm | Optuna | afm is better, of the seeds |\n|---|--:|--:|--:|")
    everything: list[Outcome] = []
    with ProcessPoolExecutor(jobs) as pool:
        for name in CASES:
            runs = list(pool.map(_attempt, [name] * seeds, range(seeds), [calls] * seeds))
            own, peer = median(run.afm for run in runs), median(run.optuna for run in runs)
            wins = sum(run.afm < run.optuna for run in runs)
            print(f"| {name} | {own:.3g} | {peer:.3g} | {wins} |", flush=True)
            everything += runs
    print(f"\nWithin two standard errors: {fmean(run.is_covered for run in everything):.0%}")


if __name__ == "__main__":
    main()
