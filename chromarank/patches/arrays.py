"""The types of the arrays that the methods work on, beside the float64 images."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Samples = NDArray[Any]  # real or complex, in single or double precision
Indices = NDArray[np.integer]
Corners = NDArray[np.int32]  # the top left pixels of patches, each as row * width + column
