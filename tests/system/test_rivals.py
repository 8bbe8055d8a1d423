"""Loading, multiplexing, Alamouti's code and expectation propagation."""

import itertools
import json
from math import comb

import numpy as np
import pytest

from harness import agree, beamlink, counts, point, reference, refusal, run

long = pytest.mark.long


def combined_qpsk(branches, snr):
    """The BER of QPSK after maximum-ratio combining, with this mean symbol SNR on each branch."""
    mu = np.sqrt(snr / (2 + snr))
    terms = (comb(branches - 1 + k, k) * ((1 + mu) / 2) ** k for k in range(branches))
    return ((1 - mu) / 2) ** branches * sum(terms)


def labels_of(bits):
    return np.array(list(itertools.product([0, 1], repeat=bits)))


def max_log(misses, labels):
    each = [misses[..., bit == 1].min(-1) - misses[..., bit == 0].min(-1) for bit in labels.T]
    return np.stack(each, -1)


def received(link, snr_db, frames=5):
    """Random frames through the link's own fading: bits, H V, x and y."""
    bits = np.random.default_rng(1).integers(2, size=(frames, link.frame_bits))
    h = link.fading(frames)
    x, v = link.transmit(bits, h, snr_db)
    return bits, h @ v, x, link.add_noise(link.propagate(x, h), snr_db)


@long
@pytest.mark.parametrize("row", reference("loading-ber.csv"), ids=lambda row: row["options"][-20:])
def test_loading_meets_an_independent_model(row):
    measured = point(row["options"], "--frames 20000 --snr", row["snr_db"])
    # The 8% is for our one interleaver and our decoder, against their average and exact decoding.
    assert agree(measured, float(row["ber"]), float(row["ber_standard_error"]), slack=0.08)


@pytest.mark.parametrize(
    "options,branches,share",
    [
        ("--scheme alamouti --antennas 2x1", 2, 1 / 2),
        ("--scheme alamouti --antennas 2x2", 4, 1 / 2),
        ("--scheme alamouti --antennas 2x1 --subcarriers 8 --taps 0,0", 2, 1 / 2),
        ("--scheme multiplexing --antennas 3x2 --streams 1", 2, 1),
        ("--scheme multiplexing --antennas 2x2 --detector zf", 1, 1 / 2),
        ("--scheme multiplexing --antennas 6x8 --detector zf", 3, 1 / 6),
    ],
)
def test_links_without_feedback_meet_closed_forms(options, branches, share):
    measured = point(options, "--code none --mod qpsk --snr 8 --frame-bits 96 --frames 40000")
    assert agree(measured, combined_qpsk(branches, share * 10**0.8))


@long
@pytest.mark.parametrize(
    "options",
    [
        {"scheme": "multiplexing", "antennas": "3x2", "mod": "qpsk", "receiver": "ml"},
        {"scheme": "multiplexing", "antennas": "5x6", "mod": "qpsk", "detector": "sphere"},
        {"scheme": "alamouti", "antennas": "2x3", "mod": "16qam"},
        {"scheme": "alamouti", "antennas": "2x1", "mod": "8hex"},
        {"mod": "64qam+qpsk", "power": [0.7, 0.3]},
        {"mod": "8hex+qpsk+bpsk", "antennas": "4x3"},
        {"mod": "16qam+16qam+qpsk", "antennas": "3x3", "scheme": "pp", "precoded": [1, 2]},
        {"mod": "qpsk+qpsk+bpsk", "antennas": "3x3", "scheme": "pp-pc", "precoded": [1, 2]},
        {"mod": "qpsk", "power": "waterfilling"},
    ],
    ids=range(9),
)
def test_the_llrs_are_those_of_trying_every_codeword(bl, options):
    link = bl.Link(**options, frame_bits=60)
    is_alamouti = options.get("scheme") == "alamouti"
    points = link.constellations * (1 if is_alamouti else link.slots)
    symbols = np.array(list(itertools.product(*points)))
    labels = labels_of(int(np.log2(len(symbols))))
    if is_alamouti:
        symbols = np.hstack([symbols, symbols.conj()])
    codewords = np.einsum("tsn,cn->cst", link.dispersion, symbols)

    bits, hv, _, y = received(link, 12)
    y_by_codeword = y.reshape(5, link.rx_antennas, -1, link.slots).transpose(0, 2, 1, 3)
    misses = abs(y_by_codeword[:, :, None] - (hv[:, None] @ codewords)[:, None]) ** 2
    exact = max_log(misses.sum(axis=(-1, -2)), labels).reshape(5, -1) / link.noise_variance(12)
    assert link.detect(y, hv, 12) == pytest.approx(exact, rel=1e-3, abs=0.02)


@long
def test_the_linear_receiver_of_multiplexing_is_unbiased_mmse(bl):
    link = bl.Link(scheme="multiplexing", antennas="3x4", frame_bits=60)
    _, h, _, y = received(link, 15)
    adjoint, noise = h.conj().transpose(0, 2, 1), link.noise_variance(15)
    filters = np.linalg.inv(adjoint @ h + noise * np.eye(3)) @ adjoint
    bias = np.einsum("fss->fs", filters @ h).real[:, None]
    estimates = (filters @ y).transpose(0, 2, 1) / bias
    misses = abs(estimates[..., None] - link.constellation) ** 2 * (bias / (1 - bias))[..., None]
    exact = max_log(misses, labels_of(4)).reshape(5, -1)
    assert link.detect(y, h, 15) == pytest.approx(exact, rel=1e-3, abs=0.02)


@long
def test_water_filling_has_one_level_and_keeps_the_total(bl):
    link = bl.Link(antennas="4x3", scheme="plain", power="waterfilling", subcarriers=8, taps=[0, 0])
    h = link.fading(50)
    v = link.transmit(np.zeros((50, link.frame_bits), bool), h, 0)[1]
    powers = (abs(v) ** 2).sum(axis=-2)
    depths = link.noise_variance(0) / np.linalg.svd(h, compute_uv=False) ** 2
    level = (powers + depths)[..., :1]
    assert powers.sum(axis=-1) == pytest.approx(3, rel=1e-5) and (powers == 0).any()
    assert powers == pytest.approx(np.maximum(level - depths, 0), abs=1e-4)
    with pytest.raises(ValueError, match="water-filling.*snr_db"):
        link.transmit(np.zeros((50, link.frame_bits), bool), h)


def propagate(h, y, noise, levels):
    """Expectation propagation on one real problem. Returns the cavities' log weights."""
    precision, shift = 2 * h.T @ h / noise, 2 * h.T @ y / noise
    priors, shifts = np.full(len(shift), 2.0), np.zeros(len(shift))
    for _ in range(4):
        covariance = np.linalg.inv(precision + np.diag(priors))
        cavity = 1 / np.diag(covariance) - priors
        pull = covariance @ (shift + shifts) / np.diag(covariance) - shifts
        logarithms = np.outer(pull, levels) - np.outer(cavity, levels**2) / 2
        weights = np.exp(logarithms - logarithms.max(1, keepdims=True))
        weights /= weights.sum(1, keepdims=True)
        mean = weights @ levels
        variance = np.maximum(weights @ levels**2 - mean**2, 1e-3 * 0.4)
        step = 0.4 * (1 / variance > cavity)
        priors += step * (1 / variance - cavity - priors)
        shifts += step * (mean / variance - pull - shifts)
    return logarithms


@long
def test_expectation_propagation_meets_numpy(bl):
    link = bl.Link(scheme="multiplexing", antennas="4x4", detector="ep", frame_bits=60)
    _, h, _, y = received(link, 16)
    expected = []
    for matrix, samples in zip(h.astype(complex), y):
        real = np.kron(matrix.real, np.eye(2)) + np.kron(matrix.imag, [[0, -1], [1, 0]])
        for use in samples.T:
            parts = np.column_stack([use.real, use.imag]).ravel()
            weights = propagate(real, parts, link.noise_variance(16), link.constellation[:4].imag)
            expected.append(max_log(-weights, labels_of(2)))
    assert link.detect(y, h, 16).ravel() == pytest.approx(np.ravel(expected), rel=0.01, abs=0.02)


@long
def test_expectation_propagation_is_near_the_exact_search_where_frames_fail():
    link = "--scheme open-loop --antennas 4x4 --mod qpsk --rate 1/2 --frame-bits 256 --detector ep"
    assert point(link, "--snr 7 --frames 6000")["fer"] < 0.055  # the exact search has 0.053
    assert point(link, "--snr 300 --frames 64")["bit_errors"] == 0


@pytest.mark.parametrize(
    "options",
    [
        "--mod 64qam+qpsk --power 0.7,0.3 --csi-delay 1ms --doppler 50",
        "--power waterfilling --ofdm wifi20 --profile tgn-d --pilots 2 --feedback-angles 4,6",
        "--scheme alamouti --ofdm nr5 --profile eva --code nr-ldpc --frame-bits 30000 --pilots 2"
        " --mod 256qam",
        "--scheme multiplexing --antennas 3x3 --detector ep --csi-error -20",
    ],
)
def test_the_daemons_give_the_same_counts(link, options):
    embedded = run(options, "--snr 17 --frames 70")
    assert 0 < embedded["points"][0]["bit_errors"] < 0.2 * embedded["points"][0]["bits"]
    assert counts(run(options, "--snr 17 --frames 70", link.route())) == counts(embedded)


@long
@pytest.mark.parametrize(
    "options",
    [
        "--mod 16qam+qpsk --code none --snr 30",
        "--mod qpsk --power 0.8,0.2 --code none --snr 17",
        "--mod 64qam+qpsk --power waterfilling --code nr-ldpc --snr 20",
    ],
)
def test_importance_sampling_agrees_with_a_direct_run(options):
    direct = point(options, "--frame-bits 240 --precision 0.05")
    weighted = point(options, "--frame-bits 240 --precision 0.05 --sampling importance")
    assert agree(weighted, direct["ber"], direct["ber_standard_error"])


@pytest.mark.parametrize(
    "options,order",
    [
        ("--scheme alamouti --antennas 2x3", 6),
        ("--scheme multiplexing --antennas 2x3 --receiver ml --code none", 3),
        ("--scheme multiplexing --receiver ml", None),
        ("--scheme multiplexing --code none", None),
        ("--scheme open-loop --detector ep", None),
        ("--power 0.9,0.1", 4),
        ("--power waterfilling", None),
        ("--mod 64qam+qpsk --rate 1/2", None),
        ("--mod 64qam+qpsk --code none", 1),
    ],
)
def test_the_diversity_is_predicted_only_where_it_is_known(options, order):
    report = json.loads(beamlink("inspect --format json", options).stdout)
    assert report["predicted_diversity"] == order


@pytest.mark.parametrize(
    "options,cause",
    [
        ("--mod 64qam+qpsk --scheme pc", "need one constellation"),
        ("--mod 64qam+qpsk --receiver ml", "one constellation on all streams"),
        ("--mod 64qam+qpsk --antennas 4x4 --streams 3", "lists 2 constellations"),
        ("--mod 64qam,qpsk", "64qam+qpsk"),
        ("--mod 64qam+", "--mod"),
        ("--power 2,1", "0.667,0.333"),
        ("--power 0,-3", "not in dB"),
        ("--power 0.5,0.3,0.2", "2 streams"),
        ("--power 0.7,0.3 --scheme alamouti", "needs --scheme"),
        ("--scheme alamouti --antennas 4x2", "2 transmit antennas"),
        ("--scheme alamouti --feedback-angles 4,6", "has no feedback"),
        ("--scheme alamouti --sampling importance", "no proposal"),
        ("--scheme multiplexing --antennas 9x9", "up to 8"),
        ("--scheme multiplexing --detector ep --receiver mmse", "leave out --receiver"),
        ("--scheme plain --detector ep", "searched jointly"),
        ("--scheme open-loop --mod 8hex --detector ep", "square QAM"),
    ],
)
def test_what_does_not_go_together_is_refused_by_name(options, cause):
    assert cause in refusal("run", options)


@pytest.mark.parametrize(
    "options,doubt",
    [
        ("--scheme fp --antennas 4x4 --detector ep", "ill-conditioned"),
        ("--scheme multiplexing --antennas 4x2", "cannot separate"),
        ("--mod 64qam+qpsk --feedback-codebook nr", "no order of strength"),
    ],
)
def test_doubtful_links_get_a_warning(options, doubt):
    assert doubt in " ".join(run(options, "--snr 10 --frames 1")["warnings"])
