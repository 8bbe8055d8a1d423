"""--efficiency, the table of gaps, and the channel's limits."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

from harness import beamlink, refusal, run

QUICK = "--snr 10 --frames 1"
long = pytest.mark.long


@pytest.mark.parametrize(
    "options,rate",
    [
        ("--efficiency 5.33", "2/3"),
        ("--efficiency 6 --code wifi-648", "3/4"),
        ("--efficiency 5.33 --code nr-ldpc --streams 1 --mod 64qam", "8/9"),
        ("--efficiency 5.33 --code nr-ldpc --mod 64qam+16qam", "8/15"),
        ("--efficiency 2.67 --code nr-ldpc --scheme alamouti", "2/3"),
        ("--efficiency 8 --code none", None),
    ],
)
def test_the_efficiency_chooses_the_rate(options, rate):
    assert run(QUICK, options)["config"].get("rate") == rate


@pytest.mark.parametrize(
    "options,cause",
    [
        ("--efficiency 9", "only 8 coded bits"),
        ("--efficiency 5", "rate 0.625"),
        ("--efficiency 5 --code none", "no code"),
        ("--efficiency 4 --rate 1/2", "not both"),
        ("--efficiency 4 --sweep mod=qpsk,17qam", "17qam"),
        ("--efficiency 30 --sweep mod=qpsk,16qam", "no combination"),
        ("--limits --antennas 9x9 --scheme plain", "smaller side"),
    ],
)
def test_what_cannot_be_met_is_refused(options, cause):
    assert cause in refusal("run", options)


def test_a_sweep_leaves_out_and_names_what_cannot_carry_the_efficiency():
    sweeps = "--sweep scheme=pc,plain --sweep streams=1,2 --sweep mod=16qam,256qam,64qam+qpsk"
    done = beamlink("run --efficiency 5.33 --format json", QUICK, sweeps)
    curves = json.loads(done.stdout)["curves"]
    assert [" ".join(curve["sweep"].values()) for curve in curves] == [
        "pc 2 16qam",
        "plain 1 256qam",
        "plain 2 16qam",
        "plain 2 64qam+qpsk",
    ]
    assert [curve["spectral_efficiency"] for curve in curves] == pytest.approx([16 / 3] * 4)
    assert done.stderr.count("left out") == 8
    assert "left out scheme plain, streams 1, mod 16qam" in done.stderr


def test_the_table_of_gaps_ranks_the_curves_and_says_if_their_efficiencies_differ():
    search = "run --target-fer 0.1 --precision 0.3 --sweep mod=16qam,qpsk"
    table = beamlink(search).stdout.splitlines()
    assert "efficiencies differ, from 2.67 to 5.33" in table[-1]
    assert "5.333" in table[-3] and table[-3].endswith(" 2") and " 1 " in table[-2]
    assert "differ" not in beamlink(search, "--code nr-ldpc --efficiency 2.67").stdout


def holds(point, key, value, deviation=0.0):
    """Within 4 combined standard errors."""
    own = (point[key + "_high"] - point[key + "_low"]) / 3.92
    return abs(point[key] - value) <= 4 * np.hypot(own, deviation)


@long
@pytest.mark.parametrize("antennas", [1, 3])
def test_the_limits_of_one_transmit_antenna_meet_closed_forms(antennas):
    link = f"--antennas 1x{antennas} --mod qpsk --rate 1/2 --limits"
    gain = stats.gamma(antennas)
    for point in run(link, "--snr 0,6 --frames 1")["points"]:
        snr = 10 ** (point["snr_db"] / 10)
        capacity = integrate.quad(lambda g: np.log2(1 + snr * g) * gain.pdf(g), 0, 80)[0]
        for powers in ("", "_waterfilling"):
            assert holds(point, "outage" + powers, gain.cdf(1 / snr))
            assert holds(point, "capacity" + powers, capacity)
    target = run(link, "--target-fer 0.01 --precision 0.5")["target"]
    width = target["outage_snr_high"] - target["outage_snr_low"]
    assert target["outage_snr_db"] == pytest.approx(-10 * np.log10(gain.ppf(0.01)), abs=width)
    assert 0 < width < 0.2


def capacities(h, snr):
    """Of each frame of [frame][subcarrier][Nr][Nt], with equal powers and with water-filling."""
    gains = np.linalg.svd(h, compute_uv=False) ** 2
    levels = (snr + np.cumsum(1 / gains, -1)) / np.arange(1, gains.shape[-1] + 1)
    filled = np.log2(np.maximum(levels.min(-1, keepdims=True) * gains, 1))
    return [bits.sum(-1).mean(-1) for bits in (np.log2(1 + snr * gains / h.shape[-1]), filled)]


@long
@pytest.mark.parametrize(
    "options,taps",
    [
        ("--antennas 4x2 --sampling importance", 1),
        ("--antennas 4x2 --subcarriers 16 --taps 0,0,0", 3),
        ("--antennas 4x2 --subcarriers 128 --taps 0,0,0 --code nr-ldpc --frame-bits 30000", 3),
    ],
)
def test_the_limits_meet_numpy(options, taps):
    paths = np.random.default_rng(1).normal(size=(8000, taps, 2, 4, 2)) @ [1, 1j]
    h = np.fft.fft(paths / np.sqrt(2 * taps), 16 if taps > 1 else 1, axis=1)
    point = run(options, "--limits --snr 7 --frames 1")["points"][0]
    for powers, bits in zip(("", "_waterfilling"), capacities(h, 10**0.7)):
        for key, values in (("outage", bits < 16 / 3), ("capacity", bits)):
            assert holds(point, key + powers, values.mean(), values.std() / np.sqrt(len(values)))


def test_the_limits_of_recorded_channels_are_exact_and_are_kept(link):
    h = np.random.default_rng(1).normal(size=(40, 8, 2, 2, 2)) @ [1, 1j] / np.sqrt(2)
    np.save("h.npy", h)
    options = "--channel-file h.npy --snr 10 --frames 80 --limits"
    point = run(options, "--output r.json --plot r.svg")["points"][0]
    for powers, bits in zip(("", "_waterfilling"), capacities(h, 10)):
        assert point["outage" + powers] == point[f"outage{powers}_high"] == (bits < 16 / 3).mean()
        assert point["capacity" + powers] == pytest.approx(bits.mean(), rel=1e-5)

    assert "outage of 2x2" in Path("r.svg").read_text()
    beamlink("plot r.json --y throughput --output r.svg")
    assert "ergodic capacity" in Path("r.svg").read_text()
    for shard in range(2):
        beamlink("run", options, f"--shard {shard}/2 --output {shard}.json")
    merged = json.loads(beamlink("merge 0.json 1.json --format json").stdout)
    for result in (merged, run(options, link.route()), run("--output r.json --resume")):
        assert result["points"][0]["capacity"] == point["capacity"]
