"""The stages of a link, on NumPy arrays."""

from __future__ import annotations

import itertools
import math
import operator
import os
import threading
import weakref
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library
from ._arrays import Frames
from ._library import library
from ._options import to_settings

Bits = NDArray[np.uint8]
Samples = NDArray[np.complex64]
_STEP = 32  # frames of a slow stage, between which Ctrl-C is noticed

#: Its `frame_bits` is that of the link with which this thread last decoded.
decoded = threading.local()


class Link:
    """A link with the options of `run`, such as `Link(mod="qpsk", code="nr-ldpc")`.

        h = link.fading(frames)
        x, v = link.transmit(bits, h)
        y = link.add_noise(link.propagate(x, h), snr_db)
        decoded = link.decode(link.detect(y, h @ v, snr_db))

    Frames come first: bits are [frame][bit], h is [frame][Nr][Nt], v is [frame][Nt][stream], and x
    and y are [frame][antenna][sample]. OFDM adds a subcarrier axis to h and v, after the frames.
    One frame may leave that axis out. An SNR is one number, or one for each frame.

    Where the fading moves, h has an axis of symbols after the frames, and v has one of length 1.
    With `prbs`, `rv` is the redundancy version, and `slot` the number that chooses the DM-RS.
    """

    def __init__(self, **options: Any) -> None:
        self.options = options
        self._handle = library.beamlink_link_create()
        weakref.finalize(self, library.beamlink_link_destroy, self._handle)
        self._lock = threading.RLock()
        self._faded = self._noised = 0  # frames so far
        self._process = os.getpid()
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
        self.fft_size, self.cyclic_prefix = self._size("fft_size"), self._size("cyclic_prefix")
        #: For each stream, the point of each label, whose first bit is the highest.
        self.constellations = [self._constellation(stream) for stream in range(self.streams)]
        if self._size("symbol_bits") > 0:  # all streams have the same
            self.symbol_bits, self.constellation = self._size("symbol_bits"), self.constellations[0]
        #: `dispersion @ symbols` is a codeword, as [slot][stream]. Alamouti's four symbols are its
        #: two and then their conjugates.
        self.dispersion = np.empty(
            (self.slots, self.streams, self.slots * self.streams), np.complex64
        )
        #: Of each subcarrier, in spacings; they index the output of `numpy.fft.fft`.
        self.frequencies = np.empty(self._size("subcarriers"), np.intc)
        self._call(library.beamlink_link_describe, None, self.dispersion, self.frequencies)

    def __repr__(self) -> str:
        options = ", ".join(f"{name}={value!r}" for name, value in self.options.items())
        return (
            f"<Link({options}): {self.tx_antennas}x{self.rx_antennas} antennas, "
            f"{self.streams} streams, {self.frame_bits} bits in {self.samples} samples>"
        )

    def __reduce__(self) -> Any:
        raise TypeError("a Link cannot be copied or pickled; make another, with a seed of its own")

    def _size(self, name: str) -> int:
        return int(library.beamlink_link_size(self._handle, name.encode()))

    def _constellation(self, stream: int) -> Samples:
        count = library.beamlink_link_constellation(self._handle, stream, None)
        points: Samples = np.empty(count, np.complex64)
        library.beamlink_link_constellation(self._handle, stream, points.ctypes.data)
        return points

    def _shape(self, *names: str) -> tuple[int, ...]:
        """From the library, so that no change to an attribute can mislead it about an array."""
        has_axis = {"subcarriers": self._size("fft_size") > 0, "symbols": self._size("moves") > 0}
        return tuple(self._size(name) for name in names if has_axis.get(name, True))

    def _call_in_slot(self, rv: int, slot: int, stage: Callable[..., int], *arguments: Any) -> None:
        numbers = [operator.index(rv), operator.index(slot)]
        with self._lock:
            self._call(library.beamlink_link_set_slot, *np.clip(numbers, -1, 2**31 - 1).tolist())
            self._call(stage, *arguments)

    def _call(self, function: Callable[..., int], *arguments: Any) -> None:
        pointers = [a.ctypes.data if isinstance(a, np.ndarray) else a for a in arguments]
        with self._lock:
            if function(self._handle, *pointers):
                cause = library.beamlink_link_error(self._handle).decode(errors="replace")
                raise ValueError(_library.with_keywords(cause))

    def _check_process(self) -> None:
        if os.getpid() != self._process:
            raise RuntimeError(
                "this Link was made before a fork, so each process would draw the same fading and "
                "noise; make a Link in each process, with a seed of its own"
            )

    def _bits(self, frames: Frames, bits: ArrayLike) -> Bits:
        return frames.take("bits", bits, np.uint8, self._shape("frame_bits"))

    def _channel(self, frames: Frames, h: ArrayLike) -> Samples:
        shape = self._shape("symbols", "subcarriers", "rx_antennas", "tx_antennas")
        return frames.take("h", h, np.complex64, shape)

    def _received(self, frames: Frames, y: ArrayLike) -> Samples:
        return frames.take("y", y, np.complex64, self._shape("rx_antennas", "samples"))

    def _empty(self, frames: int, dtype: Any, *names: str) -> NDArray[Any]:
        return np.empty((frames, *self._shape(*names)), dtype)

    def noise_variance(self, snr_db: ArrayLike) -> Any:
        """N0, of one complex sample: a number, or an array for an array of SNRs."""
        snrs = np.asarray(snr_db, float)
        each = [library.beamlink_link_noise_variance(self._handle, snr) for snr in snrs.flat]
        return np.reshape(each, snrs.shape) if snrs.ndim else each[0]

    def encode(self, bits: ArrayLike, rv: int = 0) -> Bits:
        """The bits that `transmit` sends for the same array, in the order of the LLRs."""
        frames = Frames()
        checked = self._bits(frames, bits)
        sent = self._empty(len(checked), np.uint8, "sent_bits")
        self._call_in_slot(rv, 0, library.beamlink_link_encode, len(checked), checked, sent)
        return frames.give(sent)

    def grid(self, bits: ArrayLike, rv: int = 0, slot: int = 0) -> Samples:
        """A slot before V: [frame][layer][symbol][subcarrier], with its DM-RS, at unit energy."""
        frames = Frames()
        checked = self._bits(frames, bits)
        shape = [self._size(name) for name in ("streams", "symbols", "subcarriers")]
        grid = np.empty((len(checked), *shape), np.complex64)
        self._call_in_slot(rv, slot, library.beamlink_link_grid, len(checked), checked, grid)
        return frames.give(grid)

    def transmit(
        self,
        bits: ArrayLike,
        h: ArrayLike,
        snr_db: ArrayLike | None = None,
        rv: int = 0,
        slot: int = 0,
    ) -> tuple[Samples, Samples]:
        """The samples x and the precoder v, for the channel as the transmitter knows it.

        Only `feedback_codebook` and water-filling need the SNR. v includes the streams' powers.
        Where the fading moves, v is for the channel of the first symbol.
        """
        frames = Frames()
        checked, channel = self._bits(frames, bits), self._channel(frames, h)
        moves = self._size("moves") > 0
        channel = np.ascontiguousarray(channel[:, 0]) if moves else channel
        x = self._empty(len(checked), np.complex64, "tx_antennas", "samples")
        v = self._empty(len(checked), np.complex64, "subcarriers", "tx_antennas", "streams")
        for part, snr in frames.parts(math.nan if snr_db is None else snr_db):
            arguments = checked[part], channel[part], snr, x[part], v[part]
            self._call_in_slot(rv, slot, library.beamlink_link_transmit, len(x[part]), *arguments)
        return frames.give(x), frames.give(v[:, None] if moves else v)

    def fading(self, frames: int) -> Samples:
        """h for so many new frames, from the link's channel model and seed."""
        self._check_process()
        frames = operator.index(frames)
        axes = "symbols", "subcarriers", "rx_antennas", "tx_antennas"
        h = self._empty(frames, np.complex64, *axes)
        with self._lock:
            self._call(library.beamlink_link_fade, frames, self._faded, h)
            self._faded += frames
        return h

    def propagate(self, x: ArrayLike, h: ArrayLike) -> Samples:
        """What arrives, before the noise: `h @ x`, or with OFDM that on each subcarrier."""
        frames = Frames()
        sent = frames.take("x", x, np.complex64, self._shape("tx_antennas", "samples"))
        y = self._empty(len(sent), np.complex64, "rx_antennas", "samples")
        self._call(library.beamlink_link_propagate, len(sent), sent, self._channel(frames, h), y)
        return frames.give(y)

    def add_noise(self, y: ArrayLike, snr_db: ArrayLike) -> Samples:
        """A copy of y, with new noise."""
        self._check_process()
        frames = Frames()
        noisy = self._received(frames, y).copy()
        with self._lock:
            for part, snr in frames.parts(snr_db):
                count = len(noisy[part])
                self._call(library.beamlink_link_add_noise, count, self._noised, snr, noisy[part])
                self._noised += count
        return frames.give(noisy)

    def detect(
        self, y: ArrayLike, hv: ArrayLike | None, snr_db: ArrayLike, slot: int = 0
    ) -> NDArray[np.float32]:
        """The max-log LLRs, ln P(0) / P(1), in the order sent.

        hv is `h @ v` as the receiver knows it. With None, a link with pilots estimates it.
        """
        frames = Frames()
        received, told = self._received(frames, y), None
        stage = library.beamlink_link_detect
        if hv is not None or not self._size("pilots"):
            shape = self._shape("symbols", "subcarriers", "rx_antennas", "streams")
            told = frames.take("hv", np.asarray(hv), np.complex64, shape)
            stage = library.beamlink_link_detect_with_estimate
        llrs = self._empty(len(received), np.float32, "sent_bits")
        for part, snr in frames.parts(snr_db, _STEP):
            estimate = None if told is None else told[part]
            arguments = received[part], estimate, snr, llrs[part]
            self._call_in_slot(0, slot, stage, len(llrs[part]), *arguments)
        return frames.give(llrs)

    def decode(self, llrs: ArrayLike, rv: int | Sequence[int] = 0) -> Bits:
        """The information bits. An LDPC decoder relies on the scale of the LLRs.

        To combine attempts, give a list of their LLRs, and a list of their redundancy versions.
        """
        frames = Frames()
        versions = np.clip([operator.index(each) for each in np.ravel(rv)], -1, 99).astype(np.intc)
        attempts = [llrs] if np.ndim(rv) == 0 else list(np.asarray(llrs))
        if len(attempts) != len(versions) or not attempts:
            raise ValueError(f"llrs has {len(attempts)} attempts, and rv has {len(versions)}")
        each = [frames.take("llrs", a, np.float32, self._shape("sent_bits")) for a in attempts]
        checked = each[0] if len(each) == 1 else np.stack(each, axis=1)
        bits = self._empty(len(checked), np.uint8, "frame_bits")
        for first in range(0, len(checked), _STEP):
            part = slice(first, first + _STEP)
            arguments = len(versions), versions, checked[part], bits[part]
            self._call(library.beamlink_link_decode_attempts, len(bits[part]), *arguments)
        decoded.frame_bits = bits.shape[1]
        return frames.give(bits)
