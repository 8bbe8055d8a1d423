"""The C library. ctypes releases the GIL for every call."""

import ctypes
import functools
import json
import logging
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from ctypes import c_char_p, c_double, c_int, c_long, c_size_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any

DONE, FAILED, BAD_INPUT = 0, 1, 2

try:
    library = ctypes.CDLL(str(Path(__file__).resolve().with_name("libbeamlink-python.so")))
except OSError as error:
    raise ImportError(
        f"{error}. Beamlink needs its build, and the system's libraries that "
        "docs/guides/python.md lists"
    ) from error

_Tell = ctypes.CFUNCTYPE(None, c_char_p, c_char_p)
_STAGE = [c_void_p, c_size_t]
_SIGNATURES: dict[str, list[Any]] = {  # what is returned, and then the arguments
    "version": [c_char_p],
    "python_call": [c_int, c_char_p, c_int, c_void_p, c_char_p, c_size_t, c_void_p, _Tell],
    "run_create": [c_void_p],
    "run_destroy": [None, c_void_p],
    "run_set": [c_int, c_void_p, c_char_p, c_char_p],
    "run_next": [c_int, c_void_p, c_void_p],
    "run_add": [c_int, c_void_p, c_void_p, c_size_t],
    "run_json": [c_char_p, c_void_p],
    "run_error": [c_char_p, c_void_p],
    "link_create": [c_void_p],
    "link_destroy": [None, c_void_p],
    "link_set": [c_int, c_void_p, c_char_p, c_char_p],
    "link_open": [c_int, c_void_p],
    "link_error": [c_char_p, c_void_p],
    "link_warning": [c_char_p, c_void_p, c_int],
    "link_size": [c_long, c_void_p, c_char_p],
    "link_noise_variance": [c_double, c_void_p, c_double],
    "link_describe": [c_int, c_void_p, c_void_p, c_void_p, c_void_p],
    "link_constellation": [c_int, c_void_p, c_int, c_void_p],
    "link_set_slot": [c_int, c_void_p, c_int, c_int],
    "link_grid": [c_int, *_STAGE, c_void_p, c_void_p],
    "link_decode_attempts": [c_int, *_STAGE, c_int, c_void_p, c_void_p, c_void_p],
    "link_encode": [c_int, *_STAGE, c_void_p, c_void_p],
    "link_transmit": [c_int, *_STAGE, c_void_p, c_void_p, c_double, c_void_p, c_void_p],
    "link_fade": [c_int, *_STAGE, c_uint64, c_void_p],
    "link_add_noise": [c_int, *_STAGE, c_uint64, c_double, c_void_p],
    "link_propagate": [c_int, *_STAGE, c_void_p, c_void_p, c_void_p],
    "link_detect": [c_int, *_STAGE, c_void_p, c_void_p, c_double, c_void_p],
    "link_detect_with_estimate": [c_int, *_STAGE, c_void_p, c_void_p, c_double, c_void_p],
    "link_decode": [c_int, *_STAGE, c_void_p, c_void_p],
}
for _name, (_returned, *_arguments) in _SIGNATURES.items():
    _function = getattr(library, f"beamlink_{_name}")
    _function.restype, _function.argtypes = _returned, _arguments


class BeamlinkWarning(UserWarning):
    """A warning that gives a reason to doubt the numbers, such as paths beyond the prefix."""


@functools.cache
def _option_names() -> frozenset[str]:
    return frozenset(ask("options"))


def with_keywords(text: str, bare_names: bool = True) -> str:
    """The library's message with `frame_bits` for `--frame-bits`, and for `frame-bits` too."""

    def keyword(found: re.Match[str]) -> str:
        is_option = found[1] or (bare_names and found[2] in _option_names())
        return found[2].replace("-", "_") if is_option else found[0]

    return re.sub(r"(?<![\w/.-])(--)?([a-z][a-z0-9]*(?:-[a-z0-9]+)*)(?![\w/-]|\.\w)", keyword, text)


def warn(text: str) -> None:
    """Warns at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(with_keywords(text, bare_names=False), BeamlinkWarning, stacklevel=level)


def log(line: str) -> None:
    if line.startswith("warning: "):
        warn(line.removeprefix("warning: "))
    else:
        logging.getLogger("beamlink").warning("%s", with_keywords(line, bare_names=False))


def encode(text: str) -> bytes:
    if "\0" in text:
        raise ValueError(f"{text!r} has a NUL character")
    return os.fsencode(text)


def call(
    verb: str,
    words: Sequence[str],
    data: bytes,
    stop: ctypes.c_bool,
    tell: Callable[[str, str], None],
) -> int:
    """One request to bridge.c. `tell` must not raise."""
    array = (c_char_p * (len(words) + 1))(*map(encode, words))
    callback = _Tell(lambda kind, text: tell(kind.decode(), text.decode(errors="replace")))
    flag = ctypes.byref(stop)
    return int(
        library.beamlink_python_call(
            verb.encode(), len(words), array, data, len(data), flag, callback
        )
    )


def ask(verb: str, *words: str, data: bytes = b"") -> Any:
    """The answer to a request that takes no time."""
    told: list[tuple[str, str]] = []
    status = call(verb, words, data, ctypes.c_bool(), lambda kind, text: told.append((kind, text)))
    for kind, text in told:
        if kind == "log":
            log(text)
    if status != DONE:
        raise (ValueError if status == BAD_INPUT else OSError)(with_keywords(dict(told)["error"]))
    return json.loads(dict(told).get("answer", "null"))
