"""The stages of a link, on NumPy arrays."""

from __future__ import annotations

import itertools
import math
import operator
import threading
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library
from ._library import library
from ._options import to_settings

Bits = NDArray[np.uint8]
Samples = NDArray[np.complex64]
_KINDS = {
    np.uint8: ("biu", "integers or booleans"),
    np.float32: ("iuf", "real numbers"),
    np.complex64: ("iufc", "complex numbers"),
}
_STEP = 32  # frames of a slow stage, between which Ctrl-C is noticed


def _array(
    name: str, values: ArrayLike, dtype: Any, frames: int | None, shape: tuple[int, ...]
) -> NDArray[Any]:
    """Checks the type and the shape. The library checks the values."""
    array = np.asarray(values)
    kinds, wanted = _KINDS[dtype]
    if array.dtype.kind not in kinds:
        raise ValueError(f"{name} has the dtype {array.dtype}; expected {wanted}")
    if array.ndim != len(shape) + 1 or array.shape[1:] != shape or frames not in (None, len(array)):
        expected = ", ".join(map(str, ("frames" if frames is None else frames, *shape)))
        raise ValueError(f"{name} has the shape {array.shape}; expected ({expected})")
    if dtype is np.uint8 and array.size and not 0 <= array.min() <= array.max() <= 1:
        raise ValueError(f"{name} must be 0 or 1")
    with np.errstate(over="ignore"):
        return np.require(array, dtype, ["C", "A"])


class Link:
    """A link with the options of `run`, such as `Link(mod="qpsk", code="nr-ldpc")`.

        h = link.fading(frames)
        x, v = link.transmit(bits, h)
        y = link.add_noise(link.propagate(x, h), snr_db)
        decoded = link.decode(link.detect(y, h @ v, snr_db))

    Frames come first: bits are [frame][bit], h is [frame][Nr][Nt], v is [frame][Nt][stream], and x
    and y are [frame][antenna][sample]. OFDM adds a subcarrier axis to h and v, after the frames.
    """

    def __init__(self, **options: Any) -> None:
        self.options = options
        self._handle = library.beamlink_link_create()
        weakref.finalize(self, library.beamlink_link_destroy, self._handle)
        self._lock = threading.RLock()
        self._faded = self._noised = 0  # frames so far
        for name, text in to_settings(options):
            self._call(library.beamlink_link_set, _library.encode(name), _library.encode(text))
        self._call(library.beamlink_link_open)
        warnings = (library.beamlink_link_warning(self._handle, i) for i in itertools.count())
        for warning in itertools.takewhile(bool, warnings):
            _library.warn(warning.decode())

        self.frame_bits = self._size("frame_bits")
        self.sent_bits = self._size("sent_bits")  #: coded and padded, and so the number of LLRs
        self.samples = self._size("samples")  #: of one antenna in one frame
        self.tx_antennas, self.rx_antennas = self._size("tx_antennas"), self._size("rx_antennas")
        self.streams, self.pilots = self._size("streams"), self._size("pilots")
        self.slots = self._size("slots")  #: of one codeword
        self.symbol_bits = self._size("symbol_bits")
        self.fft_size, self.cyclic_prefix = self._size("fft_size"), self._size("cyclic_prefix")
        #: The point of each label, whose first bit is the highest.
        self.constellation = np.empty(2**self.symbol_bits, np.complex64)
        #: `dispersion @ symbols` is a codeword, as [slot][stream].
        self.dispersion = np.empty(
            (self.slots, self.streams, self.slots * self.streams), np.complex64
        )
        #: Of each subcarrier, in spacings; they index the output of `numpy.fft.fft`.
        self.frequencies = np.empty(self._size("subcarriers"), np.intc)
        self._call(
            library.beamlink_link_describe, self.constellation, self.dispersion, self.frequencies
        )

    def __reduce__(self) -> Any:
        raise TypeError("a Link cannot be copied or pickled; make another, with a seed of its own")

    def _size(self, name: str) -> int:
        return int(library.beamlink_link_size(self._handle, name.encode()))

    def _shape(self, *names: str) -> tuple[int, ...]:
        """From the library, so that no change to an attribute can mislead it about an array."""
        has_subcarriers = self._size("fft_size") > 0
        return tuple(self._size(name) for name in names if has_subcarriers or name != "subcarriers")

    def _call(self, function: Callable[..., int], *arguments: Any) -> None:
        pointers = [a.ctypes.data if isinstance(a, np.ndarray) else a for a in arguments]
        with self._lock:
            if function(self._handle, *pointers):
                raise ValueError(library.beamlink_link_error(self._handle).decode(errors="replace"))

    def _bits(self, bits: ArrayLike) -> Bits:
        return _array("bits", bits, np.uint8, None, self._shape("frame_bits"))

    def _channel(self, h: ArrayLike, frames: int) -> Samples:
        return _array(
            "h", h, np.complex64, frames, self._shape("subcarriers", "rx_antennas", "tx_antennas")
        )

    def _received(self, y: ArrayLike) -> Samples:
        return _array("y", y, np.complex64, None, self._shape("rx_antennas", "samples"))

    def _empty(self, frames: int, dtype: Any, *names: str) -> NDArray[Any]:
        return np.empty((frames, *self._shape(*names)), dtype)

    def noise_variance(self, snr_db: float) -> float:
        """N0, of one complex sample."""
        return float(library.beamlink_link_noise_variance(self._handle, float(snr_db)))

    def encode(self, bits: ArrayLike) -> Bits:
        """The bits that `transmit` sends for the same array, in the order of the LLRs."""
        checked = self._bits(bits)
        sent = self._empty(len(checked), np.uint8, "sent_bits")
        self._call(library.beamlink_link_encode, len(checked), checked, sent)
        return sent

    def transmit(
        self, bits: ArrayLike, h: ArrayLike, snr_db: float | None = None
    ) -> tuple[Samples, Samples]:
        """The samples x and the precoder v, for the channel as the transmitter knows it.

        Only `feedback_codebook` needs the SNR.
        """
        checked = self._bits(bits)
        frames, snr = len(checked), math.nan if snr_db is None else float(snr_db)
        x = self._empty(frames, np.complex64, "tx_antennas", "samples")
        v = self._empty(frames, np.complex64, "subcarriers", "tx_antennas", "streams")
        self._call(
            library.beamlink_link_transmit, frames, checked, self._channel(h, frames), snr, x, v
        )
        return x, v

    def fading(self, frames: int) -> Samples:
        """h for so many new frames, from the link's channel model and seed."""
        frames = operator.index(frames)
        h = self._empty(frames, np.complex64, "subcarriers", "rx_antennas", "tx_antennas")
        with self._lock:
            self._call(library.beamlink_link_fade, frames, self._faded, h)
            self._faded += frames
        return h

    def propagate(self, x: ArrayLike, h: ArrayLike) -> Samples:
        """What arrives, before the noise: `h @ x`, or with OFDM that on each subcarrier."""
        sent = _array("x", x, np.complex64, None, self._shape("tx_antennas", "samples"))
        y = self._empty(len(sent), np.complex64, "rx_antennas", "samples")
        self._call(library.beamlink_link_propagate, len(sent), sent, self._channel(h, len(sent)), y)
        return y

    def add_noise(self, y: ArrayLike, snr_db: float) -> Samples:
        """A copy of y, with new noise."""
        noisy = self._received(y).copy()
        with self._lock:
            self._call(
                library.beamlink_link_add_noise, len(noisy), self._noised, float(snr_db), noisy
            )
            self._noised += len(noisy)
        return noisy

    def detect(self, y: ArrayLike, hv: ArrayLike | None, snr_db: float) -> NDArray[np.float32]:
        """The max-log LLRs, ln P(0) / P(1), in the order sent.

        hv is `h @ v` as the receiver knows it. A link with pilots estimates that, and takes None.
        """
        received, told = self._received(y), None
        frames = len(received)
        if self._size("pilots") and hv is not None:
            _library.warn("hv is not used, since the link estimates it from its pilots; give None")
        elif not self._size("pilots"):
            shape = self._shape("subcarriers", "rx_antennas", "streams")
            told = _array("hv", np.asarray(hv), np.complex64, frames, shape)
        llrs = self._empty(frames, np.float32, "sent_bits")
        for first in range(0, frames, _STEP):
            part = slice(first, first + _STEP)
            self._call(
                library.beamlink_link_detect,
                len(llrs[part]),
                received[part],
                None if told is None else told[part],
                float(snr_db),
                llrs[part],
            )
        return llrs

    def decode(self, llrs: ArrayLike) -> Bits:
        """The information bits. An LDPC decoder relies on the scale of the LLRs."""
        checked = _array("llrs", llrs, np.float32, None, self._shape("sent_bits"))
        bits = self._empty(len(checked), np.uint8, "frame_bits")
        for first in range(0, len(checked), _STEP):
            part = slice(first, first + _STEP)
            self._call(library.beamlink_link_decode, len(bits[part]), checked[part], bits[part])
        return bits
