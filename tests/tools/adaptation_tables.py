"""Writes the two tables from which link adaptation predicts error rates, in a few minutes.

    /usr/bin/python3 tests/tools/adaptation_tables.py

awgn_curves.inc is measured with the built `beamlink`, and information.inc is integrated here.
"""

import functools
import json
import os
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

ROOT = Path(__file__).resolve().parents[2]
TABLES = ROOT / "common/link/adaptation"
NOTE = "/* Written by tests/tools/adaptation_tables.py. */\n"
AWGN = "--antennas 1x1 --channel awgn --threads 1"

# These three are also in awgn_curves.c and information.c.
SYMBOLS = (144, 1152, 9216)
ERROR_RATES = (0.5, 0.05)
CAPACITIES = np.arange(113) / 8

NR_TABLES = {1: 29, 2: 28, 3: 29}
WIFI_CODES = {"133,171": 0, "wifi-648": 648, "wifi-1296": 1296, "wifi-1944": 1944}
WIFI_SCHEMES = (
    "1,1/2 2,1/2 2,3/4 4,1/2 4,3/4 6,2/3 6,3/4 6,5/6 8,3/4 8,5/6 10,3/4 10,5/6".split()
)

Link = tuple[str, list[str]]  # its place in the table, and its options for each size of block


def beamlink(options: str) -> Any:
    command = [str(ROOT / "build/bin/beamlink"), *options.split(), "--format", "json"]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


@functools.cache
def snrs_for(options: str) -> list[float]:
    search = f"run {AWGN} {options} --precision 0.25 --target-fer"
    return [beamlink(f"{search} {rate}")["target"]["snr_db"] for rate in ERROR_RATES]


def nr_links() -> Iterator[Link]:
    """Schemes that several tables share are measured once."""
    first_with: dict[tuple[str, str], str] = {}
    for table, count in NR_TABLES.items():
        for mcs in range(count):
            own = f"--mcs-table {table} --mcs {mcs} --estimator known"
            config = beamlink(f"run {AWGN} --prbs 1 {own} --snr 0 --frames 1")["config"]
            shared = first_with.setdefault((config["mod"], config["rate"]), own)
            yield f"[NR_TABLE_{table}][{mcs}]", [f"{shared} --prbs {n // 144}" for n in SYMBOLS]


def wifi_links() -> Iterator[Link]:
    for code, length in WIFI_CODES.items():
        for mcs, scheme in enumerate(WIFI_SCHEMES):
            bits, rate = int(scheme.split(",")[0]), Fraction(scheme.split(",")[1])
            mod = "bpsk" if bits == 1 else f"{2**bits}qam"
            coded = [n * bits for n in SYMBOLS]
            if length:
                coded = [length * max(round(each / length), 1) for each in coded]
            own = f"--code {code} --mod {mod} --rate {rate} --frame-bits"
            name = f"WIFI_{length}" if length else "WIFI_CONVOLUTIONAL"
            yield f"[{name}][{mcs}]", [f"{own} {int(each * rate)}" for each in coded]


def curve_row(link: Link) -> str:
    place, sizes = link
    pairs = ("{%.2ff, %.2ff}" % tuple(snrs_for(options)) for options in sizes)
    return f"{place} = {{{', '.join(pairs)}}},\n"


def information(bits: int, snr: float) -> float:
    """Of one bit of a Gray-labelled QAM symbol, or of BPSK, on average. One axis tells it."""
    axis_bits = max(bits // 2, 1)
    levels = np.arange(2**axis_bits)
    labels = levels ^ levels >> 1
    points = 2.0 * levels - levels[-1]
    points *= np.sqrt((1 if bits == 1 else 0.5) * snr / np.mean(points**2))
    noise, weights = np.polynomial.hermite.hermgauss(80)
    received = points[:, None] + noise
    metrics = -((received[..., None] - points) ** 2)
    doubt = 0.0
    for bit in range(axis_bits):
        values = labels >> bit & 1
        agrees = (values[:, None] == values)[:, None, :]
        nats = special.logsumexp(metrics, -1) - special.logsumexp(metrics, -1, b=agrees)
        doubt += np.mean(nats @ weights) / np.sqrt(np.pi) / np.log(2)
    return 1 - doubt / axis_bits


def information_row(bits: int) -> str:
    values = [f"{abs(information(bits, 2**capacity - 1)):.5f}f," for capacity in CAPACITIES]
    lines = (" ".join(values[start:][:9]) for start in range(0, len(values), 9))
    return "{" + "\n ".join(lines) + "},\n"


if __name__ == "__main__":
    rows = map(information_row, (1, 2, 4, 6, 8, 10))
    (TABLES / "information.inc").write_text(NOTE + "".join(rows))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        curves = pool.map(curve_row, [*nr_links(), *wifi_links()])
        (TABLES / "awgn_curves.inc").write_text(NOTE + "".join(curves))
