"""More antennas than streams."""

import numpy as np
import pytest

import oracle
from harness import SINGLE_BEAM, agree, counts, point, refusal, run


@pytest.mark.parametrize(
    "options",
    [
        "--antennas 64x4 --snr -3",
        "--antennas 3x33 --snr 3 --channel rician --k-factor 3 --csi-error -15",
        "--antennas 17x12 --scheme plain --snr 3 --tx-correlation 1 --csi-delay 1ms --doppler 50",
        "--antennas 64x64 --streams 2 --snr -13 --csi-bits 2 --receiver ml --frames 33",
        "--antennas 2x64 --scheme open-loop --mod qpsk --snr -14",
        "--antennas 16x4 --snr 10 --channel awgn",
        "--antennas 32x2 --snr 9 --sampling importance --code none --frames 99",
    ],
    ids=range(7),
)
def test_the_daemons_count_as_the_embedded_run_does(link, options):
    options = f"--frames 70 --frame-bits 100 {options}"
    here = run(options)
    assert here["points"][0]["bit_errors"] and counts(run(options, link.route())) == counts(here)


def test_a_recording_of_a_large_array_has_its_exact_rate_and_is_captured(link):
    h = np.random.default_rng(1).normal(size=(70, 4, 128)).view(complex) / 2**0.5
    np.save("h.npy", h)
    options = f"{SINGLE_BEAM} --mod qpsk --snr -13 --frames 700 --channel-file h.npy"
    result = run(options, "--capture c --capture-frames 40", link.route())
    exact = oracle.q(np.linalg.svd(h, compute_uv=False)[:, 0] * 10 ** (-13 / 20)).mean()
    assert result["points"][0]["ber"] == pytest.approx(exact, abs=4 * np.sqrt(exact / 716800))
    assert result["warnings"] == [] and np.allclose(np.load("c-h.npy"), h[:40])
    sent, received = (
        np.stack(
            [np.fromfile(f"c-{side}{a}.sigmf-data", "<c8").reshape(40, -1) for a in range(n)], 1
        )
        for side, n in (("tx", 64), ("rx", 4))
    )
    assert (received - h[:40] @ sent).var() == pytest.approx(
        10**1.3, rel=4 / np.sqrt(received.size)
    )


@pytest.mark.long
@pytest.mark.parametrize("nt,nr,snr", [(32, 2, 0), (1, 64, -1), (12, 4, 3)])
def test_importance_sampling_meets_the_closed_form(nt, nr, snr):
    options = f"--mod qpsk --antennas {nt}x{nr} --snr {snr} --frame-bits 128 --sampling importance"
    measured = point(SINGLE_BEAM, options)
    assert not measured["at_least"] and agree(measured, oracle.single_beam_qpsk(nt, nr, snr))


@pytest.mark.parametrize("link", ["64x4", "64x2 --streams 1 --code none", "16x16 --streams 2"])
def test_the_default_sweep_shows_the_curve(link):
    rates = [p["ber"] for p in run("--frames 64 --antennas", link)["points"]]
    assert rates[0] > 0.01 and rates[-1] < rates[0] / 10


@pytest.mark.parametrize(
    "options,cause",
    [
        ("--antennas 65x2", "64"),
        ("--antennas 16x16 --streams 9", "--streams"),
        ("--antennas 16x9 --streams 2 --sampling importance", "smaller side"),
        ("--antennas 64x1 --mod qpsk --frame-bits 1e6", "--frame-bits"),
    ],
)
def test_what_is_too_large_is_refused_by_name(options, cause):
    assert cause in refusal("run", options)
