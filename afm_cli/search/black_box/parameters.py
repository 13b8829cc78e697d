"""The tuning of the search on Python functions."""

from typing import NamedTuple


class ModelParameters(NamedTuple):
    window: int = 60  # the model is fitted to so many of the nearest points,
    window_for_each: int = 6  # and so many more for each variable,
    widest_window: int = 150  # up to this
    memory: int = 3000  # of the latest points, among which those are looked for


class DescentParameters(NamedTuple):
    patience: int = 4  # failed picks before the unit neighbours are polled,
    patience_for_each: float = 1  # and more for each variable
    radius: float = 0.5  # the longest stride, as a share of a variable's range
    candidates: int = 120  # in each generation on the model
    generations: int = 3
    parents: int = 4
    optimism: tuple[float, ...] = (0, 0.5, 1, 2)  # in standard errors; one is drawn for each pick


class EscapeParameters(NamedTuple):
    tries: int = 4  # at points that the model hopes are better,
    tries_for_each: float = 1  # and more for each variable
    optimism: tuple[float, ...] = (1, 2, 3)
    rays: int = 200
    axis_points: int = 16


class RealParameters(NamedTuple):
    first_radius: float = 0.02  # share of each range
    last_radius: float = 1e-8
    calls: int = 20  # for one local solve,
    calls_for_each: int = 30  # and more for each real


class BlackBoxParameters(NamedTuple):
    design: int = 2  # points that are spread over the box at the start,
    design_for_each: float = 1  # and more for each variable
    patience: int = 200  # with no budget it stops after so many calls without a gain,
    patience_for_each: int = 100  # and more for each variable
    model: ModelParameters = ModelParameters()
    descent: DescentParameters = DescentParameters()
    escape: EscapeParameters = EscapeParameters()
    reals: RealParameters = RealParameters()

    def patience_with(self, variables: int) -> int:
        return self.patience + self.patience_for_each * variables
