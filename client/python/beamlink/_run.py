"""`beamlink run`, in this process."""

from __future__ import annotations

import contextlib
import ctypes
import inspect
import io
import json
import os
import queue
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from . import _library
from ._options import to_settings
from ._result import Result


def _take_channels(options: dict[str, Any]) -> bytes:
    """Puts a name in the place of an array of channels, and returns that as a .npy file."""
    names = [
        name
        for name in ("channel", "channel_file")
        if not isinstance(options.get(name), (type(None), str, bytes, os.PathLike))
    ]
    if not names:
        return b""
    array = np.asarray(options.pop(names[0]))
    if options.get("channel_file") is not None:
        raise ValueError("give either an array as channel, or channel_file")
    options["channel_file"] = "<array>"
    file = io.BytesIO()
    np.save(file, array, allow_pickle=False)
    return file.getvalue()


@contextlib.contextmanager
def _paths_in_a_file(options: dict[str, Any]) -> Iterator[None]:
    """Puts a file in the place of the arrays (a, tau), for as long as the run takes."""
    paths = options.get("paths")
    if isinstance(paths, (type(None), str, bytes, os.PathLike)):
        yield
        return
    if not isinstance(paths, (tuple, list)) or len(paths) != 2:
        raise ValueError("paths: expected a file's name, or the pair (a, tau)")
    with tempfile.TemporaryDirectory() as folder:
        options["paths"] = os.path.join(folder, "paths.npz")
        np.savez(options["paths"], a=np.asarray(paths[0]), tau=np.asarray(paths[1]))
        yield


class _Run:
    """The library works in a thread, so that the caller's can take Ctrl-C and the callbacks."""

    def __init__(self, words: Sequence[str], data: bytes) -> None:
        for word in words:
            _library.encode(word)
        self.stop = ctypes.c_bool()
        self.events: queue.SimpleQueue[tuple[str, str]] = queue.SimpleQueue()
        self.told: dict[str, str] = {}
        self.status = _library.FAILED
        self.ended = threading.Event()
        self.thread = threading.Thread(target=self._work, args=(words, data), name="beamlink")

    def _work(self, words: Sequence[str], data: bytes) -> None:
        try:
            self.status = _library.call("run", words, data, self.stop, self._tell)
        finally:
            self.ended.set()
            self.events.put(("end", ""))

    def _tell(self, kind: str, text: str) -> None:
        self.told[kind] = text
        self.events.put((kind, text))

    def follow(self, progress: Callable[[Result], object] | None) -> None:
        self.thread.start()
        while True:
            try:
                kind, text = self.events.get(timeout=0.1)
            except queue.Empty:  # a signal that another thread took is handled only now
                continue
            if kind == "end":
                return
            if kind == "log":
                _library.log(text)
            elif kind == "progress" and progress and text is self.told[kind]:
                progress(Result([json.loads(text)]))

    def result(self) -> Result:
        return Result(json.loads(self.told.get("answer", "[]")))


def run(
    scenario: str | os.PathLike[str] | None = None,
    *,
    progress: Callable[[Result], object] | None = None,
    **options: Any,
) -> Result:
    """Measures what `beamlink run` would, and gets the same counts.

    The GIL is released meanwhile, so several runs may go on at once in threads. Warnings about the
    numbers are `BeamlinkWarning`s, and other messages go to the logger "beamlink".

    Parameters
    ----------
    scenario : path, optional
        A scenario file, whose keys the options override.
    progress : function, optional
        It is called about ten times a second, with a `Result` of the curve so far.
    **options
        The options of `beamlink run`, with `_` for `-`. A list may be any iterable, and None leaves
        an option at its default. `sweep` may be a dictionary of lists, in which None turns an
        option off. `channel` may be an array shaped (frames, Nr, Nt) or (frames, subcarriers, Nr,
        Nt), `precoder` a matrix, and `paths` the pair of arrays (a, tau).

    Returns
    -------
    Result
        One curve, or one for each section and swept value.

    Raises
    ------
    ValueError
        If an option is bad. `code=None` is refused as ambiguous; write `code="none"`.
    RuntimeError
        If the run fails. Like Ctrl-C, or any other exception that ends a run early, it has the
        counts so far as its attribute `result`.

    Examples
    --------
    >>> result = beamlink.run(mod="qpsk", snr=[6, 9, 12], sweep={"scheme": ["pc", "plain"]})
    >>> result.ber.shape
    (2, 3)
    >>> print(result.ber[0, -1] < result.ber[1, -1])
    True
    """
    with _paths_in_a_file(options):
        return _measure(scenario, progress, options)


def describe_like(declaration: Callable[..., Result]) -> None:
    """Gives `run` the keywords and the text of its declaration, for `help` and for notebooks."""
    signature = inspect.signature(declaration)
    plain = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    setattr(run, "__signature__", inspect.Signature(plain))
    run.__doc__ = declaration.__doc__


def _measure(
    scenario: str | os.PathLike[str] | None,
    progress: Callable[[Result], object] | None,
    options: dict[str, Any],
) -> Result:
    data = _take_channels(options)
    words = [f"--{name}={text}" for name, text in to_settings(options)]
    running = _Run(words if scenario is None else [*words, "--", os.fspath(scenario)], data)
    try:
        running.follow(progress)
        if running.status != _library.DONE:
            kind = ValueError if running.status == _library.BAD_INPUT else RuntimeError
            cause = running.told.get("error") or "the run failed; the log says why"
            raise kind(_library.with_keywords(cause))
    except BaseException as error:
        running.stop.value = True
        if running.thread.ident is not None:
            running.ended.wait()
        setattr(error, "result", running.result())
        raise
    return running.result()
