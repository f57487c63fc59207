"""The array types that the code speaks in."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Single = NDArray[np.float32]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Map = Callable[[Array], Array]
