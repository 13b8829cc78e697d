"""The tuning of the searches that use CP-SAT. Times are in units of work."""

from typing import NamedTuple

# CP-SAT's presolve is not counted in its deterministic time, and is done again in each round.
_NO_PRESOLVE = "cp_model_presolve:false cp_model_probing_level:0 symmetry_level:0"
_LIGHT_PRESOLVE = "max_presolve_iterations:1 cp_model_probing_level:0 symmetry_level:0"
_RANDOM_VALUES = "initial_polarity:POLARITY_RANDOM"
_QUICK_RESTARTS = "search_branching:PORTFOLIO_WITH_QUICK_RESTART_SEARCH"


class SatParameters(NamedTuple):
    # No one of its searches is best on even half of the models, so the rounds take them in turn.
    strategies: tuple[str, ...] = (
        f"linearization_level:0 {_NO_PRESOLVE}",
        "linearization_level:1",
        f"linearization_level:2 {_LIGHT_PRESOLVE}",
        f"linearization_level:0 optimize_with_core:true {_LIGHT_PRESOLVE}",
        f"linearization_level:0 {_QUICK_RESTARTS} {_LIGHT_PRESOLVE}",
        f"linearization_level:0 {_LIGHT_PRESOLVE}",
    )
    # A model with intervals also gets this one, which branches on the order of two tasks.
    ordering: str = (
        f"linearization_level:0 use_dynamic_precedence_in_disjunctive:true {_LIGHT_PRESOLVE}"
    )
    first_round: float = 100_000
    early_growth: float = 6  # a round takes this many times the work before it,
    usual_round: float = 1_400_000  # up to this,
    late_growth: float = 0.2  # or this share of it if that is more

    # A schedule's parts have to keep an order and not the times, which its own neighbourhoods do.
    own_parts: str = (
        f"use_lns_only:true interleave_search:true interleave_batch_size:1 {_LIGHT_PRESOLVE}"
    )
    own_part_round: float = 600_000
    # Random first values lead to another of a part's equally good points.
    part_strategy: str = f"linearization_level:1 {_RANDOM_VALUES} {_LIGHT_PRESOLVE}"
    part_work: float = 20_000  # that a part should take, besides its set-up,
    patience: float = 4  # and how many times that it may

    def for_schedules(self) -> "SatParameters":
        first, second, third, *rest = self.strategies
        return self._replace(strategies=(first, second, self.ordering, third, self.ordering, *rest))

    def for_own_parts(self) -> "SatParameters":
        return self._replace(strategies=(self.own_parts,), usual_round=self.own_part_round)
