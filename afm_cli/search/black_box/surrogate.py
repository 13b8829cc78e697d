"""A stand-in for one function, fitted to the known points nearest to a centre."""

from collections import defaultdict

import numpy as np

from afm_cli.search.black_box.box import Region
from afm_cli.search.black_box.encoding import Encoding
from afm_cli.search.black_box.kriging import Kriging
from afm_cli.search.black_box.parameters import ModelParameters
from afm_cli.search.black_box.threads import one_blas_thread
from afm_cli.support.arrays import Floats, Ints

_MEANS_IN_A_CELL = 3


class Surrogate:
    def __init__(self, box: Region, variables: Ints, parameters: ModelParameters) -> None:
        """`variables` are those that the function depends on."""
        self._encode = Encoding(box, variables)
        self._kriging = Kriging(self._encode.groups, parameters.is_noisy)
        window = parameters.window + parameters.window_for_each * len(variables)
        self._window, self._memory = min(window, parameters.widest_window), parameters.memory
        self._box, self._is_used = box, np.isin(np.arange(box.n), variables)
        self._features = np.empty((len(self._encode.groups), 0))
        self._outputs: list[Floats] = []
        self._counts: list[int] = []  # of the samples in each output
        self._is_noisy = parameters.is_noisy
        self._places: dict[bytes, list[int]] = defaultdict(list)  # by cell, among all the outputs
        self._forgotten = 0

    def add(self, point: Floats, outputs: Floats) -> None:
        """Learns from one more point.

        One point of a cell is enough; a cluster would crowd out the rest. Under noise a cell has a
        few, whose differences show the noise, and each is the mean of its samples.
        """
        (key,) = self._box.cells((point * self._is_used)[:, None])
        places = self._places[key]
        if not np.isfinite(outputs).any() or (places and not self._is_noisy):
            return
        kept = [place - self._forgotten for place in places if place >= self._forgotten]
        if len(kept) >= _MEANS_IN_A_CELL:
            self._average(min(kept, key=self._counts.__getitem__), outputs)
            return
        places.append(self._forgotten + len(self._outputs))
        features = self._encode(point[:, None])
        self._features = np.hstack([self._features, features])[:, -self._memory :]
        self._outputs.append(outputs)
        self._counts.append(1)
        self._forgotten += len(self._outputs) > self._memory
        del self._outputs[: -self._memory], self._counts[: -self._memory]

    def _average(self, place: int, outputs: Floats) -> None:
        self._counts[place] += 1
        mean = np.where(np.isfinite(self._outputs[place]), self._outputs[place], outputs)
        self._outputs[place] = mean + np.nan_to_num(outputs - mean) / self._counts[place]

    def fit(self, centre: Floats) -> None:
        if not self._outputs:
            return
        with one_blas_thread():
            self._centre = self._encode(centre[:, None])
            offsets = self._features - self._centre
            distances = np.square(self._kriging.scales) @ np.square(offsets)
            nearest = distances.argsort()[: self._window]
            outputs = np.array([self._outputs[k] for k in nearest]).T
            counts = np.array([self._counts[k] for k in nearest], dtype=float)
            self._kriging.fit(offsets[:, nearest], _without_gaps(outputs), counts)

    def predict(self, points: Floats, errors: Floats) -> Floats:
        """The predicted outputs at the points, as `Kriging.predict` gives them."""
        if not self._outputs:
            return np.zeros((*errors.shape, points.shape[1]))
        with one_blas_thread():
            return self._kriging.predict(self._encode(points) - self._centre, errors)


def _without_gaps(outputs: Floats) -> Floats:
    """An output that a branch has skipped at a point counts as its mean there."""
    is_known = np.isfinite(outputs)
    means = np.where(is_known, outputs, 0).sum(axis=1) / is_known.sum(axis=1).clip(1)
    return np.where(is_known, outputs, means[:, None])
