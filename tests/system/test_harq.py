"""HARQ, drops, and the 5G uplink's throughput."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import oracle
from harness import beamlink, counts, frames_in, point, reference, refusal, run

long = pytest.mark.long
SLOT = "--prbs 40 --scheme multiplexing --profile tdlc300 --doppler 100 --transmissions 4 --snr 12"
LINKS = [
    "--prbs 6 --profile tdla30 --doppler 30 --transmissions 4 --snr 9",
    "--transmissions 3 --harq-processes 7 --frame-bits 200 --snr 9",
    "--transmissions 2 --code nr-ldpc --ofdm wifi20 --profile tgn-d --doppler 90 --snr 11",
]


def harq_counts(result):
    return counts(result), [(p["drop_sums"], p.get("iterations")) for p in result["points"]]


def holds(measured, name, value):
    return abs(measured[name] - value) <= 4 * measured[name + "_standard_error"]


@long
@pytest.mark.thorough
@pytest.mark.parametrize(
    "row", reference("nr-harq-throughput.csv"), ids=lambda row: row["options"][37:]
)
def test_the_throughput_meets_an_independent_model(row):
    measured = point(row["options"], "--frames 4800 --snr", row["snr_db"])
    spread = np.hypot(measured["throughput_share_standard_error"], float(row["standard_error"]))
    assert abs(measured["throughput_share"] - float(row["throughput_share"])) <= 4 * spread


def test_chase_combining_meets_its_closed_form():
    """Each bit is a frame, whose second attempt fails only if the sum of both noises is large."""
    link = "--antennas 1x1 --channel awgn --mod bpsk --code none --frame-bits 1 --transmissions 2"
    measured = point(link, "--harq-processes 32 --snr -6 --frames 96000")
    noises = np.random.default_rng(1).normal(size=(2, 10**6)) + np.sqrt(2 * 10**-0.6)
    first, lost = oracle.q(np.sqrt(2 * 10**-0.6)), np.mean((noises[0] < 0) & (noises.sum(0) < 0))
    assert holds(measured, "first_bler", first)
    assert holds(measured, "mean_transmissions", 1 + first)
    assert holds(measured, "throughput_share", (1 - lost) / (1 + first))
    assert measured["fer"] == pytest.approx(lost, rel=0.05)
    assert measured["fer"] == measured["frame_errors"] / measured["payloads"] == measured["ber"]


def test_each_further_attempt_decodes_a_lower_snr():
    link = "--prbs 30 --antennas 1x1 --channel awgn --transmissions 4 --frames 48"
    points = run(link, "--snr=12,5,1.9,0.3,-4")["points"]
    assert [p["mean_transmissions"] for p in points] == [1, 2, 3, 4, 4]
    assert [p["throughput_share"] for p in points] == pytest.approx([1, 1 / 2, 1 / 3, 1 / 4, 0])
    assert [p["fer"] for p in points] == [0, 0, 0, 0, 1]


@long
@pytest.mark.parametrize("options", ["--doppler 10 --snr 5", "--doppler 400 --snr 4"])
@pytest.mark.thorough
def test_the_throughputs_intervals_cover(options):
    link = f"--prbs 1 --antennas 1x2 --mcs 12 --transmissions 4 {options} --threads 1"
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        points = list(pool.map(lambda s: point(link, "--frames 2400 --seed", s), range(100)))
    for name in ("throughput_share", "first_bler", "mean_transmissions"):
        mean = np.mean([p[name] for p in points])
        assert sum(p[name + "_low"] <= mean <= p[name + "_high"] for p in points) >= 90
        width = np.mean([p[name + "_high"] - p[name + "_low"] for p in points])
        assert width < 7 * np.std([p[name] for p in points])


@pytest.mark.parametrize("options", LINKS)
def test_the_counts_are_the_same_everywhere(link, options):
    whole = run(options, "--frames 530 --threads 1")
    assert 1.1 < whole["points"][0]["mean_transmissions"] and frames_in(whole) == 530
    assert harq_counts(run(options, "--frames 530", link.route())) == harq_counts(whole)
    for shard in range(2):
        beamlink("run", options, f"--frames 530 --shard {shard}/2 --output {shard}.json")
    merged = json.loads(beamlink("merge 0.json 1.json --format json").stdout)
    assert harq_counts(merged) == harq_counts(whole)
    run(options, "--frames 301 --output r.json")
    assert harq_counts(run("--frames 530 --output r.json --resume")) == harq_counts(whole)


@long
@pytest.mark.thorough
def test_daemons_are_killed_in_the_middle_of_retransmissions(lab):
    result = lab.run_through_kills(SLOT)
    assert result["points"][0]["mean_transmissions"] > 1.3
    assert harq_counts(result) == harq_counts(run(SLOT, "--frames", frames_in(result)))


def test_a_goal_waits_for_enough_whole_drops():
    measured = point(LINKS[1], "--snr 0 --min-frame-errors 1")
    assert (measured["frames"], measured["stopped_by"]) == (2400, "min-frame-errors")
    measured = point(LINKS[1])
    assert measured["throughput_share_high"] - measured["throughput_share"] <= 0.01
    assert measured["frames"] % 240 == 0 and measured["stopped_by"] == "precision"


def test_a_target_throughput_is_found_and_drawn():
    link = "--transmissions 3 --harq-processes 16 --frame-bits 200"
    target = run(link, "--target-throughput 0.7 --plot t.svg")["target"]
    assert (target["state"], target["metric"], target["rate"]) == ("found", "throughput_share", 0.7)
    there = point(link, "--frames 48000 --seed 2 --snr", target["snr_db"])
    assert there["throughput_share"] == pytest.approx(0.7, abs=0.02)
    assert "Share of the most throughput" in Path("t.svg").read_text()


@pytest.mark.parametrize("options", ["--prbs 6 --snr 4", "--snr 7"])
def test_a_file_gets_through_only_when_its_attempts_are_combined(link, options):
    Path("in").write_bytes(bytes(5000))
    send = f"send in --output out --antennas 1x1 --channel awgn --format json {options}"
    beamlink(send, "--retries 3", status=1)
    here = json.loads(beamlink(send, "--transmissions 4").stdout)
    there = json.loads(beamlink(send, "--transmissions 4", link.route()).stdout)
    assert Path("out").read_bytes() == bytes(5000)
    assert here["transmissions"] == there["transmissions"] >= 2 * here["frames"]
    assert "not both" in refusal(send, "--transmissions 4 --retries 3")


@pytest.mark.parametrize(
    "options,cause",
    [
        ("--harq-processes 8", "needs --transmissions"),
        ("--transmissions 17", "1 to 16"),
        ("--transmissions 2 --sampling importance", "sent once"),
        ("--transmissions 2 --snr 9 --capture c", "first attempts"),
        ("--target-throughput 70", "0.9999"),
    ],
)
def test_what_does_not_go_with_harq_is_refused(options, cause):
    assert cause in refusal("run", options)


@long
def test_conformance_gives_each_row_its_verdict():
    report = json.loads(beamlink("conformance --rows 1,2 --format json").stdout)
    assert "not a certification" in report["note"] and report["passed"] == 2
    assert [row["required_snr_db"] for row in report["rows"]] == [-2.3, 10.1]
    for row in report["rows"]:
        assert 0.7 < row["throughput_share_low"] < row["throughput_share"]
    assert "1 to 76" in refusal("conformance --rows 77")


@long
@pytest.mark.thorough
def test_conformance_finds_a_margin():
    row = json.loads(beamlink("conformance --rows 2 --margins --format json").stdout)["rows"][0]
    assert row["snr_db"] == pytest.approx(7.04, abs=0.3) and row["verdict"] == "pass"
    assert row["margin_db"] == pytest.approx(10.1 - row["snr_db"])
