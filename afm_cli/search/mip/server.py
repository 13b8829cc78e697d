"""Runs HiGHS's MIP search in a process of its own, as a script that imports nothing of afm.

It reads pickled programs. At each point where HiGHS can be interrupted, it reports and then waits
for a word on whether to go on. It ends as soon as its input is closed, whatever HiGHS is doing.
"""

import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any

import highspy
import numpy as np

_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-6}


class Server:
    def __init__(self) -> None:
        self._output = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # in case HiGHS prints
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def serve(self) -> None:
        while True:
            self._solve(*self._inbox.get())

    def _listen(self) -> None:
        try:
            while True:
                self._inbox.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    def _send(self, *message: Any) -> None:
        pickle.dump(message, self._output)
        self._output.flush()

    def _solve(self, model: tuple[Any, ...], options: dict[str, Any]) -> None:
        highs = highspy.Highs()
        for option in (_OPTIONS | options).items():
            highs.setOptionValue(*option)
        self._wants_stop = False
        if highs.passModel(*model) != highspy.HighsStatus.kError:
            highs.cbMipInterrupt += self._pause
            highs.cbMipImprovingSolution += self._report
            highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        is_done = status in (status.kOptimal, status.kInfeasible, status.kObjectiveBound)
        has_point = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        point = np.array(highs.getSolution().col_value) if has_point else None
        self._send("end", point, is_done, max(info.simplex_iteration_count, 0))

    def _pause(self, event: Any) -> None:
        if not self._wants_stop:
            self._send("pause", event.data_out.mip_node_count)
            self._wants_stop = not self._inbox.get()
        event.data_in.user_interrupt = self._wants_stop

    def _report(self, event: Any) -> None:
        self._send("point", np.array(event.data_out.mip_solution))


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # its parent decides
    Server().serve()
