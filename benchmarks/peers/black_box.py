"""Solvers that need only function values. Each is started again until the calls are used up."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np

from afm_cli.support.arrays import Bools, Floats

_ASKS_FOR_EACH_CALL = 20  # a solver that only repeats itself is stopped
_NOMAD_STARTS = 20


class OutOfCalls(Exception):
    pass


@dataclass
class Objective:
    """No solver pays twice for one point."""

    function: Callable[[Floats], float]
    lower: Floats
    upper: Floats
    is_whole: Bools
    start: Floats
    budget: int
    values: dict[bytes, float] = field(default_factory=dict)
    asks: int = 0

    @property
    def left(self) -> int:
        return self.budget - len(self.values)

    def __call__(self, x: Any) -> float:
        point = np.where(self.is_whole, np.round(x), x).clip(self.lower, self.upper) + 0.0
        self.asks += 1
        if not self.left or self.asks > _ASKS_FOR_EACH_CALL * self.budget:
            raise OutOfCalls
        if point.tobytes() not in self.values:
            self.values[point.tobytes()] = float(self.function(point))
        return self.values[point.tobytes()]


def nomad(objective: Objective) -> None:
    import PyNomad

    def answer(point: Any) -> bool:
        try:
            value = objective([point.get_coord(j) for j in range(point.size())])
        except OutOfCalls:
            return False
        point.setBBO(repr(value).encode())
        return True

    types = " ".join(np.where(objective.is_whole, "I", "R"))
    fixed = ["DISPLAY_DEGREE 0", "BB_OUTPUT_TYPE OBJ", f"BB_INPUT_TYPE ( {types} )"]
    bounds, rng = (objective.lower.tolist(), objective.upper.tolist()), np.random.default_rng(0)
    restarts = (rng.uniform(*bounds).round() for _ in range(_NOMAD_STARTS - 1))
    for start in (objective.start, *restarts):
        if objective.left:
            settings = [*fixed, f"MAX_BB_EVAL {objective.left}"]
            PyNomad.optimize(answer, start.tolist(), *bounds, settings)


def optuna_tpe(objective: Objective) -> None:
    import optuna
    from optuna.distributions import FloatDistribution, IntDistribution

    optuna.logging.disable_default_handler()
    ranges = zip(objective.lower, objective.upper, objective.is_whole)
    space = {
        str(j): IntDistribution(int(low), int(high)) if is_whole else FloatDistribution(low, high)
        for j, (low, high, is_whole) in enumerate(ranges)
    }
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0))
    for _ in range(2 * objective.budget):
        trial = study.ask(space)
        study.tell(trial, objective([trial.params[name] for name in space]))


def cma_with_margin(objective: Objective) -> None:
    import cmaes

    bounds = np.transpose([objective.lower, objective.upper])
    shape = {"steps": objective.is_whole.astype(float), "cov": np.diag(np.ptp(bounds, axis=1) ** 2)}
    for seed in count():
        strategy = cmaes.CMAwM(objective.start.copy(), 0.2, bounds, seed=seed, **shape)
        while not strategy.should_stop():
            generation = (strategy.ask() for _ in range(strategy.population_size))
            strategy.tell([(gene, objective(point)) for point, gene in generation])


def scipy_de(objective: Objective) -> None:
    from scipy.optimize import Bounds, differential_evolution

    bounds = Bounds(objective.lower, objective.upper)
    for seed in count():
        differential_evolution(
            objective, bounds, popsize=4, polish=False, seed=seed, integrality=objective.is_whole
        )


PEERS = {"NOMAD": nomad, "Optuna": optuna_tpe, "CMA-ES": cma_with_margin, "SciPy": scipy_de}
