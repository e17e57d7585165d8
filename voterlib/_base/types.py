"""Types shared across the package."""

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Indices = NDArray[np.uint32]
Words = NDArray[np.uint64]

Seed = int | np.random.Generator | np.random.SeedSequence | None
