"""Two calls that need C to run without the GIL. dispatch.pxd has that side."""

from afm_cli.search.local.moves.move import Move
from afm_cli.search.local.strategy import Strategy


def make(moves: tuple[Move, ...], kind: int, j: int, allowed: float) -> bool:
    return moves[kind].make(j, allowed)


def run_without_gil(strategy: Strategy, last_work: int, last_move: int) -> None:
    strategy.run(last_work, last_move)
