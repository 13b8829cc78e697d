"""The tuning of the search for reals."""

from typing import NamedTuple


class NlpParameters(NamedTuple):
    most_for_sqp: int = 100  # variables; beyond that interior points are quicker and surer
    interior_share: float = 0.6  # of the work of SQP, that they get on smaller ones,
    head_start: float = 100_000  # beyond this
    iterations: int = 150
    most_work: float = 1_500_000
    primal_tolerance: float = 1e-9
    dual_tolerance: float = 1e-7
    faint_cost: float = 1e-3  # below this it is solved for again,
    most_magnification: float = 1e8  # multiplied by up to this


class ContinuousParameters(NamedTuple):
    nlp: NlpParameters = NlpParameters()
    most_lp_calls: int = 1000
    spared_tolerance: float = 0.005  # the share that even a stretched point leaves for rounding
    leaning: float = 0.1  # a walk's point that uses more of its room than this share
    clear_gain: float = 1e-3  # has to be better than the solver's by this share
