"""Runs HiGHS's MIP search in a process of its own, as a script that imports nothing of afm.

At each point where HiGHS can be interrupted, it reports and waits for a word on whether to go on.
"""

from typing import Any

import highspy
import numpy as np

_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-6}


def serve(channel: Any) -> None:
    while True:
        _Search(channel).solve(*channel.receive())


class _Search:
    def __init__(self, channel: Any) -> None:
        self._channel, self._wants_stop = channel, False

    def solve(self, model: tuple[Any, ...], options: dict[str, Any]) -> None:
        highs = highspy.Highs()
        for option in (_OPTIONS | options).items():
            highs.setOptionValue(*option)
        if highs.passModel(*model) != highspy.HighsStatus.kError:
            highs.cbMipInterrupt += self._pause
            highs.cbMipImprovingSolution += self._report
            highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        is_done = status in (status.kOptimal, status.kInfeasible, status.kObjectiveBound)
        has_point = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        point = np.array(highs.getSolution().col_value) if has_point else None
        self._channel.send("end", point, is_done, max(info.simplex_iteration_count, 0))

    def _pause(self, event: Any) -> None:
        if not self._wants_stop:
            self._channel.send("pause", event.data_out.mip_node_count)
            self._wants_stop = not self._channel.receive()
        event.data_in.user_interrupt = self._wants_stop

    def _report(self, event: Any) -> None:
        self._channel.send("point", np.array(event.data_out.mip_solution))
