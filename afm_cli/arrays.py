"""Names for the array types. Points are always columns: shape (variables, points)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
Objects = NDArray[Any]
Points = NDArray[Any]  # grid indices, and the value itself for a real variable
