"""Geometric restarts, for a tree that fails first. It keeps its conflict weights."""

import numpy as np

from afm_cli.search.tree.parameters import RestartParameters
from afm_cli.search.tree.tree import Tree


class Restarts:
    def __init__(self, tree: Tree, is_on: bool, parameters: RestartParameters) -> None:
        self._search, self._guidance = tree.search, tree.guidance
        self._is_on, self._parameters = is_on, parameters
        self._patience = parameters.first_patience
        self._failures, self._ruled_out = 0, 0.0  # at the last restart

    @property
    def nodes_until_due(self) -> float:
        return 2 * self._patience if self._is_on else np.inf

    @property
    def is_under_way(self) -> bool:
        """Whether going back to the root would lose a first dive, or real progress."""
        search, parameters = self._search, self._parameters
        progress = (search.ruled_out - self._ruled_out) > parameters.progress * (
            1 - self._ruled_out
        )
        is_in_time = search.failures - self._failures < parameters.reprieve * self._patience
        return not search.failures or (self._is_on and progress and is_in_time)

    def restart_if_due(self) -> None:
        search, guidance = self._search, self._guidance
        is_due = self._is_on and search.failures - self._failures > self._patience
        if is_due and not self.is_under_way:
            earned = np.asarray(guidance.conflicts) - 1
            guidance.set_conflicts(1 + self._parameters.conflict_memory * earned)
            guidance.prefer_slack(not guidance.prefers_slack)
            search.restart()
            self._failures, self._ruled_out = search.failures, search.ruled_out
            self._patience *= self._parameters.growth
