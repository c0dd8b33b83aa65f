"""Names for the kinds of array."""

from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Integers = NDArray[np.integer[Any]]

_PIECE = 1 << 15


class ByRow(Protocol):
    """An array, or something that works out the values of the rows that are asked for."""

    def __getitem__(self, rows: Integers, /) -> Floats: ...


def pieces(count: int) -> Iterator[slice]:
    """So many rows, few enough at a time that what is worked out on the way takes no memory to speak of."""
    return (slice(start, min(start + _PIECE, count)) for start in range(0, count, _PIECE))
