"""Runs HiGHS's MIP search in a process of its own, as a script that imports nothing of afm.

A pause is a point where HiGHS can be interrupted. After so many, it reports and waits to be told
for how many more to go on.
"""

import math
from typing import Any

import highspy
import numpy as np

_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-6, "mip_abs_gap": 0}


def serve(channel: Any) -> None:
    while True:
        if job := channel.receive():  # a word to stop may come after its search has ended
            model, options, pauses = job
            _Search(channel, pauses).solve(model, options)


class _Search:
    def __init__(self, channel: Any, pauses: int) -> None:
        self._channel, self._pauses = channel, pauses
        self._node_counts: list[int] = []  # at each pause since the last report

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
        if status == status.kOptimal:
            is_mip = info.mip_node_count >= 0
            bound = info.mip_dual_bound if is_mip else info.objective_function_value
        else:
            bound = math.inf if is_done else -math.inf
        iterations = max(info.simplex_iteration_count, 0)
        self._channel.send("end", self._node_counts, bound, point, is_done, iterations)

    def _pause(self, event: Any) -> None:
        if self._pauses:
            self._node_counts.append(event.data_out.mip_node_count)
            if len(self._node_counts) == self._pauses:
                self._channel.send("pause", self._node_counts, event.data_out.mip_dual_bound)
                self._pauses, self._node_counts = self._channel.receive(), []
        event.data_in.user_interrupt = not self._pauses

    def _report(self, event: Any) -> None:
        self._channel.send("point", np.array(event.data_out.mip_solution))
