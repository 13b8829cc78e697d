"""The tuning of the search on noisy functions."""

from typing import NamedTuple

from afm_cli.search.black_box.parameters import ModelParameters


class NoiseParameters(NamedTuple):
    samples: int = 100  # with no budget,
    samples_for_each: int = 50  # and more for each variable
    design_share: float = 0.12  # of the budget is spread over the box,
    least_design: int = 4  # and at least so many points and one for each variable,
    most_design_for_each: int = 20  # but no more than this
    fresh_share: float = 0.2  # is kept for fresh samples at the solution,
    fewest_fresh: int = 3
    most_fresh: int = 60  # up to this
    least_search_share: float = 0.5
    optimism: tuple[float, ...] = (0.5, 1, 2, 3)  # in standard errors; one is drawn for each pick
    radii: tuple[float, ...] = (0.15, 0.4, 1)  # of the moves, as shares of the ranges
    candidates: int = 100  # in each generation on the model
    generations: int = 2
    parents: int = 4
    caution: float = 1.5  # standard errors, by which the solution is expected to keep its rules
    trial_share: float = 0.3  # of the fresh samples; a point that breaks a rule on those is dropped
    model: ModelParameters = ModelParameters(window=200, widest_window=200, is_noisy=True)
