"""Prints common/modem/hex_labels.inc: the points of M-HEX and their labels.

The points are the M of least energy around the best of a grid of centres. The labels come from
seeded annealing on the Hamming distance between nearest neighbours.
"""

import itertools
import math
import random

Site = tuple[int, int]  # row, and place in the row in half steps
SIZES = (4, 8, 16, 64)


def position(site: Site) -> complex:
    return complex(site[1] / 2, site[0] * math.sqrt(3) / 2)


def energy(sites: list[Site]) -> float:
    mean = sum(map(position, sites)) / len(sites)
    return sum(abs(position(site) - mean) ** 2 for site in sites) / len(sites)


def least_energy_sites(count: int) -> list[Site]:
    lattice = [(row, 2 * k + row % 2) for row in range(-7, 8) for k in range(-7, 8)]
    centres = [complex(x / 24, y / 24) for x in range(13) for y in range(13)]
    choices = (sorted(lattice, key=lambda s: abs(position(s) - c))[:count] for c in centres)
    best = min(choices, key=lambda sites: round(energy(sites), 9))
    low_row, low_place = (min(site[axis] for site in best) for axis in (0, 1))
    return sorted((row - low_row, place - low_place) for row, place in best)


def anneal(near: list[list[int]], seed: int) -> tuple[int, list[int]]:
    """The least sum of Hamming distances over neighbouring pairs that it meets, and its labels."""
    rng = random.Random(seed)
    labels = rng.sample(range(len(near)), len(near))

    def cost(i: int) -> int:
        return sum((labels[i] ^ labels[j]).bit_count() for j in near[i])

    total = sum(map(cost, range(len(near)))) // 2
    best = (total, labels[:])
    steps = 200 * len(near) ** 2
    for step in range(steps):
        i, j = rng.randrange(len(near)), rng.randrange(len(near))
        before = cost(i) + cost(j)
        labels[i], labels[j] = labels[j], labels[i]
        rise = cost(i) + cost(j) - before
        if rise <= 0 or rng.random() < math.exp(-rise / (1.6 - 1.3 * step / steps)):
            total += rise
            if total < best[0]:
                best = (total, labels[:])
        else:
            labels[i], labels[j] = labels[j], labels[i]
    return best


def main() -> None:
    print("/* Made by tests/tools/hex_labels.py. Stored results depend on these labels. */")
    for count in SIZES:
        sites = least_energy_sites(count)
        near: list[list[int]] = [[] for _ in sites]
        for i, j in itertools.permutations(range(count), 2):
            if abs(position(sites[i]) - position(sites[j])) < 1.01:
                near[i].append(j)
        total, labels = min(anneal(near, seed) for seed in range(12))
        print(
            f"\n/* Neighbours differ in {2 * total / sum(map(len, near)):.3f} bits on average. */"
        )
        print(f"static const site hex{count}[] = {{")
        cells = ["{%d, %d}," % sites[labels.index(label)] for label in range(count)]
        for start in range(0, count, 8):
            print("   ", *cells[start:][:8])
        print("};")


if __name__ == "__main__":
    main()
