"""Prints common/mimo/optimized.inc: a unitary Theta for each dimension and constellation.

A difference d of two symbol vectors is seen at the squared distance sum_u mu_u |theta_u d|^2,
where mu holds the squared singular values. The search raises the least of these distances, softly:
it minimises the sum of their inverse powers, each counted as often as d occurs. It does so for the
mean mu of a Rayleigh channel and for a fade in which the strongest subchannels carry nearly all.
"""

import collections
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import linalg, optimize

from hex_labels import SIZES, least_energy_sites, position

Array = npt.NDArray[Any]
POWER = 4
MOST_DIFFERENCES = 24000
STARTS = 4


def constellations() -> dict[str, list[complex]]:
    qam = {
        f"{n * n}qam": [complex(x, y) for x in range(n) for y in range(n)] for n in (2, 4, 8, 16)
    }
    return qam | {f"{n}hex": list(map(position, least_energy_sites(n))) for n in SIZES}


def short_differences(points: list[complex], size: int) -> tuple[Array, Array]:
    """The shortest differences in whole shells, as columns, and the probability of each."""
    pairs = collections.Counter(np.round(np.subtract.outer(points, points).ravel(), 9))
    steps, shares = np.array(list(pairs)), np.array(list(pairs.values())) / len(points)
    vectors, weights = np.zeros((1, 0), complex), np.ones(1)
    norms = np.zeros(1)
    for _ in range(size):
        longer = np.round(np.add.outer(norms, abs(steps) ** 2), 6)
        limit = np.inf
        if longer.size > MOST_DIFFERENCES:
            limit = np.partition(longer.ravel(), MOST_DIFFERENCES)[MOST_DIFFERENCES]
        old, new = np.nonzero(longer < limit)
        vectors = np.column_stack([vectors[old], steps[new]])
        weights, norms = weights[old] * shares[new], longer[old, new]
    one_of_each_sign = (vectors @ np.pi ** np.arange(size) * np.exp(1j)).real > 0
    return vectors[one_of_each_sign].T.copy(), weights[one_of_each_sign]


def profiles(size: int, rng: np.random.Generator) -> Array:
    h = rng.normal(size=(4000, size, size)) + 1j * rng.normal(size=(4000, size, size))
    mean = (np.linalg.svd(h, compute_uv=False) ** 2).mean(axis=0)
    return np.array([mu / mu.sum() for mu in (mean, mean**2)])


def search(points: list[complex], size: int) -> Array:
    rng = np.random.default_rng([size, len(points)])
    differences, weights = short_differences(points, size)
    mu = profiles(size, rng)

    def cost(packed: Array) -> tuple[float, Array]:
        """Theta is the unitary factor of a free matrix, and the gradient passes through that."""
        u, s, vh = linalg.svd(packed.view(complex).reshape(size, size))
        seen = u @ vh @ differences
        distances = mu @ (seen.real**2 + seen.imag**2)
        terms = weights / distances**POWER
        sums = terms.sum(axis=1, keepdims=True)
        slope = -2 * POWER * (mu.T @ (terms / distances / sums) * seen) @ differences.conj().T
        turned = u.conj().T @ slope @ vh.conj().T
        gradient = u @ ((turned - turned.conj().T) / np.add.outer(s, s)) @ vh
        return float(np.log(sums).sum()), gradient.ravel().view(float)

    results = []
    for _ in range(STARTS * (4 if size <= 4 else 1)):
        start = linalg.polar(rng.normal(size=2 * size * size).view(complex).reshape(size, size))[0]
        packed = start.ravel().view(float)
        options = {"maxiter": 120}
        results.append(
            optimize.minimize(cost, packed, jac=True, method="L-BFGS-B", options=options)
        )
    best = min(results, key=lambda result: float(result.fun))
    return np.asarray(linalg.polar(best.x.view(complex).reshape(size, size))[0])


def main() -> None:
    print("/* Made by tests/tools/optimized_precoders.py: for each constellation, the matrices of")
    print(" * sizes 2 to 8 by rows, as real and imaginary parts. Stored results depend on them. */")
    for name, points in constellations().items():
        print(f"{{ /* {name} */")
        for size in range(2, 9):
            parts = [f"{part:.8f}," for part in search(points, size).ravel().view(float)]
            for start in range(0, len(parts), 8):
                print(" " + "".join(parts[start:][:8]), flush=True)
        print("},")


if __name__ == "__main__":
    main()
