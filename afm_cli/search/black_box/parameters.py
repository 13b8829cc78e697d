"""The tuning of the search on Python functions."""

from typing import NamedTuple


class ModelParameters(NamedTuple):
    window: int = 60  # the model is fitted to so many of the nearest points,
    window_for_each: int = 6  # and so many more for each variable,
    widest_window: int = 150  # up to this
    memory: int = 3000  # of the latest points, among which those are looked for
    is_noisy: bool = False


class DescentParameters(NamedTuple):
    patience: int = 4  # failed picks before the unit neighbours are polled,
    patience_for_each: float = 1  # and more for each variable
    radius: float = 0.25  # the longest stride, as a share of a variable's range
    leash: float = 0.5  # and as a share of the distance from the best point, not to jump back
    candidates: int = 120  # in each generation on the model
    generations: int = 3
    parents: int = 4
    zoom: float = 3  # the next generation's strides, for the distance that its best parent has come
    optimism: tuple[float, ...] = (0, 1, 2, 3, 4)  # in standard errors; one is drawn for each pick


class EscapeParameters(NamedTuple):
    tries: int = 5  # at single points before the next descent,
    tries_for_each_square: float = 0.125  # and more with n², as that descent costs more
    optimism: tuple[float, ...] = (1, 2, 3)
    rays: int = 200
    axis_points: int = 16
    near_chance: float = 0.7  # that the next descent starts a move away, and not just anywhere
    near_radius: float = 0.3
    ends: int = 3  # among so many such starts AF chooses


class RealParameters(NamedTuple):
    first_radius: float = 0.02  # share of each range
    last_radius: float = 1e-8
    # With several workers:
    zoomed_descent: DescentParameters = DescentParameters(
        patience=0, radius=0.5, optimism=(0, 1, 2)
    )
    near_a_wall: float = 0.8  # of the radius; the next box is then larger, and else smaller
    growth: float = 2
    shrinkage: float = 0.04


class BlackBoxParameters(NamedTuple):
    design: int = 2  # points that are spread over the box at the start,
    design_for_each: float = 1  # and more for each variable
    restart_period: int = 5  # of the escapes from one minimiser, every such one forgets the model
    # With no budget it stops after so many calls without a gain. A descent takes about n² calls.
    patience: int = 1000
    patience_for_each_square: int = 20
    longest_patience: int = 20_000
    model: ModelParameters = ModelParameters()
    descent: DescentParameters = DescentParameters()
    escape: EscapeParameters = EscapeParameters()
    reals: RealParameters = RealParameters()

    def patience_with(self, variables: int) -> int:
        wait = self.patience + self.patience_for_each_square * variables**2
        return min(wait, self.longest_patience)
