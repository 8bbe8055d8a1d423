"""Python's values as the text that the command line takes."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np


def _is_list(value: Any) -> bool:
    return (
        isinstance(value, Iterable)
        and not isinstance(value, (str, bytes))
        and getattr(value, "ndim", 1) > 0
    )


def _scalar(value: Any) -> str:
    if value is None:
        return "none"
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (complex, np.complexfloating)):
        return f"{value.real:.17g}{value.imag:+.17g}j"
    return os.fsdecode(value) if isinstance(value, (bytes, os.PathLike)) else str(value)


def _text(name: str, value: Any) -> str:
    if not _is_list(value):
        return _scalar(value)
    items = list(value)
    if name == "code" and not all(isinstance(item, str) for item in items):
        raise ValueError("code: give the octal generators as text, such as '133,171'")
    if items and _is_list(items[0]):
        return "[" + ";".join(" ".join(map(_scalar, row)) for row in items) + "]"
    joined = ("x" if name == "antennas" else ",").join(map(_scalar, items))
    return f"[{joined}]" if name == "puncture" else joined


def _sweeps(sweep: Any) -> list[str]:
    if not isinstance(sweep, Mapping):
        return [sweep] if isinstance(sweep, str) else list(sweep)
    return [
        f"{name}="
        + ("".join(_text(name, v) + ";" for v in values) if _is_list(values) else _scalar(values))
        for name, values in sweep.items()
    ]


def to_settings(options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Names and values. An option that is None is left at its default.

    In a sweep, None becomes "none", which turns the option off.
    """
    if "code" in options and options["code"] is None:
        raise ValueError("code=None is ambiguous; give code='none' for no code, or leave it out")
    settings = []
    for name, value in options.items():
        if value is not None:
            texts = _sweeps(value) if name == "sweep" else [_text(name, value)]
            settings += [(name.replace("_", "-"), text) for text in texts]
    return settings
