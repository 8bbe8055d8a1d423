"""Draws with Matplotlib the chart that the library has planned."""

from typing import Any

import numpy as np

_MARKERS = "osDPX*h<>"


def _draw_series(axes: Any, series: dict[str, Any], joins: bool) -> None:
    kinds = np.array([mark[0] for mark in series["marks"]], str)
    x, y, low, high = np.array([mark[1:] for mark in series["marks"]]).reshape(-1, 4).T
    drawn = axes.errorbar(
        x,
        np.where(kinds == "estimate", y, np.nan),
        np.maximum([y - low, high - y], 0),
        label=": ".join(filter(None, [series["label"], series["reached"]])).replace("$", r"\$"),
        marker=_MARKERS[len(axes.containers) % len(_MARKERS)],
        linestyle="-" if joins else "none",
        markersize=4,
        capsize=2,
    )
    for kind, marker in (("upper", r"$\downarrow$"), ("lower", r"$\uparrow$")):
        bounds = kinds == kind
        axes.scatter(x[bounds], y[bounds], s=120, marker=marker, color=drawn[0].get_color())
    if series["target"] is not None:
        axes.axhline(series["target"], color="grey", linestyle="--", linewidth=1)
    if series["found"] is not None:
        ring = {"markersize": 12, "fillstyle": "none", "color": drawn[0].get_color()}
        axes.plot(series["found"], series["target"], "o", **ring)


def draw(chart: dict[str, Any], axes: Any) -> Any:
    if axes is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError("plot needs Matplotlib, which is not installed") from error
        axes = pyplot.subplots()[1]
    bottom = min(chart["bottom"], axes.get_ylim()[0]) if axes.containers else chart["bottom"]
    axes.set(xlabel=chart["x_title"], ylabel=chart["y_title"], autoscaley_on=True)
    axes.set_yscale("linear" if chart["is_linear"] else "log")
    for series in chart["series"]:
        _draw_series(axes, series, joins=not chart["x_names"])
    if chart["x_names"]:
        axes.set_xticks(range(len(chart["x_names"])), chart["x_names"])
    axes.set_ylim(bottom=bottom)
    axes.grid(True, which="both", alpha=0.3)
    axes.legend()
    return axes
