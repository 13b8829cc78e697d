"""The hypervolume of afm's front, beside that of pymoo's NSGA-II in the same time."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import click
import numpy as np

import afm_cli as afm
from afm_cli.support.arrays import Floats

_MARGIN = 0.1  # of each objective's range on both fronts, between them and the reference point


class Model(NamedTuple):
    """For pymoo a population is a row for each point, and a constraint has to be at most 0."""

    name: str
    file: dict[str, Any]  # all its objectives are minimised
    lower: list[float]
    upper: list[float]
    score: Callable[[Floats], tuple[Floats, Floats]]
    reals: int = 0  # the last so many variables


def knapsack(rng: np.random.Generator, items: int, goals: int) -> Model:
    weight, *gains = rng.integers(10, 100, (1 + goals, items))
    file = {
        "parameters": {"w": weight, "g": np.array(gains)},
        "variables": {"x": {"size": items, "type": "binary"}},
        "minimize": [f"-dot(g[{k}], x)" for k in range(goals)],
        "constraints": "dot(w, x) <= sum(w) // 2",
    }

    def score(x: Floats) -> tuple[Floats, Floats]:
        return -x @ np.transpose(gains), x @ weight - weight.sum() // 2

    return Model(f"knapsack of {items}, {goals} gains", file, [0] * items, [1] * items, score)


def assignment(rng: np.random.Generator, jobs: int, workers: int, goals: int) -> Model:
    hours, costs = rng.integers(3, 12, jobs), rng.integers(1, 60, (goals - 1, jobs, workers))
    load = f"sum(h[j] * (x[j] == k) for j in range({jobs}))"
    prices = [f"sum(c{k}[j, x[j]] for j in range({jobs}))" for k in range(goals - 1)]
    file = {
        "parameters": {"h": hours, **{f"c{k}": each for k, each in enumerate(costs)}},
        "variables": {"x": {"size": jobs, "min": 0, "max": workers - 1}},
        "minimize": [f"max({load} for k in range({workers}))", *prices],
    }

    def score(x: Floats) -> tuple[Floats, Floats]:
        longest = np.max([(x == k) @ hours for k in range(workers)], axis=0)
        paid = costs[:, range(jobs), x.astype(int)].sum(axis=2)
        return np.array([longest, *paid]).T, 0 * longest

    return Model(f"assignment, {goals} objectives", file, [0] * jobs, [workers - 1] * jobs, score)


def zdt(number: int, size: int = 30, steps: int = 1000) -> Model:
    second = "g*(1 - (f/g)^2)" if number == 2 else "g*(1 - sqrt(f/g))"
    file = {
        "variables": {"x": {"size": size, "min": 0, "max": steps}},
        "definitions": {"f": f"x[0]/{steps}", "g": f"1 + 9*mean(x[1:])/{steps}"},
        "minimize": ["f", second + " - f*sin(10*pi*f)" * (number == 3)],
    }

    def score(x: Floats) -> tuple[Floats, Floats]:
        f, g = x[:, 0] / steps, 1 + 9 * x[:, 1:].mean(axis=1) / steps
        second = g * (1 - (f / g) ** (2 if number == 2 else 0.5))
        return np.array([f, second - (number == 3) * f * np.sin(10 * np.pi * f)]).T, 0 * f

    return Model(f"ZDT{number}", file, [0] * size, [steps] * size, score)


def vessel() -> Model:
    """The pressure vessel, with its volume as a second objective. Plates come in sixteenths."""
    real = {"min": 10, "max": 200, "type": "real"}
    file = {
        "variables": {"a": [1, 99], "b": [1, 99], "r": real, "h": real},
        "minimize": [
            "0.6224*a/16*r*h + 1.7781*b/16*r^2 + 3.1661*(a/16)^2*h + 19.84*(a/16)^2*r",
            "-pi*r^2*(h + 4/3*r)",
        ],
        "constraints": ["a/16 >= 0.0193*r", "b/16 >= 0.00954*r"],
    }

    def score(x: Floats) -> tuple[Floats, Floats]:
        a, b, r, h = (x / [16, 16, 1, 1]).T
        cost = 0.6224 * a * r * h + 1.7781 * b * r**2 + 3.1661 * a**2 * h + 19.84 * a**2 * r
        thinness = np.maximum(0.0193 * r - a, 0.00954 * r - b)
        return np.array([cost, -np.pi * r**2 * (h + 4 / 3 * r)]).T, thinness

    return Model("pressure vessel", file, [1, 1, 10, 10], [99, 99, 200, 200], score, reals=2)


def beam() -> Model:
    """A cantilever of boards: its volume against its sag, within a stress."""
    file = {
        "variables": {"boards": [1, 12], "depth": {"min": 40, "max": 300, "type": "real"}},
        "minimize": ["0.02*boards*depth", "2e7/(boards*depth^3)"],
        "constraints": "3e5/(boards*depth^2) <= 12",
    }

    def score(x: Floats) -> tuple[Floats, Floats]:
        n, depth = x.T
        return np.array([0.02 * n * depth, 2e7 / (n * depth**3)]).T, 3e5 / (n * depth**2) - 12

    return Model("beam", file, [1, 40], [12, 300], score, reals=1)


def models(rng: np.random.Generator) -> Iterator[Model]:
    yield from (knapsack(rng, *size) for size in ((100, 2), (500, 2), (100, 3)))
    yield from (assignment(rng, 60, 8, goals) for goals in (2, 3))
    yield from (vessel(), beam(), *map(zdt, (1, 2, 3)))


def nsga2(model: Model, limit: float) -> Floats:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    size, is_binary = len(model.lower), max(model.upper) == 1

    class Wrapped(Problem):  # type: ignore[misc]
        def _evaluate(self, x: Floats, out: dict[str, Floats]) -> None:
            out["F"], out["G"] = model.score(x.astype(float))

    class Rounding(Repair):  # type: ignore[misc]
        def _do(self, problem: Any, x: Floats, **_: Any) -> Floats:
            return np.where(np.arange(size) < size - model.reals, x.round(), x)

    if is_binary:
        parts = BinaryRandomSampling(), TwoPointCrossover(), BitflipMutation()
        algorithm = NSGA2(**dict(zip(("sampling", "crossover", "mutation"), parts)))
    else:
        algorithm = NSGA2(repair=Rounding())
    bounds = {"xl": np.array(model.lower), "xu": np.array(model.upper)}
    problem = Wrapped(size, len(model.file["minimize"]), n_ieq_constr=1, **bounds)
    return minimize(problem, algorithm, TimeBasedTermination(limit), seed=0).F


@click.command(help=__doc__)
@click.option("--limit", default=10.0, show_default=True, help="Seconds for each run.")
@click.option("--only", default="", help="A word that a model's name must hold.")
def main(limit: float, only: str) -> None:
    from pymoo.indicators.hv import HV

    print("| Model | Points | afm's hypervolume over NSGA-II's |")
    print("|---|--:|--:|")
    for model in models(np.random.default_rng(0)):
        if only in model.name:
            front = afm.solve(afm.load(model.file), front=True, time_limit=limit).front or ()
            ours = np.array([list(each.objectives.values()) for each in front], dtype=float)
            both = np.vstack([ours, theirs := nsga2(model, limit)])
            volume = HV(ref_point=both.max(axis=0) + _MARGIN * np.ptp(both, axis=0))
            print(
                f"| {model.name} | {len(ours)} | {volume(ours) / volume(theirs):.4f} |", flush=True
            )


if __name__ == "__main__":
    main()
