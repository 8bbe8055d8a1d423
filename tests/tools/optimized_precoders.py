"""Prints common/mimo/optimized.inc: a unitary Theta for each dimension and constellation.

A difference d of two symbol vectors is seen at the squared distance sum_u mu_u |theta_u d|^2,
where mu holds the squared singular values. The search raises the least of these distances, softly:
it minimises the sum of their inverse powers, each counted as often as d occurs.

mu is that of a fade in which frames fail: the mean of a Rayleigh channel, with the weakest
subchannel all but gone and the next one at a quarter. A last step gives a little weight to the
strongest subchannel alone, which full diversity rests on.

For QAM the search is over real matrices. Simulation at 2x2 found no complex one that is better.
"""

import collections
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import linalg, optimize

from hex_labels import SIZES, least_energy_grid_points, position

Array = npt.NDArray[Any]
POWER = 4
MOST_DIFFERENCES = 40000


def constellations() -> dict[str, Array]:
    """One axis of each QAM, and the whole of each HEX."""
    qam = {f"{n * n}qam": np.arange(float(n)) for n in (2, 4, 8, 16)}
    return qam | {
        f"{n}hex": np.array([position(s) for s in least_energy_grid_points(n)]) for n in SIZES
    }


def short_differences(points: Array, size: int) -> tuple[Array, Array]:
    """The shortest differences in whole shells, as columns, and the probability of each."""
    pairs = collections.Counter(np.round(np.subtract.outer(points, points).ravel(), 9))
    steps, shares = np.array(list(pairs)), np.array(list(pairs.values())) / len(points)
    vectors, weights, norms = np.zeros((1, 0)), np.ones(1), np.zeros(1)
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
    fade = (np.linalg.svd(h, compute_uv=False) ** 2).mean(axis=0)
    fade[-2:] *= (0.25, 1e-4)
    return np.array([fade, np.eye(size)[0]])


def search(points: Array, size: int) -> Array:
    rng = np.random.default_rng([size, len(points)])
    differences, weights = short_differences(points, size)
    mu = profiles(size, rng)

    def unpack(packed: Array) -> Array:
        return packed.view(points.dtype).reshape(size, size)

    def cost(packed: Array, shares: Array) -> tuple[float, Array]:
        """Theta is the unitary factor of a free matrix, and the gradient passes through that."""
        u, s, vh = linalg.svd(unpack(packed))
        seen = u @ vh @ differences
        used = mu[: len(shares)]
        inverses = 1 / (used @ abs(seen) ** 2)
        terms = weights * inverses**POWER
        sums = terms.sum(axis=1)
        pulls = used.T @ (terms * inverses * (shares / sums)[:, None])
        turned = -2 * POWER * u.conj().T @ ((pulls * seen) @ differences.conj().T) @ vh.conj().T
        gradient = u @ ((turned - turned.conj().T) / np.add.outer(s, s)) @ vh
        return float(shares @ np.log(sums)), gradient.ravel().view(float)

    def descend(near: Array, spread: float, *shares: float) -> tuple[float, Array]:
        noise = unpack(rng.normal(size=near.nbytes // 8))
        start = linalg.polar(near + spread * noise)[0].ravel().view(float)
        found = optimize.minimize(
            cost, start, (np.array(shares),), "L-BFGS-B", True, options={"maxiter": 60}
        )
        return float(found.fun), linalg.polar(unpack(found.x))[0]

    identity = np.eye(size, dtype=points.dtype)
    starts = 200 if differences.size < 20000 else 60 if size <= 4 else 16
    rough = [descend(identity, 10 ** rng.uniform(-1.3, 0.5), 1) for _ in range(starts)]
    # Each symbol could sit inside the gaps of the one before. Few random starts come near that.
    spacing = len(points) ** (0.5 if np.iscomplexobj(points) else 1)
    nested = linalg.qr(spacing ** -np.arange(float(size))[:, None])[0].T
    rough.append(descend(nested.astype(points.dtype), 1e-4, 1))
    best = min(rough, key=lambda result: result[0])[1]
    fine = [descend(best, 0.002, 1, 0.03) for _ in range(6)]
    return min(fine, key=lambda result: result[0])[1].astype(complex)


def main() -> None:
    print("/* Made by tests/tools/optimized_precoders.py: for each constellation, the matrices of")
    print(" * sizes 2 to 8 by rows, as real and imaginary parts. Stored results depend on them. */")
    for name, points in constellations().items():
        print(f"{{ /* {name} */")
        for size in range(2, 9):
            entries = search(points, size).ravel().view(float)
            parts = [f"{part:.8f}," if part else "0," for part in entries]
            for start in range(0, len(parts), 8):
                print(" " + "".join(parts[start:][:8]), flush=True)
        print("},")


if __name__ == "__main__":
    main()
