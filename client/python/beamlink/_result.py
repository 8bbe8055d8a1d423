"""Measured curves."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library, _plot

_CURVE_FIELDS = (
    "label config complete warnings slope predicted_diversity sweep target id spectral_efficiency"
).split()


def _value(point: dict[str, Any], field: str) -> Any:
    hidden = point.get("at_least") and field.endswith("_high")
    return np.nan if hidden or point.get(field) is None else point[field]


def _swept_value(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return text


def _row(curve: dict[str, Any], point: dict[str, Any]) -> dict[str, Any]:
    row = {"name": curve["label"]}
    for option, text in (curve.get("sweep") or {}).items():
        row[option.replace("-", "_")] = _swept_value(text)
    for prefix, fields in (("", point), ("target_", curve.get("target") or {})):
        for field, value in fields.items():
            if not isinstance(value, (dict, list)):
                row[prefix + field] = _value(fields, field)
    return row


class Result:
    """One measured curve, or several.

    `result[1]` or `result["name"]` is one curve, and `a + b` has the curves of both. Printing a
    result shows the command's table.

    Attributes
    ----------
    snr_db, ber, ber_low, ber_high, fer, frames, ... : array
        Each field that a point has in the result file, shaped (points,), or (curves, points) if
        there are several curves. NaN stands for what is not known, as is the upper end of a lower
        bound.
    label, config, warnings, target, slope, ...
        Each field of a curve, or a list of them if there are several curves.
    curves : list of dict
        The curves as the result file has them.

    Examples
    --------
    The examples of the methods go on from this one.

    >>> result = beamlink.run(snr=[10, 15], frames=100, sweep={"scheme": ["pc", "fp"]})
    >>> len(result), result.ber.shape, result[1].config["scheme"]
    (2, (2, 2), 'fp')
    """

    snr_db: NDArray[np.float64]
    ebn0_db: NDArray[np.float64]
    frames: NDArray[np.int64]
    bits: NDArray[np.int64]
    bit_errors: NDArray[np.int64]
    frame_errors: NDArray[np.int64]
    ber: NDArray[np.float64]
    ber_low: NDArray[np.float64]
    ber_high: NDArray[np.float64]
    fer: NDArray[np.float64]
    fer_low: NDArray[np.float64]
    fer_high: NDArray[np.float64]

    def __init__(self, curves: list[dict[str, Any]]) -> None:
        self.curves = curves

    def _point_fields(self) -> set[str]:
        return {field for curve in self.curves for point in curve["points"] for field in point}

    def __getattr__(self, field: str) -> Any:
        if field in _CURVE_FIELDS:
            values = [curve.get(field) for curve in self.curves]
            return values[0] if len(values) == 1 else values
        if field == "curves" or field not in {*self._point_fields(), *Result.__annotations__}:
            raise AttributeError(f"this result has no field {field!r}")
        rows = [[_value(point, field) for point in curve["points"]] for curve in self.curves]
        if len({len(row) for row in rows}) > 1:
            raise ValueError(f"the curves differ in length, so take one first: result[0].{field}")
        return np.array(rows[0] if len(rows) == 1 else rows)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *_CURVE_FIELDS, *self._point_fields()})

    def __len__(self) -> int:
        return len(self.curves)

    def __iter__(self) -> Iterator[Result]:
        return (Result([curve]) for curve in self.curves)

    def __getitem__(self, key: int | slice | str) -> Result:
        if not isinstance(key, str):
            return Result(self.curves[key] if isinstance(key, slice) else [self.curves[key]])
        labels = [curve["label"] for curve in self.curves]
        if key not in labels:
            raise KeyError(f"no curve is named {key!r}; there are {labels}")
        return self[labels.index(key)]

    def __add__(self, other: Result) -> Result:
        return Result(Result(self.curves + other.curves)._ask("join"))

    def _ask(self, verb: str, *words: str) -> Any:
        return _library.ask(verb, *words, data=json.dumps(self.curves).encode())

    def __repr__(self) -> str:
        if not all("format" in curve for curve in self.curves):
            return f"<Result of {[curve['label'] for curve in self.curves]}, from CSV>"
        return str(self._ask("table")).rstrip()

    def to_dict(self) -> dict[str, list[Any]]:
        """Gives the result as columns with a row for each point, as `pandas.DataFrame` takes them.

        Returns
        -------
        dict of lists
            The curve's `name`, each swept option, the fields of a point, and those of a target with
            `target_` in front.

        Examples
        --------
        >>> result.to_dict()["scheme"]
        ['pc', 'pc', 'fp', 'fp']
        """
        rows = [_row(curve, point) for curve in self.curves for point in curve["points"]]
        headings = dict.fromkeys(heading for row in rows for heading in row)
        return {heading: [row.get(heading, np.nan) for row in rows] for heading in headings}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the result to a file.

        Parameters
        ----------
        path : path
            A name that ends in .csv gives a table, and one in .mat gives MATLAB's variables. Any
            other gives the result file, which is JSON.

        Examples
        --------
        >>> result.save("schemes.csv")
        """
        self._ask("save", os.fspath(path))

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        x: str | None = None,
        y: str | None = None,
        ax: Any = None,
    ) -> Any:
        """Draws the curves with Matplotlib.

        Parameters
        ----------
        path : path, optional
            A file to save the figure in.
        x, y : str, optional
            What the axes show, as for `beamlink plot`: for example "ebn0" and "fer".
        ax : matplotlib.axes.Axes, optional
            Axes to draw on, in place of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that it drew on.

        Examples
        --------
        >>> axes = result.plot("schemes.png", y="fer")
        """
        axes = _plot.draw(self._ask("chart", x or "", y or ""), ax)
        if path is not None:
            axes.figure.savefig(path, bbox_inches="tight")
        return axes


def load(path: str | os.PathLike[str]) -> Result:
    """Reads a result that was saved, or another program's table of error rates.

    Parameters
    ----------
    path : path
        A result as JSON or .mat, or any table that `beamlink plot` reads.

    Returns
    -------
    Result
        Its curves. Any warnings that they carry are given again.

    Examples
    --------
    >>> beamlink.run(snr=10, frames=100).save("point.json")
    >>> print(beamlink.load("point.json").frames)
    [100]
    """
    os.stat(path)
    result = Result(_library.ask("load", os.fspath(path)))
    warn_about(result)
    return result


def warn_about(result: Result) -> None:
    for curve in result.curves:
        for warning in curve.get("warnings", []):
            _library.warn(f"{curve['label']}: {warning}")
