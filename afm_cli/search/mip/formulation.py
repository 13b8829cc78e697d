"""A model as a mixed-integer linear program: the lifting, with binaries for all that is discrete.

What is left are curves and products of reals. A convex curve is followed by tangents. Any other
item has its envelope, or else its linearisation at one point, which is nearer but may cut off.
"""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.assembly import Box
from afm_cli.operators import floats, opcodes
from afm_cli.relaxation.lifting import Lifting
from afm_cli.relaxation.matrix import Rows
from afm_cli.search.core.space import Space
from afm_cli.search.mip import logic
from afm_cli.search.mip.charges import costs_of, write_charges
from afm_cli.search.mip.decomposition import Decomposition
from afm_cli.search.mip.products import expand_products
from afm_cli.search.mip.program import BIG_M, Draft, Program
from afm_cli.search.mip.tabulation import Tabulation
from afm_cli.search.reformulation.locks import Locks, Pressure
from afm_cli.support.arrays import Bools, Floats, Ints

_NO_BOUND = 1e10
_STEEPEST = 1e7


class Formulation:
    def __init__(self, space: Space, graph: Graph, box: Box) -> None:
        """`graph` is the space's, perhaps with other sides. `box` holds at every solution."""
        self._graph = graph
        self.lifting = lifting = Lifting(graph, space.flat.restated)
        lifting.enter(*box)
        is_whole = graph.has_op(opcodes.VARIABLE, *opcodes.STEPPED) & (graph.is_whole == 1)
        draft = Draft(lifting.lower, lifting.upper, np.pad(is_whole, (0, len(lifting.pairs))))
        locks = Pressure(graph, box).of_all()
        sole = space.structure.sole_variables
        charges = write_charges(graph, lifting.is_used, sole, space.scorer, draft)
        self.costs = costs_of(graph, charges)
        tabulation = Tabulation(space, lifting.is_used, sole, draft)
        logic.LogicRows(graph, locks, tabulation, draft).write(
            lifting.is_used & ~np.isin(range(graph.nodes), list(charges))
        )

        Decomposition(graph, tabulation, draft).write(lifting.is_used)

        items = lifting.items
        self._has_own_rows = np.pad(tabulation.is_exact, (0, len(lifting.pairs)))[items.z]
        self._has_own_rows |= np.isin(items.op, (*logic.OPERATORS, *opcodes.STEPPED, opcodes.INDEX))
        is_exact = expand_products(graph, lifting, draft) | self._has_own_rows
        self.curvature = np.array([lifting.envelopes.curvature(k) for k in range(len(items.z))])
        self.curvature[is_exact] = 0
        wants_low, wants_high = (each[items.z] for each in self._by_column(locks))
        is_convex = np.where(self.curvature > 0, ~wants_high, (self.curvature < 0) & ~wants_low)
        self.is_nonconvex: Bools = ~is_exact & ~is_convex  # by item
        lacks_a_branch = (lifting.is_used[graph.owner] & (graph.is_optional[graph.arg] == 1)).any()
        self.is_exact = bool(is_exact.all() and not lacks_a_branch)

        self._draft_bounds = np.array([draft.lower, draft.upper])
        self.is_whole = np.array(draft.is_whole)
        self._rows = lifting.rows.plus(draft.rows.finished())
        products = items.op == opcodes.PRODUCT
        self._switched = np.append(items.x[products & is_exact], items.y[products & is_exact])
        lacks_a_bound = bool(np.isinf(np.array(box)[:, self._switched]).any())
        self.has_guessed_a_bound = draft.has_guessed or lacks_a_bound  # and may cut off solutions

    def _by_column(self, locks: Locks) -> Locks:
        graph, lifting = self._graph, self.lifting
        low, high = (np.pad(each, (0, len(lifting.pairs))) for each in locks)
        owner, rises = graph.owner[lifting.pair_terms], graph.weight[lifting.pair_terms] > 0
        low[lifting.pair_columns[np.where(rises, low[owner], high[owner])]] = True
        high[lifting.pair_columns[np.where(rises, high[owner], low[owner])]] = True
        return Locks(low, high)

    def leave_out_all_but_under(self, rows: Ints) -> None:
        """The other nonconvex items are parts of convex rows, which get cuts as a whole."""
        graph, lifting = self._graph, self.lifting
        is_under = graph.below(np.isin(range(lifting.columns), rows))
        is_under[lifting.pair_columns[is_under[graph.owner[lifting.pair_terms]]]] = True
        self._has_own_rows |= self.is_nonconvex & ~is_under[lifting.items.z]
        self.is_nonconvex &= is_under[lifting.items.z]

    def program(self, box: Box, fixed: Ints, cuts: Rows, linearised_at: Floats | None) -> Program:
        """The MIP within a box that propagation has made from the bounds of the `fixed` nodes."""
        lifting, items = self.lifting, self.lifting.items
        lower, upper = (end.copy() for end in box)
        for end in lower, upper:
            end[self._switched] = np.nan_to_num(end[self._switched], posinf=BIG_M, neginf=-BIG_M)
        lifting.enter(lower, upper)
        has_planes, rows = ~self._has_own_rows, self._rows
        if linearised_at is not None:
            has_planes &= ~self.is_nonconvex
            rows = rows.plus(self.tangents(linearised_at, self.is_nonconvex, are_equations=True))
            cuts = cuts.without_columns(items.z[self.is_nonconvex])
        planes = lifting.planes().only(has_planes.repeat(items.planes))
        rows = rows.plus(planes.only(planes.lengths > 0)).plus(cuts)

        lower, upper = self._bounds(fixed)
        cost = np.eye(1, len(lower), self._graph.cost)[0]
        rows = self._without_slacks(rows, lower, upper)
        return Program(cost, lower, upper, self.is_whole, rows)

    def _bounds(self, fixed: Ints) -> Floats:
        """A sum keeps only what is asked of it, so that presolve can put it in its users."""
        graph, lifting, bounds = self._graph, self.lifting, self._draft_bounds.copy()
        bounds[:, : lifting.columns] = lifting.lower, lifting.upper
        sums = np.setdiff1d(lifting.sums, fixed)
        sums = sums[lifting.lower[sums] < lifting.upper[sums]]
        bounds[0, sums] = np.maximum(graph.lower, graph.lhs)[sums]
        bounds[1, sums] = np.minimum(graph.upper, graph.rhs)[sums]
        bounds[0, bounds[0] < -_NO_BOUND], bounds[1, bounds[1] > _NO_BOUND] = -np.inf, np.inf
        return bounds

    def _without_slacks(self, rows: Rows, lower: Floats, upper: Floats) -> Rows:
        """A sum that nothing uses gives its bounds to its row, as a modeller would write it."""
        is_unused = np.bincount(rows.column, minlength=len(lower))[self.lifting.sums] == 1
        own = np.flatnonzero(is_unused & (self.lifting.sums != self._graph.cost))
        slacks, lhs, rhs = self.lifting.sums[own], rows.lhs.copy(), rows.rhs.copy()
        lhs[own] += lower[slacks]
        rhs[own] += upper[slacks]
        lengths, is_kept = rows.lengths.copy(), ~np.isin(rows.column, slacks)
        lengths[own] -= 1
        return Rows(lengths, rows.column[is_kept], rows.value[is_kept], lhs, rhs)

    def tangents(self, values: Floats, is_chosen: Bools, are_equations: bool = False) -> Rows:
        """Tangent rows for these items at these values, each on its curve's convex side."""
        items = self.lifting.items
        op, z, x, y = (field[is_chosen] for field in (items.op, items.z, items.x, items.y))
        constant = items.constant[is_chosen]
        at_x, at_y = values[x], np.where(y >= 0, values[y], constant)
        arguments = op.tolist(), at_x.tolist(), at_y.tolist()
        results = list(map(floats.evaluate, *arguments))
        along_x, along_y = np.array(list(map(floats.slopes, *arguments, results))).reshape(-1, 2).T
        along_y = np.where((y >= 0) & (self.lifting.lower < self.lifting.upper)[y], along_y, 0)
        along_x = np.where((self.lifting.lower < self.lifting.upper)[x], along_x, 0)
        sign = np.ones(len(z)) if are_equations else self.curvature[is_chosen]
        weights = np.array([np.ones(len(z)), -along_x, -along_y]) * sign
        sides = (results - along_x * at_x - along_y * at_y) * sign
        rows = Rows.at_least(np.array([z, x, y]).T, weights.T, sides)
        is_sound = (np.abs(weights).max(axis=0) < _STEEPEST) & (np.abs(sides) < _NO_BOUND)
        return (rows._replace(rhs=sides) if are_equations else rows).only(is_sound)
