"""OFDM's error rates, and its place beside the other options."""

import json
from pathlib import Path

import numpy as np
import pytest

import oracle
from harness import SINGLE_BEAM, agree, beamlink, counts, point, reference, refusal, run

WIFI = "--ofdm wifi20 --taps 0,-3,-6"


def inspect(*options):
    return json.loads(beamlink("inspect --format json", *options).stdout)


@pytest.mark.long
@pytest.mark.parametrize("row", reference("ofdm-ber.csv"), ids=lambda row: row["options"][-40:])
def test_rates_simulated_on_itpp_are_met(row):
    measured = point(row["options"], "--snr", row["snr_db"], "--frames", row["frames"])
    assert agree(measured, float(row["ber"]), float(row["ber_standard_error"]))
    fer = float(row["fer"])
    assert abs(measured["fer"] - fer) < 4 * np.sqrt(2 * fer * (1 - fer) / int(row["frames"]))


@pytest.mark.parametrize(
    "channel",
    [
        "--subcarriers 8",
        WIFI,
        "--ofdm wifi20 --profile tgn-e",
        "--ofdm wifi40 --profile tdl-c --delay-spread 60ns",
        "--ofdm nr5 --profile eva",
        "--ofdm wifi20 --taps 0,0 --tap-delays 0,333ns",
    ],
)
@pytest.mark.long
def test_an_uncoded_link_has_the_flat_closed_form_on_any_profile(channel):
    measured = point(SINGLE_BEAM, channel, "--mod qpsk --frame-bits 600 --snr 3 --frames 10000")
    assert agree(measured, oracle.single_beam_qpsk(2, 2, 3))


@pytest.mark.long
def test_a_rician_channel_keeps_its_closed_form():
    link = "--antennas 1x1 --code none --mod qpsk --channel rician --k-factor 5"
    assert agree(point(link, WIFI, "--snr 10 --frames 20000"), oracle.rician_qpsk(5, 10))


@pytest.mark.parametrize("last", ["400ns", "380ns"], ids=["on a sample", "between two"])
def test_there_is_a_floor_only_if_the_prefix_is_too_short(last):
    link = f"--ofdm wifi20 --taps 0,0 --tap-delays 0,{last} --code none --snr 200 --frames 500"
    enough, short = (run(link, "--cyclic-prefix", prefix) for prefix in (8, 7))
    assert enough["points"][0]["bit_errors"] == 0 and short["points"][0]["ber"] > 1e-3
    assert not any("after the cyclic" in warning for warning in enough["warnings"])
    assert "--cyclic-prefix 8" in short["warnings"][0]


@pytest.mark.parametrize(
    "link, snr, pilots", [("", 18, 2), ("--antennas 4x2", 10, 6), (WIFI, 18, 4)]
)
@pytest.mark.long
def test_pilots_are_worth_an_estimation_error_of_n0_over_p(link, snr, pilots):
    link += f" --snr {snr} --frames 20000"
    told = point(link, "--seed 2 --csi-error", 10 * np.log10(2 / 10 ** (snr / 10) / pilots))
    assert agree(point(link, "--pilots", pilots), told["ber"], told["ber_standard_error"])
    assert not agree(point(link), told["ber"], told["ber_standard_error"])


@pytest.mark.long
def test_importance_sampling_agrees_with_direct_runs_under_pilots_and_angles():
    link = "--code none --mod qpsk --frame-bits 64 --pilots 2 --feedback-angles 2,4 --snr 20"
    direct = point(link, "--frames 200000")
    weighted = point(link, "--sampling importance --frames 50000")
    assert agree(weighted, direct["ber"], direct["ber_standard_error"])


LINKS = [
    f"{WIFI} --pilots 2 --feedback-angles 2,4 --feedback-group 3 --snr 18",
    "--ofdm wifi20 --profile tgn-b --antennas 4x2 --feedback-codebook nr --receiver ml --mod qpsk "
    "--csi-delay 1ms --doppler 50 --tx-correlation 0.4 --csi-error -20 --snr 6",
    f"{WIFI} --antennas 3x3 --mod 16hex --detector sphere --channel rician --k-factor 0 --snr 18",
    "--pilots 4 --snr 18",
]


@pytest.mark.parametrize("options", LINKS, ids=["pilots", "codebook", "sphere", "flat"])
def test_daemons_and_shards_give_the_embedded_counts(link, options):
    options += " --frames 150"
    embedded = run(options, "--threads 1")
    assert embedded["points"][0]["bit_errors"] > 0
    assert counts(run(options, link.route())) == counts(embedded)
    for shard in range(2):
        run(options, f"--shard {shard}/2 --output {shard}.json")
    merged = json.loads(beamlink("merge 0.json 1.json --format json").stdout)
    assert counts(merged) == counts(embedded)


@pytest.mark.parametrize("remote", [False, True])
def test_a_file_gets_through(lab, remote):
    data = np.random.default_rng(1).bytes(5000)
    Path("in").write_bytes(data)
    route = lab.start_all().route() if remote else []
    options = f"send in --output out --snr 20 --retries 20 --pilots 2 --format json {WIFI}"
    report = json.loads(beamlink(options, route).stdout)
    assert Path("out").read_bytes() == data
    assert report["goodput"] == pytest.approx(8 * 5000 / (report["transmissions"] * 6 * 80))


def test_a_recording_of_subcarriers_repeats_the_run_that_made_it(link):
    options = "--snr 15 --frames 70"
    made = point(WIFI, options, "--capture made --capture-frames 70")
    h = np.load("made-h.npy")
    np.save("fortran.npy", np.asfortranarray(h.astype(complex)))
    np.save("last.npy", h.transpose(2, 3, 1, 0))
    replayed = run("--channel-file made-h.npy", options)
    assert replayed["config"]["subcarriers"] == 64 and h.shape == (70, 52, 2, 2)
    assert replayed["points"][0]["frame_errors"] == made["frame_errors"] > 0
    for same in ("fortran.npy", "last.npy --channel-order frames-last", "made-h.npy"):
        assert counts(run("--channel-file", same, options, link.route())) == counts(replayed)
    assert "52 subcarriers" in refusal("run --channel-file made-h.npy --ofdm wifi40")
    np.save("odd.npy", h[:, 1:])
    assert "even number" in refusal("run --channel-file odd.npy")


def test_a_flat_recording_is_one_path(link):
    np.save("h.npy", np.tile(np.eye(2, dtype=complex), (3, 1, 1)))
    options = "--ofdm wifi20 --snr 12 --frames 60"
    replayed = run(options, "--channel-file h.npy", link.route())
    assert counts(replayed) == counts(run(options, "--channel awgn"))


def test_throughput_counts_all_the_air_time():
    options = f"{WIFI} --pilots 2 --feedback-angles 4,6 --feedback-group 4"
    low, middle, high = run(options, "--snr 0,18,60 --frames 200 --output r.json")["points"]
    peak = 1024 / ((2 + 4) * 80)
    assert low["throughput"] == 0 and high["throughput"] == pytest.approx(peak)
    assert middle["throughput"] == pytest.approx(peak * (1 - middle["fer"]))
    assert middle["throughput_low"] < middle["throughput"] < middle["throughput_high"]
    assert high["throughput_mbit_per_s"] == pytest.approx(20 * peak)
    layout = inspect(options)["layout"]
    assert layout["peak_throughput"] == pytest.approx(peak)
    assert layout["feedback_bits"] == 13 * (4 + 6) and layout["padding_bits"] == 1664 - 1545
    beamlink("plot r.json --y throughput --output r.svg")
    assert Path("r.svg").read_text().count("class='interval'") == 3


def test_a_preset_gives_way_only_to_a_later_or_equal_layer():
    Path("s.ini").write_text(
        "subcarriers = 16\nprofile = epa\n[a]\nofdm = wifi20\ncyclic-prefix = 0\ntaps = 0\n"
    )
    config = run("s.ini --snr 10 --frames 1")["config"]
    assert [config.get(k) for k in ("subcarriers", "cyclic_prefix", "profile")] == [64, 0, None]


def test_a_frame_of_padding_is_told_its_best_length():
    options = "--ofdm wifi160 --snr 10 --frames 1"
    (warning,) = run(options)["warnings"]
    best = warning.split("--frame-bits ")[1].split()[0]
    assert inspect(options, "--frame-bits", best)["layout"]["padding_bits"] < 4


@pytest.mark.parametrize(
    "options, words",
    [
        ("--profile tgn-d", "--ofdm wifi20"),
        ("--taps 0,-3", "--subcarriers N"),
        ("--subcarriers 100", "power of two"),
        ("--ofdm wifi20 --subcarriers 32", "at most the FFT's 32"),
        ("--subcarriers 8 --cyclic-prefix 9", "at most the FFT's 8"),
        ("--ofdm wifi20 --profile tdl-a", "--delay-spread"),
        ("--ofdm wifi20 --profile tdl-a --delay-spread 100", "in seconds"),
        ("--ofdm wifi20 --profile epa --delay-spread 1ns", "tdl-a"),
        ("--ofdm wifi20 --profile epa --taps 0", "--taps"),
        (f"{WIFI} --tap-delays 0,1ns", "2 delays for 3"),
        (f"{WIFI} --channel awgn", "rayleigh or rician"),
        (f"{WIFI} --sampling importance", "multipath"),
        ("--pilots 3", "multiple of 2"),
        ("--pilots 2 --csi-error -20", "--csi-error"),
        ("--antennas 3x3 --feedback-codebook nr", "2 or 4"),
        ("--scheme open-loop --feedback-angles 2,4", "no feedback"),
        ("--feedback-angles 2,4 --csi-bits 3", "--csi-bits"),
        ("--subcarriers 4096 --antennas 64x64 --streams 4", "the limit is"),
    ],
)
def test_what_cannot_work_is_refused_by_name(options, words):
    assert words in refusal("run", options)
