"""Quick solutions from the relaxation, before any search of the whole model."""

import numpy as np

from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Steps
from afm_cli.search.mip.client import Client
from afm_cli.search.mip.master import Master, Question
from afm_cli.search.mip.parameters import MipParameters
from afm_cli.search.tree.tree import Fixings
from afm_cli.support.arrays import Floats
from afm_cli.support.tolerances import NEARLY_WHOLE, WHOLE

_DECIMALS = 7  # of a relaxation's reals, beyond which there is only noise


class Rounding:
    def __init__(
        self, space: Space, master: Master, client: Client, parameters: MipParameters
    ) -> None:
        self._space, self._master, self._client = space, master, client
        self._parameters = parameters

    def steps(self, relaxed: Floats) -> Steps:
        master = self._master
        found = master.complete(self._rounded_up(relaxed), is_minimum=False)
        yield
        if not found.violation and master.formulation.is_exact and self._space.flat.has_reals:
            yield from self._scale_slopes(relaxed)
        yield from self._search_roundings(relaxed)

    def _rounded_up(self, relaxed: Floats) -> Floats:
        """The point with all switched on that is used at all, which often is a solution."""
        space, point = self._space, relaxed[: self._space.n]
        point = np.where(space.graph.is_real, point.round(_DECIMALS), np.ceil(point - WHOLE))
        return space.scorer.measure(point)

    def _scale_slopes(self, relaxed: Floats) -> Steps:
        """Dynamic slope scaling (Kim and Pardalos): a binary that the linear program has used only
        in part is made so dear that this part costs all of its charge."""
        space, formulation = self._space, self._master.formulation
        is_binary = formulation.is_whole[: len(relaxed)] & (space.upper - space.lower == 1)
        charges, shares = formulation.costs * is_binary, np.full(len(relaxed), np.nan)
        best, idle = space.scorer.scored(self._rounded_up(relaxed)), 0
        for _ in range(self._parameters.scalings):
            used = np.where(charges > 0, relaxed - space.lower, space.upper - relaxed)
            if not (is_used := (charges != 0) & (used > WHOLE)).any():
                return
            shares = np.where(
                is_used,
                used,
                np.nan_to_num(shares, nan=self._parameters.pessimism * used[is_used].mean()),
            )
            found = self._master.linear_minimum(self._client, charges / shares - charges)
            if (
                found is None
                or np.allclose(found, relaxed)
                or idle == self._parameters.idle_scalings
            ):
                break
            rounded = space.scorer.scored(self._rounded_up(relaxed := found))
            best, idle = (rounded, 0) if rounded.beats(best) else (best, idle + 1)

            yield
        self._master.complete(space.scorer.measure(space.flat.values(best.point)), is_minimum=False)

    def _search_roundings(self, relaxed: Floats) -> Steps:
        """RENS (Berthold): what is whole stays so, as does a switch at its edge."""
        graph, master = self._space.graph, self._master
        is_whole = master.formulation.is_whole[: len(relaxed)].copy()
        comparisons = self._space.structure.switches.comparisons
        gaps = relaxed[graph.arg[graph.first[comparisons]]]
        is_whole[comparisons[np.abs(gaps) > NEARLY_WHOLE]] = False
        nodes = np.flatnonzero(is_whole)
        lower, upper = np.floor(relaxed + NEARLY_WHOLE), np.ceil(relaxed - NEARLY_WHOLE)
        question = Question(Fixings(nodes, lower[nodes], upper[nodes]), relaxed)
        if np.count_nonzero((lower < upper)[nodes]) <= self._parameters.most_rounded:
            yield from master.propose(self._client, question, self._parameters.short_work)
