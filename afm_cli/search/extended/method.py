"""The main loop: every escape that finds a better point is followed by a descent.

Several escapes take turns, each a generator that yields after a slice of work. The proof is one
of them, since it too may find a better point.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator, default_rng

from afm_cli.search.extended.blocks import block_moves
from afm_cli.search.extended.descent import Descent
from afm_cli.search.extended.population import population
from afm_cli.search.extended.rays import rays
from afm_cli.search.extended.tabu import tabu_walks
from afm_cli.search.proof.prover import Prover
from afm_cli.search.run import Run

# All in units of work, which are about a microsecond on a fast processor.
_DESCENT_WORK = 2000  # a longer descent goes on inside `rays`
_CHECK_SPACING = 8  # a large problem's exact checks get at most an eighth of the work
_PATIENCE = 400_000
_LONGEST_WAIT = 1_500_000
_LONGEST_RUN = 5_000_000
_PROVE_AFTER = 100_000  # with --prove, the search gets this long to find a good cut-off
_SURE_PROOF = 1_000_000

_PROOF_SHARE, _SURE_PROOF_SHARE, _ASKED_PROOF_SHARE = 0.5, 5, 25
_REWARD = 0.3


@dataclass
class Escape:
    name: str
    slices: Iterator[None]
    share: float
    spent: float  # work divided by share, and at first a delay; the least goes next

    def take_turn(self, run: Run) -> bool:
        """Says whether it found a better point, for which it gets more turns."""
        best, began, run.how = run.best, run.work, self.name
        if next(self.slices, "ended"):
            self.spent = math.inf
        self.spent += (run.work - began + 20) / self.share
        if run.best.beats(best):
            self.spent *= _REWARD
        return run.best.beats(best)


def search(run: Run, prover: Prover) -> str:
    rng = default_rng(run.options.seed)
    descent = Descent(run, rng)
    is_tiny = prover.can_finish_within(_DESCENT_WORK)
    proof = Escape("proof", prover.steps(), _PROOF_SHARE, 1100 if is_tiny else 2200)
    escapes = [proof, *_escapes(run, rng, descent)]
    run.score(run.start[:, None])
    improved_at = step_due = 0.0
    while True:
        if not run.is_settled and run.work >= step_due:
            _descend(run, descent)
            step_due = run.work + _CHECK_SPACING * run.compiled.checker.work
        run.settle_runners_up()
        proof.share = _proof_share(run, prover) if proof.spent < math.inf else 0
        if _should_give_up(run, improved_at, proof):
            return "no_escape"
        if min(escapes, key=lambda escape: escape.spent).take_turn(run):
            improved_at = run.work


def _descend(run: Run, descent: Descent) -> None:
    enough = run.work + _DESCENT_WORK
    for _ in descent.steps(run.best):
        if run.work > enough:
            break
    run.settle()


def _escapes(run: Run, rng: Generator, descent: Descent) -> list[Escape]:
    """Unit moves suit variables with few values; strides and differences suit wide ones."""
    walk_share = 1.3 if run.compiled.deltas else 0.3
    choices = [  # with the share and the delay on narrow grids, then on wide ones
        ("tabu walk", tabu_walks(run, rng), (6, 0), (walk_share, 1500)),
        ("ray", rays(run, rng, descent), (0.4, 1500), (1.2, 0)),
        ("population", population(run, rng), (0.1, 7000), (0.9, 1600)),
    ]
    if run.compiled.rows and np.count_nonzero(run.top > 1) > 1:
        choices.append(("block move", block_moves(run, rng), (0.8, 1200), (1.5, 1200)))
    is_wide = np.log2(run.top + 1).mean() > 3
    return [
        Escape(name, slices, *(wide if is_wide else narrow))
        for name, slices, narrow, wide in choices
    ]


def _proof_share(run: Run, prover: Prover) -> float:
    if run.options.prove and run.work > _PROVE_AFTER:
        return _ASKED_PROOF_SHARE
    return _SURE_PROOF_SHARE if prover.can_finish_within(_SURE_PROOF) else _PROOF_SHARE


def _should_give_up(run: Run, improved_at: float, proof: Escape) -> bool:
    """The longer the last gain took to find, the longer the next one is waited for."""
    if run.options.has_budget or (run.options.prove and proof.share):
        return False
    wait = min(max(_PATIENCE, 3 * improved_at), _LONGEST_WAIT)
    if not run.ranking.solutions or proof.share == _SURE_PROOF_SHARE:
        wait = _LONGEST_WAIT
    return run.work > min(improved_at + wait, _LONGEST_RUN)
