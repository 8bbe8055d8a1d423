"""Link adaptation: how near it comes to the capacity, and that it holds its error rate."""

import csv
import json
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from harness import ROOT, beamlink, counts, frames_in, point, refusal, run

long = pytest.mark.long
IDEAL = "--prbs 6 --scheme plain --estimator known --doppler 20"
WIFI = "--ofdm wifi20 --profile tgn-d --frame-bits 200"


def adapted_counts(result):
    names = ("drop_sums", "mcs_counts", "stream_counts")
    return counts(result), [[p[name] for name in names] for p in result["points"]]


def capacity(antennas, snr_db):
    """With the best number of streams of equal power, for each channel."""
    h = np.random.default_rng(1).normal(size=(20000, antennas, antennas, 2)) @ [1, 1j] / np.sqrt(2)
    gains = np.linalg.svd(h, compute_uv=False) ** 2 * 10 ** (snr_db / 10)
    each = [np.log2(1 + gains[:, :n] / n).sum(1) for n in range(1, antennas + 1)]
    return np.max(each, 0).mean()


@long
@pytest.mark.thorough
@pytest.mark.parametrize("antennas", [2, 4])
def test_it_is_within_4_decibels_of_the_capacity(antennas):
    result = run(IDEAL, f"--adapt --antennas {antennas}x{antennas} --snr 0,12 --frames 36000")
    for p in result["points"]:
        carried = p["throughput_share"] * result["config"]["frame_bits"] / (6 * 12 * 12)
        assert capacity(antennas, p["snr_db"] - 4) < carried < capacity(antennas, p["snr_db"] - 2)
        assert capacity(antennas, p["snr_db"]) < p["capacity_waterfilling"] * 1.01


@long
@pytest.mark.thorough
def test_it_beats_every_fixed_format():
    link = f"{IDEAL} --fading block --csi-delay 0 --snr 0,6,12"
    adapted = run(link, "--adapt --frames 2400")["points"]
    fixed = run(link, "--sweep streams=1,2 --sweep mcs=6:28 --frames 400")["curves"]
    for index, p in enumerate(adapted):
        assert p["throughput_low"] > max(c["points"][index]["throughput_high"] for c in fixed)


@pytest.mark.parametrize("snr", [-2, 7, 14.5, 25])
def test_on_a_constant_channel_it_finds_the_edge_of_the_table(snr):
    link = f"--prbs 6 --antennas 1x1 --channel awgn --estimator known --snr {snr}"
    curves = run(link, "--sweep mcs=0:28 --frames 30")["curves"]
    edge = max(mcs for mcs, curve in enumerate(curves) if curve["points"][0]["fer"] < 0.1)
    assert point(link, "--adapt --frames 240")["mean_mcs"] == pytest.approx(edge, abs=1)


@long
@pytest.mark.parametrize(
    "options,target",
    [
        ("--prbs 2 --doppler 10", 0.1),
        ("--prbs 2 --doppler 10 --csi-delay 38.27ms", 0.1),
        ("--prbs 2 --doppler 200 --csi-delay 1.914ms --transmissions 3", 0.1),
        ("--prbs 2 --estimator ls --csi-bits 1", 0.3),
        (f"{WIFI} --code wifi-648 --doppler 100 --csi-delay 3.827ms", 0.1),
    ],
)
def test_the_outer_loop_holds_its_error_rate(options, target):
    measured = point(options, "--adapt --snr 12 --frames 4800 --adapt-bler", target)
    assert measured["first_bler"] == pytest.approx(target, abs=0.02)


@long
@pytest.mark.thorough
@pytest.mark.parametrize("age", ["0", "38.27ms"])
def test_the_warm_up_lets_the_loop_settle(bl, age):
    """The first 24 counted frames of a drop go as all 240 do. Each seed is one drop."""
    link = {"prbs": 1, "adapt": True, "doppler": 10, "csi_delay": age, "snr": 12}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        early = bl.run(**link, frames=24, threads=1, sweep={"seed": range(400)})
    whole = bl.run(**link, frames=48000)
    for name in ("first_bler", "throughput"):
        values = getattr(early, name)
        mean, high = getattr(whole, name), getattr(whole, name + "_high")
        doubt = np.hypot(np.std(values) / np.sqrt(400), (high - mean) / 2)
        assert abs(np.mean(values) - mean) < 3 * doubt


@long
@pytest.mark.thorough
def test_the_throughputs_intervals_cover():
    link = "--prbs 1 --adapt --doppler 10 --snr 8 --frames 2400 --threads 1 --seed"
    with ThreadPoolExecutor(2) as pool:
        points = list(pool.map(lambda seed: point(link, seed), range(100)))
    mean = np.mean([p["throughput"] for p in points])
    assert sum(p["throughput_low"] <= mean <= p["throughput_high"] for p in points) >= 90


@pytest.mark.parametrize(
    "options",
    [
        "--prbs 3 --antennas 4x4 --profile tdla30 --doppler 100 --transmissions 3 --snr 8",
        "--prbs 3 --scheme multiplexing --estimator known --doppler 100 --snr 14",
        f"{WIFI} --code wifi-648 --pilots 2 --transmissions 2 --snr 16",
        "--ofdm wifi20 --frame-bits 20 --snr 14",
    ],
)
def test_the_counts_are_the_same_everywhere(link, options):
    options += " --adapt"
    whole = run(options, "--frames 300 --threads 1")
    used = whole["points"][0]
    assert np.count_nonzero(used["mcs_counts"]) > 3 and np.count_nonzero(used["stream_counts"]) > 1
    assert adapted_counts(run(options, "--frames 300", link.route())) == adapted_counts(whole)
    run(options, "--frames 250 --output r.json")
    assert adapted_counts(run("--frames 300 --output r.json --resume")) == adapted_counts(whole)


def test_shards_add_up():
    options = "--prbs 1 --adapt --snr 9 --frames 500"
    for shard in range(2):
        beamlink("run", options, f"--shard {shard}/2 --output {shard}.json")
    merged = json.loads(beamlink("merge 0.json 1.json --format json").stdout)
    assert adapted_counts(merged) == adapted_counts(run(options))


@long
@pytest.mark.thorough
def test_daemons_are_killed_while_the_loop_runs(lab):
    options = "--prbs 12 --adapt --doppler 100 --csi-delay 1ms --transmissions 2 --snr 12"
    result = lab.run_through_kills(options)
    alone = run(options, "--frames", frames_in(result))
    assert adapted_counts(result) == adapted_counts(alone)
    assert result["points"][0]["capacity"] == pytest.approx(alone["points"][0]["capacity"])


@pytest.mark.parametrize(
    "options,streams",
    [
        ("--prbs 2 --antennas 4x4", [1, 2, 3, 4]),
        ("--prbs 2 --antennas 4x4 --adapt mcs", [4]),
        ("--prbs 2 --antennas 4x4 --streams 2 --scheme fp --precoder optimized", [1, 2]),
        ("--prbs 2 --antennas 3x3 --scheme pp-pc --precoded 1,3 --mcs-table 2", [1, 2, 3]),
        ("--prbs 2 --antennas 4x4 --scheme pp-pc --precoded 1,2,3 --dmrs 2", [1, 2, 3, 4]),
        ("--prbs 2 --scheme plain --power 0.8,0.2 --mcs-table 3", [1, 2]),
        ("--prbs 2 --antennas 4x2 --feedback-codebook nr", [1, 2]),
        ("--prbs 2 --scheme multiplexing --detector ep", [1, 2]),
        ("--prbs 2 --scheme open-loop", [1, 2]),
        ("--prbs 2 --scheme alamouti", [2]),
        ("--code wifi-648 --frame-bits 8 --scheme fp --precoder optimized", [1, 2]),
        (f"{WIFI} --code wifi-648 --antennas 4x4 --scheme plain --pilots 4", [1, 2, 4]),
    ],
)
def test_every_scheme_adapts(options, streams):
    result = run("--adapt", options, "--snr=-3,10,21 --frames 40 --output r.mat")
    used = np.sum([p["stream_counts"] for p in result["points"]], 0)
    assert set(np.flatnonzero(used) + 1) <= set(streams)
    assert np.count_nonzero(used) >= min(len(streams), 2)
    low, middle, high = (p["throughput"] for p in result["points"])
    assert low < middle < high < result["points"][2]["capacity_waterfilling"]
    assert adapted_counts(run("--output r.mat --resume")) == adapted_counts(result)


def test_the_table_and_the_plot_show_the_throughput_under_the_capacity(bl):
    table = beamlink("run --prbs 1 --adapt --snr 0,10 --plot a.svg").stdout
    assert "bit/s/Hz" in table and "mean MCS" in table
    picture = Path("a.svg").read_text()
    assert "Throughput" in picture and "ergodic capacity" in picture
    result = bl.run(prbs=1, adapt=True, snr=[0, 10], frames=2400)
    assert result.mcs_counts.shape == (2, 29) and (result.stream_counts.sum(1) == 2400).all()
    assert (result.throughput_high - result.throughput < 0.05 * result.throughput).all()


@pytest.mark.parametrize(
    "options,cause",
    [
        ("", "needs a table of schemes"),
        ("--ofdm wifi20 --code nr-ldpc", "needs a table of schemes"),
        ("--prbs 6 --mcs 3", "not both"),
        ("--ofdm wifi20 --mod qpsk", "not both"),
        ("--prbs 6 --target-fer 0.1", "not both"),
        ("--prbs 6 --count-ops", "one format"),
        ("--prbs 6 --adapt-bler 1", "0.9"),
        ("--prbs 6 --adapt rank", "mcs"),
        ("--prbs 6 --snr 3 --capture c", "one format"),
        ("--code wifi-648 --sampling importance", "--adapt"),
        ("--ofdm wifi20 --frame-bits 200000", "at the highest"),
    ],
)
def test_what_does_not_go_with_it_is_refused(options, cause):
    assert cause in refusal("run --adapt", options)


def test_the_flag_leaves_a_scenarios_name_alone_and_can_be_swept():
    Path("a.ini").write_text("prbs = 1\nmcs = 4\nsnr = 9\nframes = 10\n")
    assert run("--adapt a.ini")["config"]["adapt"] == "all"
    configs = [curve["config"] for curve in run("a.ini --sweep adapt=none,mcs")["curves"]]
    assert [(c.get("adapt"), c.get("mcs")) for c in configs] == [(None, 4), ("mcs", None)]
    assert "needs --adapt" in refusal("run --adapt-bler 0.2")


@long
def test_the_scenario_gives_each_mcs_its_curve_as_csv():
    beamlink("run", ROOT / "deploy/scenarios/bler-tables.ini", "--frames 12 --output bler.csv")
    rows = list(csv.DictReader(Path("bler.csv").open()))
    for mcs in range(29):
        own = [row for row in rows if row["mcs"] == str(mcs)]
        assert float(own[0]["fer"]) > 0.5 > float(own[-1]["fer_high"])
