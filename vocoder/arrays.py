"""Names for the arrays that pass between stages."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]  # (sample,), full scale at 1
Frames = NDArray[np.float32]  # (frame, ...)
Indices = NDArray[np.int64]
Array = NDArray[Any]
