"""Prints common/modem/hex_labels.inc: the points of M-HEX and their labels.

The points are the M of least energy around the best of a grid of centres. The labels come from
seeded annealing on the Hamming distance between nearest neighbours.
"""

import itertools
import math
import random

GridPoint = tuple[int, int]  # row, and place in the row in half steps
SIZES = (4, 8, 16, 64)


def position(grid_point: GridPoint) -> complex:
    return complex(grid_point[1] / 2, grid_point[0] * math.sqrt(3) / 2)


def energy(grid_points: list[GridPoint]) -> float:
    mean = sum(map(position, grid_points)) / len(grid_points)
    return sum(abs(position(grid_point) - mean) ** 2 for grid_point in grid_points) / len(
        grid_points
    )


def least_energy_grid_points(count: int) -> list[GridPoint]:
    lattice = [(row, 2 * k + row % 2) for row in range(-7, 8) for k in range(-7, 8)]
    centres = [complex(x / 24, y / 24) for x in range(13) for y in range(13)]
    choices = (sorted(lattice, key=lambda s: abs(position(s) - c))[:count] for c in centres)
    best = min(choices, key=lambda grid_points: round(energy(grid_points), 9))
    low_row, low_place = (min(grid_point[axis] for grid_point in best) for axis in (0, 1))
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
        grid_points = least_energy_grid_points(count)
        near: list[list[int]] = [[] for _ in grid_points]
        for i, j in itertools.permutations(range(count), 2):
            if abs(position(grid_points[i]) - position(grid_points[j])) < 1.01:
                near[i].append(j)
        total, labels = min(anneal(near, seed) for seed in range(12))
        print(
            f"\n/* Neighbours differ in {2 * total / sum(map(len, near)):.3f} bits on average. */"
        )
        print(f"static const grid_point hex{count}[] = {{")
        cells = ["{%d, %d}," % grid_points[labels.index(label)] for label in range(count)]
        for start in range(0, count, 8):
            print("   ", *cells[start:][:8])
        print("};")


if __name__ == "__main__":
    main()
