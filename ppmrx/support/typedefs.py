"""Type aliases shared by the whole package."""

from collections.abc import Callable
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]
StrPath: TypeAlias = str | PathLike[str]

Progress: TypeAlias = Callable[[int, int], None]
"""Called during long work with the units done and the units in all."""
