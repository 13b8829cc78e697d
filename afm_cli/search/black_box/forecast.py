"""The cheap model: a surrogate stands in for each function, and the formulas stay as written."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

import numpy as np

from afm_cli.calls.oracle import Answer, Oracle
from afm_cli.calls.problems import with_calls_as_variables
from afm_cli.engines.evaluation.evaluator import Evaluator
from afm_cli.graph.nodes import Node, postorder
from afm_cli.model.problem import Problem
from afm_cli.search.black_box.box import Region
from afm_cli.search.black_box.parameters import ModelParameters
from afm_cli.search.black_box.surrogate import Surrogate
from afm_cli.support.arrays import Floats, Ints

_RANDOM_DRAWS = 4  # with several outputs, besides all high and all low
_LIKELY = 0.5
_RESTORABLE = 0.3  # with equations, this share of the points counts as feasible


class Experience(Protocol):
    """What a forecast learns from."""

    oracle: Oracle
    history: list[tuple[Floats, Answer]]

    @property
    def pending(self) -> list[Floats]: ...


class Forecast:
    def __init__(
        self,
        problem: Problem,
        box: Region,
        visits: Experience,
        rng: np.random.Generator,
        parameters: ModelParameters,
    ) -> None:
        self._box, self._visits, self._rng = box, visits, rng
        self._evaluator = Evaluator(with_calls_as_variables(problem))
        self._calls = visits.oracle.calls
        self._parameters = parameters
        self._surrogates = self._blank_surrogates()
        # This one is 1 where the model is undefined.
        self._undefined, self._has_gaps = Surrogate(box, box.free, parameters), False
        equations = [r.expression for r in visits.oracle.rows if r.rhs - r.lhs < np.inf]
        self.has_equations = bool(np.isin(_variables_in(equations), box.reals).any())  # with reals
        self._learnt = 0  # visits
        self.cells: set[bytes] = set()  # that hold a visit

    def _blank_surrogates(self) -> list[tuple[Ints, Surrogate]]:
        """An empty surrogate for each function, with the numbers of its calls."""
        calls, found = self._calls, []
        names = np.array([call.value.function for call in calls])
        for own in (np.flatnonzero(names == name) for name in dict.fromkeys(names)):
            variables = _variables_in([calls[k] for k in own])
            found.append((own, Surrogate(self._box, variables, self._parameters)))
        return found

    @contextmanager
    def afresh(self) -> Iterator[None]:
        """Meanwhile it knows only the latest visit and those to come."""
        self.learn()
        kept = self._surrogates, self._learnt
        self._surrogates, self._learnt = self._blank_surrogates(), self._learnt - 1
        yield
        self._surrogates, self._learnt = kept

    def learn(self) -> None:
        for point in self._visits.pending:
            self.cells.update(self._box.cells(point[:, None]))
        for point, answer in self._visits.history[self._learnt :]:
            if not self._box.is_near(point):
                continue
            self.cells.update(self._box.cells(point[:, None]))
            for own, surrogate in self._surrogates:
                surrogate.add(point, np.array(answer.results)[own])
            is_undefined = answer.violation == np.inf
            self._undefined.add(point, np.array([float(is_undefined)]))
            self._has_gaps |= is_undefined
        self._learnt = len(self._visits.history)

    def focus(self, centre: Floats, optimism: float) -> None:
        """Fits the model round this point. `optimism` is in standard errors."""
        self.learn()
        for _, surrogate in self._surrogates:
            surrogate.fit(centre)
        if self._has_gaps:
            self._undefined.fit(centre)
        self.hope_for(optimism)

    def hope_for(self, optimism: float) -> None:
        count = len(self._calls)
        mixed = self._rng.choice([-1.0, 1.0], (_RANDOM_DRAWS * (count > 1), count))
        signs = np.vstack([np.zeros(count), np.ones(count), -np.ones(count), mixed])
        self._errors = optimism * signs if optimism else signs[:1]

    def rows(self, points: Floats) -> Floats:
        """The cost and each row's expression, for one draw after another."""
        draws, count = len(self._errors), points.shape[1]
        results = np.empty((draws, len(self._calls), count))
        for own, surrogate in self._surrogates:
            results[:, own] = surrogate.predict(points, self._errors[:, own])
        return self._evaluator.rows(np.vstack([np.tile(points, draws), np.hstack(list(results))]))

    def score(self, points: Floats) -> tuple[Floats, Floats]:
        """Cost and violation of each point, in the draw that is best for it."""
        cost, violation = self._totals(points)
        if self.has_equations:
            restorable = np.quantile(violation, _RESTORABLE, method="lower")
            violation = np.where(violation <= restorable, 0, violation)
        least = violation.min(axis=0)
        cost = np.where(violation == least, cost, np.inf).min(axis=0)
        return cost, self._with_gaps(least, points)

    def cautious_score(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The cost as expected, the violation in the worst draw, and the violation as expected."""
        cost, violation = self._totals(points)
        return cost[0], violation.max(axis=0), self._with_gaps(violation[0], points)

    def _totals(self, points: Floats) -> tuple[Floats, Floats]:
        cost, violation = self._evaluator.totals(self.rows(points))
        return cost.reshape(len(self._errors), -1), violation.reshape(len(self._errors), -1)

    def _with_gaps(self, violation: Floats, points: Floats) -> Floats:
        """Infinite where the model is likely to be undefined."""
        if not self._has_gaps:
            return violation
        chance = self._undefined.predict(points, np.zeros((1, 1)))[0, 0]
        return np.where(chance > _LIKELY, np.inf, violation)


def _variables_in(nodes: Sequence[Node]) -> Ints:
    return np.array(sorted({n.value for n in postorder(nodes) if n.op == "variable"}), dtype=int)
