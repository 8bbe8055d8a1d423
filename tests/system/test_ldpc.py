"""The LDPC codes, and the constellations that came with them."""

import json
from pathlib import Path

import numpy as np
import pytest

import oracle
from harness import agree, beamlink, counts, point, reference, refusal, run

AWGN = "--antennas 1x1 --channel awgn"
DECODERS = ["min-star", "sum-product"]
ROWS = [pytest.param(row, id="-".join(row.values())) for row in reference("ldpc-bler.csv")]


def at_row(row, shift_db, *options):
    """As many frames as give the row 60 errors."""
    code = "nr-ldpc" if row["code"] == "nr" else f"wifi-{row['n']}"
    link = f"--mod bpsk --code {code} --frame-bits {row['k']} --rate {row['k']}/{row['n']}"
    stop = f"--iterations 50 --frames {round(60 / float(row['bler']))}"
    return point(AWGN, link, stop, "--ebn0", float(row["ebn0_db"]) + shift_db, *options)


@pytest.mark.parametrize("row", ROWS)
@pytest.mark.long
@pytest.mark.thorough
def test_sum_product_meets_the_reference(row):
    errors = at_row(row, 0, "--decoder sum-product")["frame_errors"]
    assert abs(errors - 60) < 4 * np.sqrt(60 + 60**2 / int(row["block_errors"]))


@pytest.mark.parametrize("row", ROWS)
@pytest.mark.long
def test_the_default_decoder_is_within_0_15_db(row):
    assert at_row(row, 0.15)["frame_errors"] < 60


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(
    "link",
    [
        "--code nr-ldpc --rate 1/5 --mod 1024qam",
        "--code nr-ldpc --rate 0.95 --frame-bits 9001 --mod 256qam --detector sphere",
        "--code nr-ldpc --rate 0.26 --frame-bits 4000 --scheme fp --mod bpsk",
        "--code wifi-1296 --rate 5/6 --frame-bits 1 --scheme plain",
        "--code wifi-648 --frame-bits 2000 --ofdm wifi20 --profile tgn-e --pilots 2 --detector zf",
    ],
)
def test_there_is_no_floor_at_a_high_snr(link, decoder):
    result = run(link, "--snr 80,300,400 --frames 40 --decoder", decoder)
    assert [p["bit_errors"] for p in result["points"]] == [0, 0, 0]
    assert (
        point(link, "--channel awgn" * ("profile" not in link), "--snr 60 --frames 40")["ber"] == 0
    )


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("weak", [0.01, 0], ids=["40 dB weaker", "dead"])
def test_a_weak_subchannel_gives_no_floor(decoder, weak):
    """A rate of 1/4 gets through on the strong one alone."""
    turn = np.array([[0.6, 0.8j], [0.8j, 0.6]])
    np.save("h.npy", (turn @ np.diag([1, weak]) @ turn)[None])
    link = "--channel-file h.npy --scheme plain --mod qpsk --code nr-ldpc --rate 1/4 --decoder"
    result = run(link, decoder, "--snr 15,30,45,60,300 --frames 100")
    assert [p["bit_errors"] for p in result["points"]] == [0] * 5


def test_iterations_stop_early_and_are_kept_by_daemons_shards_and_resuming(link):
    options = "--code wifi-648 --ofdm wifi20 --taps 0,0 --iterations 7 --snr 0,15,60"
    whole = run(options, "--frames 150")
    low, middle, high = (p["mean_iterations"] for p in whole["points"])
    assert low == 7 and 1 < middle < 7 and high == 1
    for shard in range(2):
        run(options, f"--frames 150 --shard {shard}/2 --output {shard}.json")
    run(options, "--frames 41 --output part.json")
    for other in (
        run(options, "--frames 150", link.route()),
        run(options, "--frames 150 --output part.json --resume"),
        json.loads(beamlink("merge 0.json 1.json --format json").stdout),
    ):
        assert counts(other) == counts(whole)
        assert other["points"][1]["mean_iterations"] == middle


@pytest.mark.parametrize("remote", [False, True])
def test_a_file_gets_through(lab, remote):
    data = np.random.default_rng(1).bytes(5000)
    Path("in").write_bytes(data)
    route = lab.start_all().route() if remote else []
    beamlink("send in --output out --code nr-ldpc --snr 18 --retries 20", route)
    assert Path("out").read_bytes() == data


@pytest.mark.parametrize(
    "code, bits, sent",
    [("wifi-648 --rate 1/2", 325, 325 + 2 * 324), ("nr-ldpc --rate 0.3", 10000, 33334)],
)
def test_eb_n0_uses_the_true_rate(code, bits, sent):
    measured = point(AWGN, "--mod bpsk --snr 0 --frames 1 --code", code, "--frame-bits", bits)
    assert measured["ebn0_db"] == pytest.approx(10 * np.log10(sent / bits))
    assert measured["throughput_high"] <= bits / sent


def test_a_code_that_cannot_be_decoded_says_so():
    result = run("--code nr-ldpc --rate 0.95 --frame-bits 100 --snr 100 --frames 30")
    assert "at any SNR" in result["warnings"][0] and result["points"][0]["fer"] > 0.5
    assert result["predicted_diversity"] is None


def test_bpsk_and_1024qam_have_their_closed_forms():
    link = f"{AWGN} --code none --frame-bits 1000 --frames 1000"
    assert agree(point(link, "--mod bpsk --snr 4"), oracle.q(np.sqrt(2 * 10**0.4)))
    level, region = np.ogrid[:32, :32]
    edges = np.r_[-np.inf, np.arange(1, 32) - 0.5, np.inf]
    beyond = oracle.q((edges - level) * np.sqrt(12 / 1023 * 10**2.7))
    flips = sum((level ^ level >> 1 ^ region ^ region >> 1) >> bit & 1 for bit in range(5))
    exact = (-np.diff(beyond) * flips).sum() / 32 / 5
    for detector in ("exhaustive", "sphere"):
        assert agree(point(link, "--mod 1024qam --snr 27 --detector", detector), exact)


@pytest.mark.parametrize(
    "options, words",
    [
        ("--code nr-ldpc --rate 1/40", "30/1024 to 0.95"),
        ("--code nr-ldpc --rate 0.96", "30/1024 to 0.95"),
        ("--code wifi-648 --rate 4/5", "3/4 or 5/6"),
        ("--code wifi-640", "wifi-648"),
        ("--code nr-ldpc --puncture 11:10", "--rate"),
        ("--code nr-ldpc --metric l1", "true LLRs"),
        ("--iterations 5", "nr-ldpc"),
        ("--decoder sum-product", "nr-ldpc"),
        ("--scheme fp --precoder optimized --mod bpsk", "none for bpsk"),
    ],
)
def test_what_cannot_work_is_refused_by_name(options, words):
    assert words in refusal("run", options)


LONG_PATH = "--code nr-ldpc --frame-bits 1100 --ofdm wifi20 --taps 0,-3,-10"
LONG_PATH += " --tap-delays 0,400ns,1200ns"


@pytest.mark.long
def test_interference_leaves_a_floor_and_not_a_rise():
    """An independent model that adds the interference's power to N0 failed 0.008 of its frames."""
    lower, higher = run(LONG_PATH, "--snr 24,40 --frames 10000")["points"]
    assert higher["fer_high"] < lower["fer_low"]
    assert higher["fer"] == pytest.approx(0.008, abs=4 * np.sqrt(0.008 / 10000))


def test_counts_from_before_that_correction_keep_a_warning():
    stored = run(LONG_PATH, "--snr 24 --frames 32")
    assert not any("earlier release" in warning for warning in stored["warnings"])
    del stored["model_revision"]
    Path("old.json").write_text(json.dumps(stored))
    deeper = run(LONG_PATH, "--snr 24 --frames 64 --output old.json --resume")
    assert any("ignored the interference" in warning for warning in deeper["warnings"])


@pytest.mark.parametrize(
    "code,typed,meant",
    [
        ("133,171", 0.5, "1/2"),
        ("133,171", 5 / 6, "5/6"),
        ("133,171", 0.67, "2/3"),
        ("133,171", "512/1024", "1/2"),
        ("wifi-648", 0.83, "5/6"),
        ("nr-ldpc", 1 / 3, "1/3"),
        ("nr-ldpc", np.float32(2 / 3), "2/3"),
        ("nr-ldpc", "682.5/1024", "1365/2048"),
        ("nr-ldpc", 0.333, "333/1000"),
    ],
)
def test_a_rate_may_be_a_decimal(code, typed, meant):
    assert run("--snr 9 --frames 1 --code", code, "--rate", typed)["config"]["rate"] == meant
