"""The main loop: escapes take turns, and each better point that passes the exact check is a step.

An escape is a generator that yields after a slice of work, and ends its own moves in a descent. The
proofs are among them, since they too may find a better point.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from afm_cli.evaluation.links import is_row
from afm_cli.operators.floats import SUM
from afm_cli.search import effort
from afm_cli.search.extended.parts import parts
from afm_cli.search.extended.team import walks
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
    climbs: bool = False  # a higher bound counts as a gain
    most: float = effort.HIGHEST_SHARE
    merit: float = 1  # multiplies the share; earned by gains, and worn away by work without one
    needs_solution: bool = False  # before its first turn
    gain: float = 0
    gained_at: tuple[float, float] = 0, 0  # its work at its last two gains
    work: float = 0
    spent: float = 0  # work divided by share; the least goes next

    def is_promising(self, work: float) -> bool:
        """Whether it is a proof that should end within this much."""
        return self.progress is not None and 0 < self.work < work * self.progress()

    @property
    def pace(self) -> float:
        """Its latest gain, for the work since the one before."""
        return self.gain / (self.work - self.gained_at[0] + 1)

    def take_turn(self, run: Run, best_pace: float) -> bool:
        """Says whether it gained. If the others' pace is not far better, that earns more turns."""
        best, bound, began, share = run.best, run.bound, run.work, self.share_now(run)
        run.how = self.name if run.ranking.solutions or self.name != "walk" else "descent"
        if next(self.slices, "ended"):
            self.spent = math.inf
        work = run.work - began
        self.merit = max(self.merit / (1 + work / (self.work + effort.PATIENCE)), 1)
        self.work += work
        self.spent += (work + 20) / (share * self.merit)
        gain = math.inf if best.violation else best.cost - run.best.cost
        if not run.best.violation and gain > effort.LEAST_GAIN * abs(run.best.cost):
            self.gain, self.gained_at = (
                gain if gain < math.inf else 0,
                (self.gained_at[1], self.work),
            )
            if self.gain and self.pace < effort.OUTPACED * best_pace:
                return True
        elif not (self.climbs and run.bound != bound):
            return False
        self.spent *= effort.REWARD
        if run.work > effort.EARLY:
            self.merit = min(self.merit * effort.PROMOTION, self.most / self.share)
        return True

    def share_now(self, run: Run) -> float:
        is_asked_for = run.options.prove or run.options.gap is not None
        if self.progress and is_asked_for and run.work > effort.PROVE_AFTER:
            if self.work > effort.PROVE_AFTER and not self.is_promising(effort.HOPELESS):
                return effort.PROVING / (effort.SURE if self.name == "proof" else 1)
            return effort.PROVING * (
                effort.SURE if self.is_promising(effort.LONGEST_RUN * 3) else 1
            )
        is_sure = self.name == "proof" and self.is_promising(effort.SURE_PROOF)
        is_sure = is_sure and self.work < effort.SURE_PROOF / 8  # or else it has promised too much
        return self.share * (effort.SURE if is_sure else 1)


def search(space: Space, prover: Prover) -> str:
    run, gained_at, step_due = space.run, 0.0, 1.0
    run.count(1)
    run.notice(space.scored(space.values(run.start)))
    step_due += run.work
    with ExitStack() as cleanup:
        escapes = escapes_for(space, prover, cleanup)
        while not _should_give_up(space, gained_at, escapes):
            if not run.is_settled and run.work >= step_due:
                run.settle()
                step_due = run.work + effort.CHECK_SPACING * run.checker.work
            run.settle_runners_up()
            prover.raise_bound(-math.inf)
            run.tick()
            if _next(escapes, run).take_turn(run, max(each.pace for each in escapes)):
                gained_at = run.work
    return "no_escape"


def _next(escapes: list[Escape], run: Run) -> Escape:
    """One that joins late starts level with the others, and none is crowded out."""
    first = min(escapes, key=lambda each: (each.spent == math.inf, each.delay > 0, each.spent))
    for escape in escapes:
        if 0 < escape.delay <= run.work and (run.ranking.solutions or not escape.needs_solution):
            escape.delay, escape.spent = 0, first.spent
    going = [
        (each, each.share_now(run)) for each in escapes if each.spent < math.inf and not each.delay
    ]
    work, shares = sum(each.work for each, _ in going), sum(share for _, share in going)
    starved = (
        each for each, share in going if each.work * shares < effort.LEAST_TURNS * work * share
    )
    return next(starved, first)


def escapes_for(space: Space, prover: Prover, cleanup: ExitStack) -> list[Escape]:
    if space.has_reals:
        return _with_reals(space, prover, cleanup)
    run, graph = space.run, space.graph
    widths = graph.high[: space.n] - graph.low[: space.n] + 1
    is_wide = 3 < np.log2(widths).mean() < math.inf and not space.is_combinatorial
    is_tight = len(space.eithers) > 0  # nearly every move of a walk would break something
    first_dive = min(len(space.eithers) ** 2 / 10, effort.LONGEST_WAIT)  # gives a better start
    walk = walks(space, cleanup, lambda values: run.offer(space.scored(values)))
    escapes = [
        Escape("walk", walk, 1 if is_tight else 2 if is_wide else 10, first_dive),
        Escape(
            "proof",
            prover.steps(),
            3 if space.is_combinatorial and not space.has_orders else 0.6,
            1,
            lambda: prover.progress,
        ),
        Escape("part", parts(space), 8 if is_tight else 0.4, effort.EARLY / 2, needs_solution=True),
    ]
    if (graph.floor == graph.ceiling).any() and graph.level[graph.cost] == 1:
        escapes.append(Escape("deepening", prover.deepening(), 0.4, effort.EARLY, climbs=True))
    size = len(graph.arg) + 10 * int((graph.partner >= 0).sum())
    if size < effort.MOST_RELAXED_TERMS and not space.is_combinatorial:
        is_linear = (graph.op <= SUM).all() and (graph.partner < 0).all()
        share, delay = 15 if is_linear else 0.4, effort.RELAX_AFTER + 10 * size
        escapes.append(Escape("relaxation", prover.relaxations(), share, delay, prover.relaxed))
    if is_wide and len(graph.arg) < effort.MOST_BATCH_TERMS:
        escapes += _on_wide_grids(space)
    return escapes


def _on_wide_grids(space: Space) -> list[Escape]:
    def late(module: str, name: str) -> Iterator[None]:
        """Most small problems are proved before numexpr is needed."""
        escape = getattr(import_module(f"afm_cli.search.wide.{module}"), name)
        yield from escape(space.run, space.rng)

    escapes = [
        Escape("ray", late("rays", "rays"), 1.2, effort.EARLY),
        Escape("population", late("population", "population"), 0.9, effort.EARLY),
    ]
    if is_row(space.graph).any() and space.n > 1:
        escapes.append(Escape("block move", late("blocks", "block_moves"), 1.5, effort.EARLY))
    return escapes


def _with_reals(space: Space, prover: Prover, cleanup: ExitStack) -> list[Escape]:
    from afm_cli.search.mixed.escapes import changes, dives
    from afm_cli.search.mixed.settling import Settler

    settler, graph = Settler(space), space.graph
    # A walk keeps one equality of reals by a variable that follows, but hardly a system of them.
    equalities = ((graph.ceiling - graph.floor < 1e-3) & (graph.is_whole == 0)).sum()
    escapes = [
        Escape("walk", walks(space, cleanup, settler.settle), 0.5 if equalities > 1 else 4),
        Escape("relaxation", prover.relaxations(settler), 3, 1, prover.relaxed),
        Escape("dive", dives(space, settler), 3, effort.RELAX_AFTER * space.is_linear_in_reals),
        Escape("change", changes(space, settler), 3),
    ]
    return [replace(escape, most=3 * escape.share) for escape in escapes]


def _should_give_up(space: Space, gained_at: float, escapes: list[Escape]) -> bool:
    """The longer the last gain took to find, the longer the next one is waited for."""
    run, going = space.run, [escape for escape in escapes if escape.spent < math.inf]
    is_proving = run.options.prove or run.options.gap is not None
    if run.options.has_budget or (is_proving and any(escape.progress for escape in going)):
        return not going
    patience = effort.PATIENCE + effort.PATIENCE_FOR_EACH_TERM * len(space.graph.arg)
    wait = min(max(patience, 3 * gained_at), effort.LONGEST_WAIT)
    if any(escape.is_promising(effort.SURE_PROOF) for escape in going):
        wait = max(wait, effort.SURE_PROOF / (2 if space.has_reals else 0.5))
    if not run.ranking.solutions:
        wait = effort.LONGEST_WAIT
    return not going or run.work > min(gained_at + wait, effort.LONGEST_RUN)
