"""The user's arrays, checked and laid out as the library needs them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# What each of the library's types is made from. Unsigned LLRs would have wrapped round below 0.
_KINDS = {
    np.uint8: ("biuf", "zeros and ones"),
    np.float32: ("if", "real numbers with a sign"),
    np.complex64: ("iufc", "complex numbers"),
}


class Frames:
    """The arrays of one call. The first says how many frames there are.

    If that one has no axis of frames, it is a single frame, and the answer has no such axis either.
    """

    def __init__(self) -> None:
        self.count: int | None = None
        self.is_single = False

    def take(
        self, name: str, values: ArrayLike, dtype: Any, shape: tuple[int, ...]
    ) -> NDArray[Any]:
        """Checks the type, and the shape of a frame. The library checks the values."""
        array = np.asarray(values)
        kinds, wanted = _KINDS[dtype]
        if array.dtype.kind not in kinds:
            raise ValueError(f"{name} has the dtype {array.dtype}; expected {wanted}")
        if array.shape == shape and self.count in (None, 1):
            self.is_single |= self.count is None
            array = array[None]
        if not array.ndim or array.shape[1:] != shape or self.count not in (None, len(array)):
            sizes = ", ".join(map(str, ("frames" if self.count is None else self.count, *shape)))
            raise ValueError(f"{name} has the shape {np.shape(values)}; expected ({sizes})")
        self.count = len(array)
        if dtype is np.uint8 and not ((array == 0) | (array == 1)).all():
            raise ValueError(f"{name} must be 0 or 1")
        with np.errstate(over="ignore"):
            return np.require(array, dtype, ["C", "A"])

    def give(self, array: NDArray[Any]) -> NDArray[Any]:
        return array.reshape(array.shape[1:]) if self.is_single else array

    def parts(self, snr_db: ArrayLike, longest: int | None = None) -> Iterator[tuple[slice, float]]:
        """Runs of frames that have the same SNR, and that SNR. It is one number or one a frame."""
        count, snrs = self.count or 0, np.asarray(snr_db, float)
        if snrs.size != 1 and snrs.shape != (count,) + (1,) * (snrs.ndim - 1):
            raise ValueError(f"snr_db has the shape {snrs.shape}; expected a number, or ({count},)")
        each = np.broadcast_to(snrs.ravel(), count)
        starts = {0, count, *range(0, count, longest or count or 1)}
        if snrs.size > 1:
            starts.update((np.flatnonzero(np.diff(each)) + 1).tolist())
        ordered = sorted(starts)
        for first, end in zip(ordered, ordered[1:]):
            yield slice(first, end), float(each[first])
