"""The main loop: escapes take turns, and each better point that passes the exact check is a step.

An escape is a generator that yields after a slice of work, and ends its own moves in a descent. The
proofs are among them, since they too may find a better point.
"""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from afm_cli.compiler.links import is_row
from afm_cli.late import import_late
from afm_cli.operators.opcodes import LINEAR
from afm_cli.search import effort
from afm_cli.search.lns.parts import parts
from afm_cli.search.local.team import walks
from afm_cli.search.portfolio.turns import Escape, take_next_turn
from afm_cli.search.space import Space
from afm_cli.search.tree.prover import Prover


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
            if take_next_turn(escapes, run):
                gained_at = run.work
    return "no_escape"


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
        is_linear = np.isin(graph.op, LINEAR).all() and (graph.partner < 0).all()
        share, delay = 15 if is_linear else 0.4, effort.RELAX_AFTER + 10 * size
        escapes.append(Escape("relaxation", prover.relaxations(), share, delay, prover.relaxed))
    if is_wide and len(graph.arg) < effort.MOST_BATCH_TERMS:
        escapes += _on_wide_grids(space)
    return escapes


def _on_wide_grids(space: Space) -> list[Escape]:
    def late(module: str, name: str) -> Iterator[None]:
        """Most small problems are proved before numexpr is needed."""
        escape = getattr(import_late(f"afm_cli.search.wide.{module}"), name)
        yield from escape(space.run, space.rng)

    escapes = [Escape("ray", late("rays", "rays"), 1.5, effort.EARLY)]
    if is_row(space.graph).any() and space.n > 1:
        escapes.append(Escape("block move", late("blocks", "block_moves"), 1.5, effort.EARLY))
    return escapes


def _with_reals(space: Space, prover: Prover, cleanup: ExitStack) -> list[Escape]:
    from afm_cli.search.continuous.settling import Settler
    from afm_cli.search.lns.escapes import changes, dives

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
