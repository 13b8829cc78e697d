"""HiGHS's side of the pipe, with a channel that answers at once."""

import math

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from afm_cli.relaxation.matrix import RowList
from afm_cli.search.mip import server
from afm_cli.search.mip.client import _model
from afm_cli.search.mip.program import Program

SIZE = 13
WEIGHTS = np.random.default_rng(0).integers(10, 99, size=(3, SIZE)).astype(float)
COSTS, LIMITS = -WEIGHTS.sum(axis=0) - 10, WEIGHTS.sum(axis=1) / 2


class Channel:
    def __init__(self, *words):
        self.words, self.heard = list(words), []

    def receive(self):
        if not self.words:
            raise EOFError
        return self.words.pop(0)

    def send(self, *message):
        self.heard.append(message)


def served(*words, is_whole=True, limits=LIMITS, pauses=10**9):
    rows = RowList()
    for weights, limit in zip(WEIGHTS, limits):
        rows.add(range(SIZE), weights, -math.inf, limit)
    program = Program(
        COSTS, np.zeros(SIZE), np.ones(SIZE), np.full(SIZE, is_whole), rows.finished()
    )
    channel = Channel(0, (_model(program), {"threads": 0}, pauses), *words)
    with pytest.raises(EOFError):
        server.serve(channel)
    return channel.heard


@pytest.mark.parametrize("is_whole", [True, False])
def test_it_ends_with_the_optimum_and_its_bound(is_whole):
    *_, (kind, _, bound, point, is_done, _) = served(is_whole=is_whole)
    rows = LinearConstraint(WEIGHTS, ub=LIMITS)
    best = milp(COSTS, integrality=is_whole, bounds=Bounds(0, 1), constraints=rows).fun
    assert (kind, is_done) == ("end", True) and COSTS @ point == pytest.approx(best, rel=1e-4)
    assert bound == pytest.approx(best, rel=1e-4)


def test_it_reports_after_so_many_pauses_and_stops_when_told():
    heard = [message for message in served(1, 0, pauses=2) if message[0] != "point"]
    assert [(kind, len(counts)) for kind, counts, *_ in heard[:2]] == [("pause", 2), ("pause", 1)]
    assert heard[2][0] == "end" and not heard[2][4]


def test_an_infeasible_program_has_an_infinite_bound():
    assert served(limits=-LIMITS)[-1][2:5] == (math.inf, None, True)
