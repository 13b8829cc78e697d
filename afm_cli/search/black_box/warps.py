"""Values that span many orders of magnitude are modelled on a scale like the logarithm's."""

import numpy as np

from afm_cli.support.arrays import Floats

_QUANTILES = (0.1, 0.5)  # of the distances from the centre's value: where a warp starts to bend
_STRAIGHT = 1e4  # times the greatest distance: a warp that bends only there is none


class Warps:
    """Transforms each output by asinh((y - centre) / bend), with the bend that fits the kernel
    best.
    """

    def __init__(self, outputs: Floats, whitener: Floats, may_bend: bool = True) -> None:
        """The mean of warped samples is not that of the samples, so under noise none may bend."""
        self._centres = outputs[:, :1]
        offsets = outputs - self._centres
        sizes = np.sort(np.abs(offsets), axis=1)
        largest = np.where(sizes[:, -1] > 0, sizes[:, -1], 1)
        places = [int(share * offsets.shape[1]) for share in _QUANTILES if may_bend]
        bends = np.array([*sizes[:, places].T, _STRAIGHT * largest])
        bends = np.where(bends > 0, bends, largest)[:, :, None]
        warped = np.arcsinh(offsets / bends)
        variances = np.square(warped @ whitener.T).mean(axis=2)
        stretching = np.log(np.hypot(bends, offsets)).mean(axis=2)  # the Jacobian
        best = (np.log(variances) / 2 + stretching).argmin(axis=0), np.arange(len(outputs))
        self._bends, self.warped = bends[best], warped[best]

    def undone(self, warped: Floats) -> Floats:
        return self._centres + self._bends * np.sinh(warped)
