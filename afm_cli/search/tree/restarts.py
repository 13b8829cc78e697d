"""When a tree that fails first starts again, with what it has learnt of who is to blame."""

import numpy as np

from afm_cli.search.tree.tree import Tree

_FIRST_PATIENCE, _GROWTH = 200, 1.4  # in failures
_PROGRESS, _REPRIEVE = 0.01, 1000  # a tree that has done this share gets so much more patience


class Restarts:
    def __init__(self, tree: Tree) -> None:
        self._tree, self.patience = tree, float(_FIRST_PATIENCE)
        self._failures, self._ruled_out = 0, 0.0  # at the last restart

    @property
    def is_under_way(self) -> bool:
        """Whether going back to the root would lose a first dive, or real progress."""
        tree = self._tree
        has_progressed = tree.ruled_out - self._ruled_out > _PROGRESS * (1 - self._ruled_out)
        is_in_time = tree.failures - self._failures < _REPRIEVE * self.patience
        return not tree.failures or (tree.fails_first and has_progressed and is_in_time)

    def restart_if_due(self) -> None:
        tree = self._tree
        is_due = tree.fails_first and tree.failures - self._failures > self.patience
        if is_due and not self.is_under_way:
            np.asarray(tree.blame)[:] = 1 + 0.9 * (np.asarray(tree.blame) - 1)
            tree.trusts_room = not tree.trusts_room
            tree.restart()
            self._failures, self._ruled_out = tree.failures, tree.ruled_out
            self.patience *= _GROWTH
