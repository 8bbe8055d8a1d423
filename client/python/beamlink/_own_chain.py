"""Our intervals and stopping rules, for the error counts of a user's own chain."""

import ctypes
import json
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library
from ._library import library
from ._link import decoded
from ._options import to_settings
from ._result import Result, warn_about


def _counts(errors: ArrayLike) -> NDArray[np.uint32]:
    counts = np.asarray(errors)
    if counts.ndim == 2 and counts.dtype == bool:
        counts = counts.sum(axis=1)
    if counts.ndim != 1 or not counts.size or counts.dtype.kind not in "iu":
        raise ValueError(
            "expected the bit errors of each frame, as whole numbers or as decoded != bits, "
            f"not an array of {counts.dtype} with shape {counts.shape}"
        )
    if counts.min() < 0 or counts.max() >= 2**32:
        raise ValueError("a frame's bit errors must be from 0 to its length")
    return np.ascontiguousarray(counts, np.uint32)


def _check_length(errors: NDArray[Any], frame_bits: int, is_stated: bool) -> None:
    """A wrong `frame_bits` would give a wrong BER, so it must be stated or be seen to be right."""
    if errors.ndim == 2 and errors.shape[1] != frame_bits:
        raise ValueError(f"the frames have {errors.shape[1]} bits, but frame_bits is {frame_bits}")
    if errors.ndim != 2 and not is_stated and getattr(decoded, "frame_bits", None) != frame_bits:
        raise ValueError("give frame_bits, which turns the errors of a frame into a BER")


def _result(handle: int) -> Result:
    text = library.beamlink_run_json(handle)
    return Result(_library.ask("load", data=text) if text else [])


def measure(chain: Callable[[int, float], ArrayLike], **options: Any) -> Result:
    """Measures a curve, or finds the SNR for a target, with a chain of your own.

    The result is marked as your chain's, so `run` will not add its own counts to it.

    Parameters
    ----------
    chain : function
        `chain(frames, snr_db)` simulates so many new frames, which must be independent of each
        other. It returns `decoded != bits`, shaped (frames, frame_bits), or each frame's number of
        bit errors, shaped (frames,).
    **options
        Those of `run` for one curve. Give the options of your link too: `frame_bits` turns the
        errors into a BER, and the others set the curve's name and its Eb/N0.

    Returns
    -------
    Result
        One curve. An exception that ends it early has the counts so far as its attribute `result`.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> def uncoded_bpsk(frames, snr_db):
    ...     return rng.normal(size=(frames, 100)) > np.sqrt(2 * 10 ** (snr_db / 10))
    >>> result = beamlink.measure(uncoded_bpsk, snr=4, frame_bits=100, precision=0.02)
    >>> print(result.ber.round(2))
    [0.01]
    """
    handle = library.beamlink_run_create()

    def check(status: int) -> int:
        if status < 0:
            cause = library.beamlink_run_error(handle).decode(errors="replace")
            raise ValueError(_library.with_keywords(cause))
        return status

    try:
        settings = dict(to_settings(options))
        for name, text in settings.items():
            check(library.beamlink_run_set(handle, _library.encode(name), _library.encode(text)))
        snr_db = ctypes.c_double()
        while frames := check(library.beamlink_run_next(handle, ctypes.byref(snr_db))):
            decoded.frame_bits = None
            errors = np.asarray(chain(frames, snr_db.value))
            counts = _counts(errors)
            frame_bits = json.loads(library.beamlink_run_json(handle))["config"]["frame_bits"]
            _check_length(errors, frame_bits, "frame-bits" in settings)
            check(library.beamlink_run_add(handle, counts.ctypes.data, counts.size))
        result = _result(handle)
    except BaseException as error:
        setattr(error, "result", _result(handle))
        raise
    finally:
        library.beamlink_run_destroy(handle)
    warn_about(result)
    return result


def estimate(errors: ArrayLike, *, frame_bits: int, snr_db: float = 0, **options: Any) -> Result:
    """Gives the error rates and their 95% intervals for counts that you already have.

    Parameters
    ----------
    errors : array
        Each frame's number of bit errors, shaped (frames,), or `decoded != bits`.
    frame_bits : int
        The information bits in a frame.
    snr_db : float, optional
        The SNR that the point is labelled with.
    **options
        Those of `run` that describe your link, for the curve's name and its Eb/N0.

    Returns
    -------
    Result
        One curve with one point.

    Examples
    --------
    >>> point = beamlink.estimate([0, 3, 0, 1], frame_bits=100)
    >>> print(point.ber, point.fer)
    [0.01] [0.5]
    """
    frames = len(_counts(errors))
    return measure(lambda *_: errors, frames=frames, frame_bits=frame_bits, snr=snr_db, **options)
