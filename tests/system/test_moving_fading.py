"""Fading that runs on from symbol to symbol, and 3GPP's antenna correlations."""

import numpy as np
import pytest
from scipy import special

import oracle
from harness import SINGLE_BEAM, agree, counts, point, refusal, run

long = pytest.mark.long
FLAT = "--fading moving --code none --mod qpsk --frame-bits 40 --sample-rate 10kHz"


@long
@pytest.mark.parametrize(
    "options,seconds",
    [({"prbs": 1}, 0.5e-3 / 14), ({"fading": "moving", "frame_bits": 100}, 1e-6)],
)
def test_the_channel_follows_jakes_across_symbols_and_frames(bl, options, seconds):
    link = bl.Link(**options, doppler=0.01 / seconds)
    h = link.fading(1000)
    h = h.reshape(h.shape[0] * h.shape[1], -1)[:, :4]
    for lag in (1, 9, 24, 38, 61):
        measured = np.mean(h[lag:] * h[:-lag].conj()) / np.mean(abs(h) ** 2)
        assert measured == pytest.approx(special.j0(2 * np.pi * 0.01 * lag), abs=0.06)


@pytest.mark.parametrize("band", ["", "--subcarriers 8 --taps 0,0 --subcarrier-spacing 10kHz"])
def test_a_known_channel_errs_as_rayleighs_does(band):
    link = FLAT.replace("--sample-rate 10kHz", band) if band else FLAT
    measured = point(link, "--antennas 1x2 --doppler 50 --snr 6 --frames 24000")
    assert agree(measured, oracle.single_beam_qpsk(1, 2, 6)) and measured["drops"] == 100


@pytest.mark.long
def test_a_beam_grows_stale_during_its_frame():
    link = f"{SINGLE_BEAM} {FLAT} --antennas 2x1 --snr 10 --frames 24000"
    assert agree(point(link, "--doppler 1 --frames 2e5"), oracle.single_beam_qpsk(2, 1, 10))
    blind = oracle.single_beam_qpsk(1, 1, 10)
    assert agree(point(link, "--doppler 1 --csi-delay 0.38274s --frames 2e5"), blind)
    assert point(link, "--doppler 2000")["ber"] == pytest.approx(blind, rel=0.15)


def test_a_channel_that_changes_under_a_codeword_gives_a_floor():
    link = f"{FLAT} --snr 50 --doppler 1000 --frames 480 --receiver ml --scheme"
    assert point(link, "multiplexing")["bit_errors"] == 0
    assert point(link, "alamouti --mod 64qam")["ber"] > 1e-3


def test_paths_beyond_the_prefix_interfere_as_they_do_in_block_fading():
    link = "--subcarriers 16 --cyclic-prefix 1 --taps 0,-3,-6,-9 --code none --antennas 1x1"
    link += " --snr 60 --frame-bits 2600 --frames 2400"
    still, moving = point(link), point(link, "--fading moving --doppler 2000")
    assert agree(moving, still["ber"], still["ber_standard_error"]) and still["ber"] > 0.01


@pytest.mark.parametrize(
    "options",
    [
        "--csi-error -15 --channel rician --k-factor 3 --csi-delay 1ms",
        "--scheme fp --antennas 4x4 --mod 64qam --frame-bits 100",
        "--ofdm wifi20 --profile tgn-e --cyclic-prefix 8 --pilots 2 --estimator wiener",
        "--ofdm nr5 --profile etu --code nr-ldpc --frame-bits 30000 --csi-error -25 --frames 40",
    ],
)
def test_the_counts_do_not_depend_on_the_batches(link, options):
    common = f"--fading moving --doppler 200 --snr 14 --frames 300 {options}"
    alone = run(common, "--threads 1")
    assert alone["points"][0]["bit_errors"] > 0
    assert counts(run(common, link.route())) == counts(alone)


@pytest.mark.parametrize(
    "options,fading",
    [
        ("--doppler 9 --csi-delay 1ms", None),
        ("--doppler 9 --transmissions 1", "moving"),
        ("--doppler 9 --prbs 1", "moving"),
        ("--doppler 9 --prbs 1 --csi-delay 1ms --fading block", "block"),
        ("--prbs 1", None),
    ],
)
def test_it_is_the_default_only_for_the_new_links(options, fading):
    assert run(options, "--snr 0 --frames 1")["config"].get("fading") == fading


@pytest.mark.parametrize(
    "options,cause",
    [
        ("--fading moving", "needs --doppler"),
        ("--doppler 9", "--fading moving"),
        ("--fading rayleigh", "--channel rayleigh"),
        ("--fading moving --doppler 9 --channel awgn", "rayleigh or rician"),
        ("--fading moving --doppler 9 --sampling importance", "fade independently"),
        ("--fading moving --doppler 9 --limits", "stands still"),
        ("--sample-rate 1MHz", "needs --fading moving"),
        ("--correlation high --tx-correlation 0.5", "not both"),
        ("--correlation high --sampling importance", "--correlation"),
    ],
)
def test_what_does_not_go_with_it_is_refused(options, cause):
    assert cause in refusal("run", options)


def test_interference_between_subcarriers_gets_a_warning_where_it_would_matter():
    link = "--prbs 1 --subcarrier-spacing 15kHz --doppler 400 --frames 1 --snr"
    assert "between subcarriers" not in " ".join(run(link, 12)["warnings"])
    assert "between subcarriers at -29 dB" in " ".join(run(link, 20)["warnings"])


@long
@pytest.mark.parametrize(
    "options,tx,rx",
    [
        ({"correlation": "medium"}, 0.9, 0.3),
        ({"correlation": "medium-a", "base_station": "tx"}, 0.3, 0.3874),
        ({"correlation": "high"}, 0.9, 0.9),
    ],
)
def test_the_named_correlations_are_3gpps(bl, options, tx, rx):
    def side(a, count):
        return a ** (np.subtract.outer(range(count), range(count)) / (count - 1)) ** 2

    h = bl.Link(**options, antennas="4x8", scheme="plain").fading(20000).reshape(20000, -1)
    assert h.T @ h.conj() / 20000 == pytest.approx(np.kron(side(rx, 8), side(tx, 4)), abs=0.035)
