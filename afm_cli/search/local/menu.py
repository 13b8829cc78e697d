"""Adaptive operator selection: how often annealing tries each move."""

import numpy as np

from afm_cli.search.local.parameters import MenuParameters


class Menu:
    def __init__(self, moves: int, parameters: MenuParameters) -> None:
        self._parameters = parameters
        self.burst_length = parameters.burst_length
        self.kinds = np.zeros(parameters.length, dtype=int)  # each as often as it is to be tried
        self.work, self.gains, self.tries = np.zeros((3, moves))  # tallied by the annealing

    def revise(self) -> None:
        """Shares the work among the moves, by how often each gains for the work that it takes."""
        parameters = self._parameters
        worth = (self.gains + parameters.prior_gains) / (self.work + parameters.prior_work)
        shares = parameters.least_share + worth / worth.sum()
        ends = (shares * (self.tries + 1) / (self.work + parameters.prior_work_of_a_try)).cumsum()
        middles = (np.arange(parameters.length) + 0.5) * (ends[-1] / parameters.length)
        self.kinds[:] = ends.searchsorted(middles)
        for tally in (self.work, self.gains, self.tries):
            tally *= parameters.memory
