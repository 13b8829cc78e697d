"""Spatial branching: the widest variable under the products and curves that the LP misses most."""

import numpy as np

from afm_cli.engines.propagation.domains import Domains
from afm_cli.relaxation.linear import Relaxation
from afm_cli.search.core.space import Space
from afm_cli.search.tree.error_shares import ErrorShares
from afm_cli.search.tree.parameters import BranchAndBoundParameters
from afm_cli.support import tolerances
from afm_cli.support.arrays import Floats

_PRIOR_ERROR = 1e-12
_ALWAYS = 1e30


class SpatialRule:
    def __init__(
        self,
        space: Space,
        domains: Domains,
        relaxation: Relaxation,
        parameters: BranchAndBoundParameters,
    ) -> None:
        self._space, self._relaxation, self._widest = space, relaxation, parameters.widest
        self._shares = ErrorShares(space.graph, domains)
        self._root_widths = np.minimum((space.upper - space.lower)[: space.n], self._widest)
        # Solutions that are listed differ in their discrete variables, so those come first then.
        preference = parameters.whole_preference if space.run.ranking.wanted == 1 else _ALWAYS
        self._preference = np.where(space.graph.is_real, 1, preference)

    def choose(self, lower: Floats, upper: Floats, has_point: bool) -> int | None:
        """The variable whose range is to be split. None if no split of this box could tell more."""
        space, is_real = self._space, self._space.graph.is_real
        width = np.minimum(upper - lower, self._widest)
        narrowest = tolerances.NARROWEST_SPLIT * (1 + np.abs(lower).clip(max=self._widest))
        width[(width <= narrowest * is_real) | ~space.is_branched_on] = 0
        is_exact = space.structure.is_linear_in_reals and not width[~is_real].any()
        if (is_exact and has_point) or not width.any():
            return None
        errors = (self._errors() if has_point else 0) + _PRIOR_ERROR
        share = width / (self._root_widths + tolerances.TINY)
        return int(np.where(width > 0, errors * share**0.5 * self._preference, 0).argmax())

    def _errors(self) -> Floats:
        relaxation = self._relaxation
        errors = np.zeros(relaxation.columns + 1)  # the last is for no argument
        np.add.at(errors, relaxation.items.x, relaxation.errors)
        np.add.at(errors, relaxation.items.y, relaxation.errors)
        self._shares.hand_down(errors)
        return errors[: self._space.n]
