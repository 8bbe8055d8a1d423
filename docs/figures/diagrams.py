#!/usr/bin/python3
"""Draws signal-chain.svg and slot.svg into the present directory."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

import beamlink

BLUE, GREY, ORANGE, WHITE = "#cfe3f6", "#e4e4e4", "#f5b971", "#ffffff"
TRANSMITTER = ["encoder", "interleaver", "mapper", "space-time\ncode", "precoder V"]
RECEIVER = ["decoder", "de-\ninterleaver", "detector", "MMSE\nfilter", "estimator\nof H V"]
SENT = ["information\nbits", "coded\nbits", "", "symbols", "streams"]
RECEIVED = ["decoded\nbits", "", "LLRs", "streams", ""]
PITCH, WIDTH, HEIGHT = 2.3, 1.4, 0.8

plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "beamlink", "font.size": 10})


def box(axes: Any, x: float, y: float, name: str, colour: str) -> None:
    corner = (x - WIDTH / 2, y - HEIGHT / 2)
    axes.add_patch(plt.Rectangle(corner, WIDTH, HEIGHT, facecolor=colour, edgecolor="black"))
    axes.text(x, y, name, ha="center", va="center")


def arrow(axes: Any, points: list[tuple[float, float]], style: str = "-") -> None:
    axes.plot(*zip(*points[:-1]), color="black", linestyle=style, linewidth=1)
    shape = {"arrowstyle": "->", "linestyle": style, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", points[-1], points[-2], arrowprops=shape)


def draw_signal_chain() -> Any:
    figure, axes = plt.subplots(figsize=(10.5, 3.4), layout="constrained")
    axes.set(xlim=(-2.1, 12.3), ylim=(-2.1, 2.3))
    axes.axis("off")
    top, bottom, small = 1.3, -1.3, {"ha": "center", "va": "bottom", "fontsize": 8}
    for i in range(len(TRANSMITTER)):
        x = i * PITCH
        left, right = x - PITCH + WIDTH / 2 - (0.4 if i == 0 else 0), x - WIDTH / 2
        box(axes, x, top, TRANSMITTER[i], BLUE)
        box(axes, x, bottom, RECEIVER[i], BLUE)
        arrow(axes, [(left, top), (right, top)])
        arrow(axes, [(right, bottom), (left, bottom)])
        axes.text((left + right) / 2, top + 0.08, SENT[i], **small)
        axes.text((left + right) / 2, bottom + 0.08, RECEIVED[i], **small)
    last, channel = 4 * PITCH, 5 * PITCH
    box(axes, channel, 0, "channel\ny = H x + n", GREY)
    arrow(axes, [(last + WIDTH / 2, top), (channel, top), (channel, HEIGHT / 2)])
    arrow(axes, [(channel, -HEIGHT / 2), (channel, bottom), (last + WIDTH / 2, bottom)])
    arrow(axes, [(channel - WIDTH / 2, 0), (last, 0), (last, top - HEIGHT / 2)], "--")
    axes.text(last + 1.5, top + 0.08, "antenna\nsamples x", **small)
    axes.text(last + 1.5, bottom + 0.08, "antenna\nsamples y", **small)
    axes.text(last + 0.8, 0.08, "feedback of H", **small)
    axes.text(-WIDTH / 2, top + 0.6, "Transmitter", weight="bold")
    axes.text(-WIDTH / 2, bottom + 0.6, "Receiver", weight="bold")
    return figure


def draw_slot() -> Any:
    """The pilots' places are read from the first layer of a slot that Beamlink makes."""
    link = beamlink.Link(prbs=1)
    used = link.grid(np.zeros(link.frame_bits, int))[0].T != 0  # [subcarrier][symbol]
    has_pilots = ~used.all(axis=0)
    kinds = np.where(has_pilots, np.where(used, 1, 2), 0)
    kinds[4, np.flatnonzero(~has_pilots)[2:4]] = 3
    colours = {
        "data": BLUE,
        "pilots (DM-RS)": ORANGE,
        "empty, or the pilots\nof layers 3 and 4": WHITE,
        "one perfect codeword\nof two streams": "#2b6cb0",
    }
    figure, axes = plt.subplots(figsize=(7, 3.8), layout="constrained")
    subcarriers, symbols = (np.arange(size) for size in kinds.shape)
    palette = ListedColormap(list(colours.values()))
    axes.pcolormesh(symbols, subcarriers, kinds, cmap=palette, edgecolors="grey", linewidth=0.5)
    axes.set(xticks=symbols, xlabel="OFDM symbol", yticks=subcarriers, ylabel="subcarrier")
    keys = [Patch(facecolor=colour, edgecolor="grey") for colour in colours.values()]
    axes.legend(keys, colours, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


draw_signal_chain().savefig("signal-chain.svg", metadata={"Date": None})
draw_slot().savefig("slot.svg", metadata={"Date": None})
