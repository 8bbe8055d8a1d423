"""How often importance sampling's intervals hold the true rate, over many seeds."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from harness import point


@dataclass
class Coverage:
    covered: int
    missed: int
    flagged: int
    false_bounds: int  # flagged points whose "at least" is above the truth
    mean_ratio: float  # of the estimates that are not flagged, to the truth
    slowest: float


def study(options, truth, seeds):
    def measure(seed):
        return point(options, "--sampling importance --threads 1 --seed", seed)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        points = list(pool.map(measure, range(1, seeds + 1)))
    final = [p for p in points if not p["at_least"]]
    covered = sum(p["ber_low"] <= truth <= p["ber_high"] for p in final)
    return Coverage(
        covered,
        len(final) - covered,
        seeds - len(final),
        sum(p["ber_low"] > truth for p in points if p["at_least"]),
        sum(p["ber"] for p in final) / len(final) / truth if final else math.nan,
        max(p["seconds"] for p in points),
    )
