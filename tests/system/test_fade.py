"""The channel that moves in time, on files and pipes."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import signal, special, stats

from harness import BUILD, beamlink, refusal, words
from radio import CHANNEL, fade, noise

PERIOD = 200  # samples in one Doppler period
MOVING = f"--sample-rate {PERIOD}kHz --doppler 1kHz"


@pytest.mark.long
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_one_path_follows_jakes_and_rayleigh(seed):
    periods = 10000
    (h,), _ = fade([np.ones(periods * PERIOD)], MOVING, "--seed", seed, outputs=1)
    lags = np.arange(5 * PERIOD)
    measured = signal.correlate(h, h[: -len(lags) + 1], "valid", "fft") / (len(h) - len(lags))
    assert abs(measured - special.j0(2 * np.pi * lags / PERIOD)).max() < 0.02
    assert stats.kstest(abs(h[::37]) ** 2, "expon").statistic < 0.012
    for level in (0.1, 0.3, 1, 1.5):
        below = abs(h) < level
        crossings = np.count_nonzero(below[:-1] & ~below[1:])
        expected = periods * np.sqrt(2 * np.pi) * level * np.exp(-(level**2))
        assert crossings == pytest.approx(expected, abs=4 * np.sqrt(expected))
        assert below.mean() == pytest.approx(1 - np.exp(-(level**2)), rel=0.08)


@pytest.mark.long
def test_the_antennas_have_their_correlation_and_line_of_sight():
    options = "--sample-rate 4kHz --doppler 1kHz --channel rician --k-factor 0"
    options += " --tx-correlation 0.6 --rx-correlation 0.3"
    columns = [fade(np.outer(x, np.ones(100000)), options)[0] for x in np.eye(2)]
    h = np.concatenate(columns)
    assert h.mean(axis=1) == pytest.approx(np.sqrt(0.5), abs=0.02)
    assert np.cov(h) == pytest.approx(
        np.kron([[1, 0.6], [0.6, 1]], [[1, 0.3], [0.3, 1]]) / 2, abs=0.02
    )


@pytest.mark.parametrize("profile,power", [("tdl-d", 0.8878), ("tdl-e", 0.8942)])
def test_the_line_of_sight_of_a_tdl_profile_moves(profile, power):
    options = f"--sample-rate 20kHz --doppler 1kHz --profile {profile} --delay-spread 0"
    (h,), _ = fade([np.ones(100000)], options, outputs=1)
    lines = abs(np.fft.fft(h) / len(h)) ** 2
    assert np.fft.fftfreq(len(h), 1 / 20e3)[lines.argmax()] == pytest.approx(700)
    assert lines.max() == pytest.approx(power, abs=0.02)


def test_the_paths_are_at_their_delays():
    """A still channel's response must be a sum of EVA's exact delays, within the band."""
    delays = np.array([0, 30, 150, 310, 370, 710, 1090, 1730, 2510]) * 1e-9 * 23.04e6
    (response,), report = fade([np.eye(256)[0]], "--sample-rate 23.04MHz --profile eva", outputs=1)
    band = np.arange(-108, 109)
    paths = np.exp(-2j * np.pi * np.outer(band / 256, delays + report["delay_samples"]))
    spectrum = np.fft.fft(response)[band]
    (residual,) = np.linalg.lstsq(paths, spectrum, rcond=None)[1]
    assert residual < 1e-4 * (abs(spectrum) ** 2).sum()


@pytest.mark.long
def test_the_paths_have_their_powers():
    pulses = np.tile(np.eye(4)[0], 100000)
    (received,), _ = fade([pulses], "--sample-rate 40kHz --doppler 1kHz --taps 0,-3,-10", outputs=1)
    powers = np.append(10 ** (np.array([0, -3, -10]) / 10), 0)
    assert (abs(received.reshape(-1, 4)) ** 2).mean(0) == pytest.approx(
        powers / powers.sum(), rel=0.02
    )


def test_the_noise_refers_to_the_stated_power_and_the_measured_one_is_reported():
    sent = np.concatenate([noise(2, 50000), np.zeros((2, 50000))], axis=1)
    received, report = fade(sent, "--channel awgn --snr 10 --signal-power 2")
    assert np.cov(received - sent) == pytest.approx(0.2 * np.eye(2), abs=0.003)
    assert report["measured_power"] == pytest.approx(2, rel=0.02) and report["log"] == ""
    assert report["active_samples"] == 50000
    assert "23.0 dB higher than stated" in fade(10 * sent, "--snr 10")[1]["log"]
    assert (fade(sent, "--channel awgn")[0] == sent).all()


def test_pipes_give_what_files_give(lab):
    sent = noise(2, 100001)
    expected, _ = fade(sent, CHANNEL)
    os.mkfifo("in"), os.mkfifo("out")
    lab.start(["dd", "if=tx1.cf32", "of=in", "bs=1001", "status=none"])
    reader = lab.start(["dd", "if=out", "of=second", "bs=777", "status=none"])
    command = words(BUILD / "bin/beamlink", "fade --input -,in --output -,out", CHANNEL)
    done = subprocess.run(command, input=sent[0].tobytes(), capture_output=True, timeout=60)
    reader.finish()
    assert done.stdout == expected[0].tobytes() and b"100001 samples" in done.stderr
    assert Path("second").read_bytes() == expected[1].tobytes()


def test_sigmf_brings_its_sample_rate_and_gets_metadata():
    beamlink("run --ofdm wifi20 --snr 9 --frames 9 --capture c")
    options = "--profile tgn-d --doppler 9 --snr 20 --signal-power 2"
    beamlink("fade --input c-tx0.sigmf-meta,c-tx1.sigmf-data --output r.sigmf-data", options)
    sent = [np.fromfile(f"c-tx{antenna}.sigmf-data", np.complex64) for antenna in (0, 1)]
    expected, _ = fade(sent, options, "--sample-rate 20MHz", outputs=1)
    assert Path("r.sigmf-data").read_bytes() == expected.tobytes()
    meta = json.loads(Path("r.sigmf-meta").read_text())["global"]
    assert meta["core:sample_rate"] == 20e6 and meta["beamlink:noise_variance"] == 0.02
    assert "metadata says 2e+07" in refusal(
        "fade --input r.sigmf-data --output o --sample-rate 1MHz"
    )


def test_a_short_input_goes_on_with_zeros():
    sent = noise(2, 40000)
    received, report = fade([sent[0], sent[1, :10]], CHANNEL)
    sent[1, 10:] = 0
    assert (received == fade(sent, CHANNEL)[0]).all() and "tx1.cf32 is shorter" in report["log"]
    assert (fade(sent, CHANNEL, "--samples 999")[0] == received[:, :999]).all()


@pytest.mark.parametrize(
    "options,cause",
    [
        ("--output o", "needs --input"),
        ("--input nothing --output o", "nothing"),
        ("--input x --output o.npy", "does not write .npy"),
        ("--input x --output o.mat", "does not write .mat"),
        ("--input x --output o.wav", "needs a --sample-rate"),
        ("--input x --output o.wav --output-format cs8", "cu8, cs16"),
        ("--input x --output o --input-format s16", "cs16"),
        ("--input x --output o --vector-length 8", "sockets"),
        ("--input x.npy --output o", "header"),
        ("--input x --output ./x", "twice"),
        ("--input x --output o,o", "twice"),
        ("--input x --output o --antennas 2x2", "each antenna"),
        ("--input x --output o --doppler 5", "needs --sample-rate"),
        ("--input x --output o --doppler 70 --sample-rate 23.04", "23.04MHz"),
        ("--input x --output o --doppler 5 --sample-rate 1e6 --channel awgn", "rayleigh"),
        ("--input x --output o --profile tdl-a --sample-rate 1e6", "--delay-spread"),
        ("--input x --output tcp://*:0", "--insecure"),
        ("--input req:tcp://192.0.2.1:5000 --output o", "--insecure"),
        ("--input push:tcp://127.0.0.1:5000 --output o", "pull:"),
        ("--input tcp://127.0.0.1 --output o", "HOST:PORT"),
    ],
)
def test_what_cannot_be_meant_is_refused(options, cause):
    Path("x").write_bytes(bytes(80)), np.save("x.npy", [1j])
    assert cause in refusal("fade", options) and not list(Path().glob("o")) + list(
        Path().glob("o.*")
    )


def test_the_report_has_the_gain_and_the_snr_that_came_out():
    sent = noise(1, 20000)
    clean, _ = fade(sent)
    noisy, report = fade(sent, "--snr 20")
    powers = [np.mean(abs(x) ** 2) for x in (clean, sent, noisy - clean)]
    signal_db, sent_db, noise_db = 10 * np.log10(powers)
    assert abs(signal_db - sent_db) > 1
    assert report["channel_gain_db"] == pytest.approx(signal_db - sent_db, abs=1e-3)
    assert report["output_snr_db"] == pytest.approx(signal_db - noise_db, abs=0.1)
