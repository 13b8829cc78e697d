"""Kriging: a Gaussian process that is a quadratic plus a Matérn 5/2 term.

Each fit takes one step up the marginal likelihood, so the kernel learns as the points come in.
"""

import numpy as np
from scipy.linalg import lapack

from afm_cli.search.black_box.warps import Warps
from afm_cli.support.arrays import Floats, Ints
from afm_cli.support.tolerances import TINY

# The logarithms of the weights of the kernel's parts, and of the Matérn term's inverse length.
_LINEAR, _QUADRATIC, _NOISE, _ROUGHNESS = range(4)
_OWN = 4  # the groups' scales follow
_PRIOR_MEAN = np.array([0.0, 0.0, -10.0, 0.0])
_PRIOR_SPREAD = np.array([4.0, 5.0, 5.0, 1.0])
# Under noise. A looser prior would take a narrow dip for noise too, and never look there again.
_NOISY_PRIOR_MEAN = np.array([0.0, 0.0, -2.0, 0.7])
_NOISY_PRIOR_SPREAD = np.array([4.0, 5.0, 1.0, 1.0])
_SCALE_SPREAD = 1.0
_WIDEST_DEVIATION = 3  # from the prior's mean, in spreads
_LEVEL = 10.0  # the weight of the constant term
_JITTER = 1e-11  # share of the diagonal
_FIRST_STEP, _LEAST_STEP, _LONGEST_STEP = 0.2, 0.03, 0.5
_FASTER, _SLOWER = 1.3, 0.5


class Kriging:
    """A Gaussian process model of several outputs, with one kernel."""

    def __init__(self, groups: Ints, is_noisy: bool = False) -> None:
        """`groups` numbers the features; those of one number share a scale."""
        self._groups, count = groups, int(groups.max(initial=-1)) + 1
        self._prior_mean = np.append(_PRIOR_MEAN, np.zeros(count))
        self._prior_spread = np.append(_PRIOR_SPREAD, np.full(count, _SCALE_SPREAD))
        self._is_noisy = is_noisy
        if is_noisy:
            self._prior_mean[:_OWN] = _NOISY_PRIOR_MEAN
            self._prior_spread[:_OWN] = _NOISY_PRIOR_SPREAD
        self._logs = self._prior_mean.copy()
        self._steps = np.full(len(self._logs), _FIRST_STEP)
        self._signs = np.zeros(len(self._logs))

    @property
    def scales(self) -> Floats:
        """How much each feature seems to matter."""
        return np.exp(self._logs[_OWN:])[self._groups]

    def fit(self, features: Floats, outputs: Floats, counts: Floats) -> None:
        """A column for each point, the nearest first. The features are measured from the centre,
        and each output is the mean of so many samples."""
        self._counts = counts
        radius = np.sqrt(np.square(features).sum(axis=0).mean()) or 1.0
        self._stretch = (self.scales / radius)[:, None]
        self._weights = np.exp(self._logs[:_OWN])
        self._points = points = features * self._stretch
        self._squares = np.square(points).sum(axis=0)
        products = points.T @ points
        distances = self._distances(products, self._squares)
        kernel = self._kernel(products, distances)
        kernel.flat[:: len(kernel) + 1] *= 1 + _JITTER
        kernel.flat[:: len(kernel) + 1] += self._weights[_NOISE] / counts
        factor, _ = lapack.dpotrf(kernel, lower=True)
        self._whitener, _ = lapack.dtrtri(factor, lower=True)
        self._warps = Warps(outputs, self._whitener, may_bend=not self._is_noisy)
        self._white = self._whitener @ self._warps.warped.T
        self._variances = np.square(self._white).mean(axis=0)
        self._climb(self._slopes(products, distances))

    def predict(self, features: Floats, errors: Floats) -> Floats:
        """The predicted values, by draw, output and point.

        A row of `errors` says by how many standard errors each output is off its mean in that draw.
        """
        points = features * self._stretch
        squares = np.square(points).sum(axis=0)
        products = self._points.T @ points
        white = self._whitener @ self._kernel(products, self._distances(products, squares))
        unexplained = self._kernel(squares, np.zeros(1)) - np.square(white).sum(axis=0)
        standard_errors = np.sqrt(np.outer(self._variances, unexplained.clip(0)))
        return self._warps.undone(self._white.T @ white + errors[:, :, None] * standard_errors)

    def _distances(self, products: Floats, squares: Floats) -> Floats:
        squared = self._squares[:, None] + squares - 2 * products
        return np.sqrt(squared.clip(0)) * self._weights[_ROUGHNESS]

    def _kernel(self, products: Floats, distances: Floats) -> Floats:
        matern = (1 + distances * (1 + distances / 3)) * np.exp(-distances)
        quadratic = products * (self._weights[_LINEAR] + self._weights[_QUADRATIC] * products)
        return matern + quadratic + _LEVEL

    def _slopes(self, products: Floats, distances: Floats) -> Floats:
        """The gradient of the log likelihood against the logarithm of each scale."""
        points, weights = self._points, self._weights
        solved = self._whitener.T @ (self._white / np.sqrt(self._variances.clip(TINY)))
        by_kernel = (solved @ solved.T - solved.shape[1] * self._whitener.T @ self._whitener) / 2
        by_square = by_kernel * (1 + distances) * np.exp(-distances) * weights[_ROUGHNESS] ** 2 / -3
        by_product = by_kernel * (weights[_LINEAR] + 2 * weights[_QUADRATIC] * products)
        of_matern = 2 * (
            np.square(points) @ by_square.sum(axis=0) - ((points @ by_square) * points).sum(axis=1)
        )
        of_quadratic = 2 * ((points @ by_product) * points).sum(axis=1)
        slopes = np.empty(len(self._logs))
        slopes[_LINEAR] = weights[_LINEAR] * np.vdot(by_kernel, products)
        slopes[_QUADRATIC] = weights[_QUADRATIC] * np.vdot(by_kernel, np.square(products))
        slopes[_NOISE] = weights[_NOISE] * (by_kernel.diagonal() / self._counts).sum()
        slopes[_ROUGHNESS] = of_matern.sum()
        slopes[_OWN:] = np.bincount(self._groups, of_matern + of_quadratic)
        return slopes

    def _climb(self, slopes: Floats) -> None:
        """Resilient propagation: a step grows while its slope keeps its sign."""
        pull = (self._prior_mean - self._logs) / self._prior_spread**2
        signs = np.sign(np.nan_to_num(slopes + pull))
        growth = np.where(signs == self._signs, _FASTER, _SLOWER)
        self._steps, self._signs = (self._steps * growth).clip(_LEAST_STEP, _LONGEST_STEP), signs
        reach = _WIDEST_DEVIATION * self._prior_spread
        moved = self._logs + signs * self._steps
        self._logs = moved.clip(self._prior_mean - reach, self._prior_mean + reach)
