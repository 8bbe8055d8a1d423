"""Closed forms, with no use of the product."""

import itertools

import numpy as np
from scipy import integrate, special, stats


def q(x):
    return special.erfc(x / np.sqrt(2)) / 2


def largest_eigenvalue_cdf(x, n, m):
    """Khatri's determinant, for an n x m Rayleigh channel with n <= m."""
    powers = m - n + 1 + np.add.outer(np.arange(n), np.arange(n))
    whole = special.gamma(powers)
    return np.linalg.det(whole * special.gammainc(powers, x)) / np.linalg.det(whole)


def single_beam_qpsk(nt, nr, snr_db):
    """E Q(sqrt(SNR * largest eigenvalue)), integrated by parts."""
    n, m, snr = min(nt, nr), max(nt, nr), 10 ** (snr_db / 10)
    t = np.linspace(0, 25, 2001)
    return integrate.simpson(
        stats.norm.pdf(t) * [largest_eigenvalue_cdf(x * x / snr, n, m) for x in t], x=t
    )


def rician_qpsk(k_db, snr_db):
    """Craig's form of Q, averaged with the Rician moment generating function."""
    k, half = 10 ** (k_db / 10), 10 ** (snr_db / 10) / 2

    def integrand(angle):
        scale = (1 + k) * np.sin(angle) ** 2
        return scale / (scale + half) * np.exp(-k * half / (scale + half)) / np.pi

    return integrate.quad(integrand, 0, np.pi / 2)[0]


def blind_qpsk(snr_db, receiver, frames=200000):
    """Two QPSK streams over 2x2 Rayleigh with no useful feedback, after linear MMSE or by
    trying all 16 vectors. Returns the BER and its standard error, by simulation."""
    rng = np.random.default_rng(1)
    noise = 2 / 10 ** (snr_db / 10)

    def gaussian(*shape):
        return rng.normal(size=(*shape, 2)).view(complex)[..., 0] / np.sqrt(2)

    h = gaussian(frames, 2, 2)
    sent = np.sign(rng.normal(size=(frames, 2, 8)))
    adjoint = h.conj().swapaxes(1, 2)
    received = h @ sent.view(complex) / np.sqrt(2) + np.sqrt(noise) * gaussian(frames, 2, 4)
    estimates = np.linalg.solve(adjoint @ h + noise * np.eye(2), adjoint @ received)
    if receiver == "ml":
        vectors = np.array(list(itertools.product([-1.0, 1.0], repeat=4))).view(complex)
        misses = [abs(received - h @ x[:, None] / np.sqrt(2)) ** 2 for x in vectors]
        estimates = vectors[np.argmin(np.sum(misses, axis=2), axis=0)].swapaxes(1, 2).copy()
    rates = (np.sign(estimates.view(float)) != sent).mean(axis=(1, 2))
    return rates.mean(), rates.std() / np.sqrt(frames)
