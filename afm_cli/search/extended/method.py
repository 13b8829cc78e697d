"""The main loop: every escape that finds a better point is followed by a descent.

Several escapes take turns, each a generator that yields after a slice of work. The proofs are among
them, since they too may find a better point.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np

from afm_cli.evaluation.links import is_row
from afm_cli.operators.floats import SUM
from afm_cli.search import effort
from afm_cli.search.extended.annealing import walks
from afm_cli.search.extended.blocks import block_moves
from afm_cli.search.extended.parts import parts
from afm_cli.search.extended.population import population
from afm_cli.search.extended.rays import rays
from afm_cli.search.mixed.escapes import changes, dives
from afm_cli.search.mixed.settling import Settler
from afm_cli.search.proof.prover import Prover
from afm_cli.search.run import Run
from afm_cli.search.space import Space


@dataclass
class Escape:
    name: str
    slices: Iterator[None]
    share: float
    delay: float = 0  # the run's work before its first turn
    progress: Callable[[], float] | None = None  # of a proof, from 0 to 1
    work: float = 0
    spent: float = 0  # work divided by share; the least goes next

    def is_promising(self, work: float) -> bool:
        """Whether it is a proof that should end within this much."""
        return self.progress is not None and 0 < self.work < work * self.progress()

    def take_turn(self, run: Run) -> bool:
        """Says whether it found a better point, for which it gets more turns."""
        best, bound, began, share = run.best, run.bound, run.work, self.share
        run.how = self.name if run.ranking.solutions or self.name != "walk" else "descent"
        if next(self.slices, "ended"):
            self.spent = math.inf
        if self.progress and run.options.prove and run.work > effort.PROVE_AFTER:
            share = effort.PROVING * (
                effort.SURE if self.is_promising(10 * effort.SURE_PROOF) else 1
            )
        elif self.is_promising(effort.SURE_PROOF) and self.name != "relaxation":
            share *= effort.SURE
        self.work += run.work - began
        self.spent += (run.work - began + 20) / share
        gain = best.cost - run.best.cost if not best.violation else math.inf
        improved = not run.best.violation and gain > effort.LEAST_GAIN * abs(run.best.cost)
        if improved := improved or (self.name == "deepening" and run.bound != bound):
            self.spent *= effort.REWARD
            if run.work > effort.EARLY:
                self.share = min(self.share * effort.PROMOTION, effort.HIGHEST_SHARE)
        return improved


def search(space: Space, prover: Prover) -> str:
    run, improved_at, step_due = space.run, 0.0, 1.0
    run.count(1)
    run.notice(space.scored(space.values(run.start)))
    with ExitStack() as cleanup:
        escapes = _escapes(space, prover, cleanup)
        while not _should_give_up(space, improved_at, escapes):
            if not run.is_settled and run.work >= step_due:
                run.settle()
                step_due = run.work + effort.CHECK_SPACING * run.checker.work
            run.settle_runners_up()
            prover.raise_bound(-math.inf)
            if _next(escapes, run).take_turn(run):
                improved_at = run.work
    return "no_escape"


def _next(escapes: list[Escape], run: Run) -> Escape:
    """One that joins late starts level with the others."""
    first = min(
        escapes, key=lambda escape: (escape.delay > 0 or escape.spent == math.inf, escape.spent)
    )
    for escape in escapes:
        if 0 < escape.delay <= run.work:
            escape.delay, escape.spent = 0, first.spent if first.spent < math.inf else 0
    return first


def _escapes(space: Space, prover: Prover, cleanup: ExitStack) -> list[Escape]:
    """The walk suits variables with few values, strides and differences suit wide ones, and the
    tree suits constraints that nearly every move breaks."""
    import os

    run, graph, rng = space.run, space.graph, space.rng
    is_tight = len(space.eithers) > 0
    widths = graph.high[: space.n] - graph.low[: space.n] + 1
    is_wide = 3 < np.log2(widths).mean() < math.inf and not (
        space.is_combinatorial or space.has_reals
    )
    size = len(graph.arg) + 10 * np.count_nonzero(graph.partner >= 0)
    settler = Settler(space) if space.has_reals else None
    complete = settler.settle if settler else lambda values: run.offer(space.scored(values))
    if settler:
        escapes = [
            Escape("walk", walks(space, cleanup, complete), 0.5),
            Escape("dive", dives(space, settler), 3),
            Escape("change", changes(space, settler), 3),
        ]
    else:
        escapes = [
            Escape("walk", walks(space, cleanup, complete), 2 if is_wide or is_tight else 10),
            Escape("proof", prover.steps(), 3 if is_tight else 0.6, 1, lambda: prover.progress),
            Escape("deepening", prover.deepening(), 0.4, delay=effort.EARLY),
            Escape("part", parts(space), 8 if is_tight else 0.4, delay=5000),
        ]
    if size < effort.MOST_RELAXED_TERMS and not space.is_combinatorial:
        branching: list[Any] = []

        def relaxations() -> Iterator[None]:
            from afm_cli.search.proof.branching import Branching

            branching.append(Branching(space, prover, settler))
            yield from branching[0].steps()

        is_linear = (graph.op <= SUM).all() and (graph.partner < 0).all()
        share, delay = (
            (3, 1) if space.has_reals else (4 if is_linear else 0.4, effort.RELAX_AFTER + 10 * size)
        )
        escapes.append(
            Escape("relaxation", relaxations(), share, delay, lambda: branching[0].progress)
        )
    if is_wide and len(graph.arg) < effort.MOST_BATCH_TERMS:
        escapes.append(Escape("ray", rays(run, rng), 1.2, delay=2000))
        escapes.append(Escape("population", population(run, rng), 0.9, delay=4000))
        if is_row(graph).any() and space.n > 1:
            escapes.append(Escape("block move", block_moves(run, rng), 1.5, delay=3000))
    return [e for e in escapes if e.name not in os.environ.get("OFF", "").split(",")]


def _should_give_up(space: Space, improved_at: float, escapes: list[Escape]) -> bool:
    """The longer the last gain took to find, the longer the next one is waited for."""
    run, going = space.run, [escape for escape in escapes if escape.spent < math.inf]
    if run.options.has_budget or (run.options.prove and any(escape.progress for escape in going)):
        return not going
    patience = effort.PATIENCE + effort.PATIENCE_FOR_EACH_TERM * len(space.graph.arg)
    wait = min(max(patience, 3 * improved_at), effort.LONGEST_WAIT)
    if any(
        each.is_promising(effort.SURE_PROOF) and each.work < effort.SURE_PROOF for each in going
    ):
        wait = max(wait, effort.SURE_PROOF / (2 if space.has_reals else 0.5))
    if not run.ranking.solutions:
        wait = effort.LONGEST_WAIT
    return not going or run.work > min(improved_at + wait, effort.LONGEST_RUN)
