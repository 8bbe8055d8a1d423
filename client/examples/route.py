#!/usr/bin/python3
"""A walk along a wall, traced with plain geometry, and the throughput that adaptation gets on it.

A base station with 8 antennas stands at the origin. A phone with 2 walks 60 m down a street. It
gets the line of sight and one reflection from a wall, but a building hides the base station for a
stretch of the way.
"""

import numpy as np
from matplotlib import pyplot
from numpy.typing import NDArray

import beamlink

LIGHT, WAVELENGTH = 3e8, 3e8 / 3.5e9
WALL_Y, REFLECTION = 15.0, -0.4  # where the wall is, and what it returns of a wave
HIDDEN = (45, 60)  # metres along the street
SNR_AT_30_METRES = 18


def row_of_antennas(count: int, sine: float) -> NDArray[np.complex128]:
    """The phases at antennas that are half a wavelength apart, across the street."""
    return np.asarray(np.exp(1j * np.pi * np.arange(count) * sine))


def trace(x: float, y: float) -> tuple[NDArray[np.complex128], list[float]]:
    """The gains, as Nr x Nt x paths, and the delays. The wall acts as a mirror."""
    gains, delays = [], []
    is_hidden = HIDDEN[0] < x < HIDDEN[1]
    for mirrored, strength in ((False, 0.0 if is_hidden else 1.0), (True, REFLECTION)):
        image_y = 2 * WALL_Y - y if mirrored else y
        distance = np.hypot(x, image_y)
        leaving = image_y / distance
        arriving = leaving if mirrored else -leaving
        wave = strength * 30 / distance * np.exp(-2j * np.pi * distance / WAVELENGTH)
        gains.append(wave * np.outer(row_of_antennas(2, arriving), row_of_antennas(8, leaving)))
        delays.append(distance / LIGHT)
    return np.stack(gains, -1), delays


def throughput_near(x: float) -> float:
    """Over the next 12 cm, with a snapshot every 5 mm, at a walking pace of 1 m/s."""
    a, tau = zip(*(trace(x + step, 3.0) for step in np.arange(25) * 0.005))
    result = beamlink.run(
        paths=(a, tau), snapshot_interval="5ms", channel_axes="snapshots,rx,tx,paths", doppler=12,
        prbs=25, scheme="plain", adapt=True, mcs_table=2, snr=SNR_AT_30_METRES, frames=240,
    )
    return float(result.throughput_mbit_per_s[0])


if __name__ == "__main__":
    import logging
    import warnings

    # The gain is meant to fall along the way, and one drop at each place is enough for a picture.
    warnings.simplefilter("ignore", beamlink.BeamlinkWarning)
    logging.getLogger("beamlink").setLevel(logging.ERROR)
    places = np.arange(20.5, 80, 2)
    rates = [throughput_near(x) for x in places]
    for x, rate in zip(places, rates):
        print(f"{x:5.1f} m {rate:6.1f} Mbit/s")
    pyplot.plot(places, rates, "o-")
    pyplot.axvspan(*HIDDEN, color="0.9", label="no line of sight")
    pyplot.gca().set(xlabel="Distance along the street (m)", ylabel="Throughput (Mbit/s)")
    pyplot.ylim(bottom=0)
    pyplot.legend()
    pyplot.savefig("route.svg")
