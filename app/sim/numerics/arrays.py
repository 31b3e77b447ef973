"""Array types shared by the kernels."""

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]
Words = NDArray[np.uint32]
