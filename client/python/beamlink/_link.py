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

# Its `frame_bits` is that of the link with which this thread last decoded.
decoded = threading.local()


class Link:
    """The stages of one link, on NumPy arrays.

    Every array has the frames on its first axis, which a single frame may leave out. An SNR is one
    number, or an array with one for each frame. A wrong shape, a wrong type or a NaN raises
    ValueError.

    The shapes below are those of a flat link. With OFDM, `h`, `v` and `hv` have an axis of
    subcarriers after the frames. Where the fading moves, `h` and `hv` have an axis of symbols
    before that, and `v` has one of length 1.

    A Link that was made before a fork refuses to draw fading or noise, since every process would
    get the same. Make one in each process, with a seed of its own.

    Parameters
    ----------
    **options
        The options of `run` that describe a link, such as `mod="qpsk"`. `adapt`, `paths` and the
        `csi_` options are refused. For imperfect knowledge, give `transmit` and `detect` the
        matrices that each side should have.

    Attributes
    ----------
    options : dict
        The options as they were given.
    frame_bits, sent_bits : int
        A frame's information bits, and its bits after coding and padding.
    samples : int
        The samples of one antenna in one frame. With OFDM they include the prefixes.
    tx_antennas, rx_antennas, streams : int
        Nt, Nr and S.
    pilots, fft_size, cyclic_prefix : int
        The pilot symbols of a frame and the sizes of an OFDM symbol, or 0 without them.
    slots : int
        The uses of the channel that one space-time codeword takes.
    constellations : list of arrays
        For each stream, the point of each label. A label's first bit is its highest.
    constellation, symbol_bits : array, int
        The same for all streams, and the bits of a label. They exist only if the streams agree.
    dispersion : array
        Shaped (slots, S, slots * S), so that `dispersion @ symbols` is a codeword. Alamouti's four
        symbols are its two and then their conjugates.
    frequencies : array
        Each used subcarrier's frequency in spacings, which indexes the output of `numpy.fft.fft`.

    Examples
    --------
    The examples of the methods go on from this one.

    >>> link = beamlink.Link(mod="qpsk", frame_bits=256)
    >>> bits = np.random.default_rng(1).integers(2, size=(10, link.frame_bits))
    >>> h = link.fading(10)
    >>> x, v = link.transmit(bits, h)
    >>> y = link.add_noise(link.propagate(x, h), snr_db=40)
    >>> llrs = link.detect(y, h @ v, snr_db=40)
    >>> np.array_equal(link.decode(llrs), bits)
    True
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
        self.sent_bits = self._size("sent_bits")
        self.samples = self._size("samples")
        self.tx_antennas, self.rx_antennas = self._size("tx_antennas"), self._size("rx_antennas")
        self.streams, self.pilots = self._size("streams"), self._size("pilots")
        self.slots = self._size("slots")
        self.fft_size, self.cyclic_prefix = self._size("fft_size"), self._size("cyclic_prefix")
        self.constellations = [self._constellation(stream) for stream in range(self.streams)]
        if self._size("symbol_bits") > 0:  # all streams have the same
            self.symbol_bits, self.constellation = self._size("symbol_bits"), self.constellations[0]
        self.dispersion = np.empty(
            (self.slots, self.streams, self.slots * self.streams), np.complex64
        )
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
        """Gives N0, the variance of the noise in one complex sample, which is S / SNR.

        Parameters
        ----------
        snr_db : float or array
            The SNR in dB.

        Returns
        -------
        float or array
            N0, in the shape of `snr_db`.

        Examples
        --------
        >>> round(link.noise_variance(10), 6)
        0.2
        """
        snrs = np.asarray(snr_db, float)
        each = [library.beamlink_link_noise_variance(self._handle, snr) for snr in snrs.flat]
        return np.reshape(each, snrs.shape) if snrs.ndim else each[0]

    def encode(self, bits: ArrayLike, rv: int = 0) -> Bits:
        """Codes, pads and interleaves the bits as `transmit` does, for use as training labels.

        Parameters
        ----------
        bits : array (frames, frame_bits)
            The information bits.
        rv : int, optional
            In a 5G slot, the redundancy version, from 0 to 3.

        Returns
        -------
        array (frames, sent_bits)
            The bits that are sent, in the order of the LLRs.

        Examples
        --------
        >>> np.array_equal(link.encode(bits), llrs < 0)
        True
        """
        frames = Frames()
        checked = self._bits(frames, bits)
        sent = self._empty(len(checked), np.uint8, "sent_bits")
        self._call_in_slot(rv, 0, library.beamlink_link_encode, len(checked), checked, sent)
        return frames.give(sent)

    def grid(self, bits: ArrayLike, rv: int = 0, slot: int = 0) -> Samples:
        """Gives the resource grid of a 5G slot, with its DM-RS, before the precoder V.

        Parameters
        ----------
        bits : array (frames, frame_bits)
            The transport blocks.
        rv : int, optional
            The redundancy version, from 0 to 3.
        slot : int, optional
            The slot's number, which chooses its DM-RS.

        Returns
        -------
        array (frames, S, symbols, subcarriers)
            The layers, each at unit energy.

        Examples
        --------
        >>> nr = beamlink.Link(prbs=4)
        >>> nr.grid(np.zeros(nr.frame_bits, int)).shape
        (2, 14, 48)
        """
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
        """Turns bits into antenna samples: it codes, modulates and precodes them.

        Parameters
        ----------
        bits : array (frames, frame_bits)
            The information bits.
        h : array (frames, Nr, Nt)
            The channel as the transmitter knows it. Where the fading moves, its first symbol
            counts.
        snr_db : float or array, optional
            Only water-filling and `feedback_codebook` need it.
        rv, slot : int, optional
            In a 5G slot, the redundancy version and the slot's number.

        Returns
        -------
        x : array (frames, Nt, samples)
            What the antennas send.
        v : array (frames, Nt, S)
            The precoder, which includes the streams' powers.

        Examples
        --------
        >>> x, v = link.transmit(bits, h)
        >>> x.shape, v.shape
        ((10, 2, 100), (10, 2, 2))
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
        """Draws new channels from the link's model and seed. Each call gives other ones.

        Paths beyond the cyclic prefix are refused, since a matrix for each subcarrier cannot hold
        them.

        Parameters
        ----------
        frames : int
            How many to draw.

        Returns
        -------
        array (frames, Nr, Nt)
            The channel matrices.

        Examples
        --------
        >>> link.fading(5).shape
        (5, 2, 2)
        """
        self._check_process()
        frames = operator.index(frames)
        axes = "symbols", "subcarriers", "rx_antennas", "tx_antennas"
        h = self._empty(frames, np.complex64, *axes)
        with self._lock:
            self._call(library.beamlink_link_fade, frames, self._faded, h)
            self._faded += frames
        return h

    def propagate(self, x: ArrayLike, h: ArrayLike) -> Samples:
        """Applies the channel, without noise. That is `h @ x`, or with OFDM the same on each
        subcarrier.

        Parameters
        ----------
        x : array (frames, Nt, samples)
            What the antennas send.
        h : array (frames, Nr, Nt)
            The true channel.

        Returns
        -------
        array (frames, Nr, samples)
            What arrives.

        Examples
        --------
        >>> np.allclose(link.propagate(x, h), h @ x, atol=1e-5)
        True
        """
        frames = Frames()
        sent = frames.take("x", x, np.complex64, self._shape("tx_antennas", "samples"))
        y = self._empty(len(sent), np.complex64, "rx_antennas", "samples")
        self._call(library.beamlink_link_propagate, len(sent), sent, self._channel(frames, h), y)
        return frames.give(y)

    def add_noise(self, y: ArrayLike, snr_db: ArrayLike) -> Samples:
        """Adds new Gaussian noise from the link's seed. Each call adds other noise.

        Parameters
        ----------
        y : array (frames, Nr, samples)
            What arrives. It is not changed.
        snr_db : float or array
            The SNR in dB.

        Returns
        -------
        array (frames, Nr, samples)
            The noisy samples.

        Examples
        --------
        >>> noise = link.add_noise(np.zeros_like(y), snr_db=10)
        >>> print(f"{noise.var():.1f}")
        0.2
        """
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
        """Gives each sent bit's log-likelihood ratio (LLR), ln P(0) / P(1), by the max-log rule.

        A run may stop searching for the exact LLR of a very confident bit. This method never does,
        so a large search is slower here.

        Parameters
        ----------
        y : array (frames, Nr, samples)
            The received samples.
        hv : array (frames, Nr, S), or None
            `h @ v` as the receiver knows it, which is taken as exact. With None, a link with pilots
            estimates it.
        snr_db : float or array
            The SNR in dB.
        slot : int, optional
            In a 5G slot, the slot's number.

        Returns
        -------
        array (frames, sent_bits)
            The LLRs, where positive means 0. They go codeword by codeword, then symbol by symbol,
            with a label's highest bit first. With OFDM, codeword c is on subcarrier c modulo their
            number.

        Examples
        --------
        >>> link.detect(y, h @ v, snr_db=40).shape
        (10, 400)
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
        """Decodes the information bits from LLRs. An LDPC decoder relies on their scale.

        Parameters
        ----------
        llrs : array (frames, sent_bits), or a list of those
            The LLRs. A list has one array for each attempt at the same bits, and they are combined.
            Unsigned integers are refused, so write `1 - 2.0 * sent` for hard decisions.
        rv : int, or a list of int, optional
            The redundancy version. A list of attempts needs a list of as many.

        Returns
        -------
        array (frames, frame_bits)
            The decoded bits.

        Examples
        --------
        >>> np.array_equal(link.decode([llrs, llrs], rv=[0, 0]), bits)
        True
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
