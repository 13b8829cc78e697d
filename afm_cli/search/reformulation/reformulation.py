"""Makes the walk's model of a problem, and brings its points back."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from afm_cli.compiler.links import Links, links
from afm_cli.engines import assembly
from afm_cli.engines.evaluation.state import State
from afm_cli.search.core.space import Space
from afm_cli.search.reformulation.model import Model
from afm_cli.search.reformulation.steps import STEPS
from afm_cli.support.arrays import Floats
from afm_cli.support.work import TICKS, Work

_WORK = Work(1000, 3)


class Reformulation:
    def __init__(self, space: Space, without: Collection[str] = ()) -> None:
        """`without` names steps to leave out."""
        graph, n = space.walked_graph, space.n
        self._space = space
        bounds = space.lower[:n], space.upper[:n]
        self.model = Model(graph, space.enclosure, *bounds, np.arange(n), space.flat.declarations)
        self.steps_taken: list[str] = []
        for name, step in STEPS.items():
            is_wanted = name not in without and not space.is_empty
            if is_wanted and (model := step(self.model)) is not self.model:
                self.model = model
                self.steps_taken.append(name)
        self.links: Links = space.links
        if self.model.graph is not graph:
            self.links = links(self.model.graph, *self.model.enclosure, self.model.watched.tolist())
            space.budget.work += _WORK(len(graph.arg))

    def new_state(self) -> State:
        return assembly.new_state(self.model.graph, self.links, self.model.enclosure)

    def restored(self, values: Floats) -> Floats:
        """A point of the model, with its derived variables filled in."""
        space, model = self._space, self.model
        if model.graph is space.walked_graph:
            return values
        began = self._state.values.work
        self._state.load(values)
        space.budget.work += (self._state.values.work - began) / TICKS
        found = np.nan_to_num(np.asarray(self._state.value)[model.source])
        return found.clip(space.graph.lower[: space.n], space.graph.upper[: space.n])

    @cached_property
    def _state(self) -> State:
        return self.new_state()
