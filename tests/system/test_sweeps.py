"""--sweep, and the search for a target."""

import csv
import json
import re
import signal
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import target_study
from harness import beamlink, counts, refusal, run, wait_for

QUICK = "--snr 12 --frames 40 --frame-bits 64"


def sweeps(*parts):
    return [curve.get("sweep") for curve in run(QUICK, *parts)["curves"]]


def texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_each_combination_has_the_counts_of_its_own_run(link):
    flags = QUICK, "--sweep mod=qpsk,64qam --sweep code=5,7;none"
    expected = [
        counts(run(QUICK, "--mod", mod, "--code", code))
        for mod in ("qpsk", "64qam")
        for code in ("5,7", "none")
    ]
    here, there = run(*flags)["curves"], run(*flags, link.route())["curves"]
    assert [counts(curve) for curve in here] == expected == [counts(curve) for curve in there]
    assert here[1]["sweep"] == there[1]["sweep"] == {"mod": "qpsk", "code": "none"}


@pytest.mark.parametrize(
    "typed,values",
    [
        ("csi-delay=0:0.1ms:0.3ms", ["0", "0.0001", "0.0002", "0.0003"]),
        ("csi_delay = [2 ms, 1e-3]", ["0.002", "0.001"]),
        ("csi-delay=2:0", ["2", "1", "0"]),
    ],
)
def test_values_take_ranges_and_units(typed, values):
    assert [sweep["csi-delay"] for sweep in sweeps("--doppler 1 --sweep", [typed])] == values


def test_a_value_that_makes_another_pointless_gives_one_curve():
    assert sweeps("--sweep code=none,nr-ldpc --sweep rate=1/2,3/4 --iterations 5") == [
        {"code": "none"},
        {"code": "nr-ldpc", "rate": "1/2"},
        {"code": "nr-ldpc", "rate": "3/4"},
    ]


@pytest.mark.parametrize(
    "flags,cause",
    [
        ("--sweep mod", "NAME=VALUES"),
        ("--sweep mod qpsk,16qam", "write --sweep mod=qpsk,16qam"),
        ("--target-bler 0.1", "'--target-fer'"),
        ("--modulation qpsk", "'--mod'"),
        ("--snr-db 3", "'--snr'"),
        ("--ofdm none --profile tgn-d", "needs OFDM"),
        ("--sweep mod=qpsk,5qam", "--sweep mod '5qam'"),
        ("--sweep mdo=qpsk", "'mod'"),
        ("--sweep threads=1,2", "only the options of a curve"),
        ("--sweep code=133,171,5,7", "put ;"),
        ("--sweep seed=1,2 --seed 3", "not both"),
        ("--sweep seed=1,2 --sweep seed=3", "twice"),
        ("--sweep pilots=2,4 --csi-error -20", "not both"),
        ("--sweep seed=1:30 --sweep csi-bits=1:20", "500 curves"),
        ("--sweep seed=1:0:3", "range"),
        ("--target-ber 1e-3 --snr 3", "--snr"),
        ("--target-ber 1e-3 --target-fer 0.1", "not both"),
        ("--target-fer 0.1 --shard 0/2", "--shard"),
        ("--target-fer 0.1 --capture c", "--capture"),
        ("--target-ber 3", "from 1e-30 to 0.4"),
    ],
)
def test_what_cannot_be_meant_is_refused(flags, cause):
    assert cause in refusal("run", flags)


def test_scenarios_sweep_and_later_layers_override_them():
    Path("s.ini").write_text(
        "sweep = seed=1,2\nsweep = mod=qpsk,bpsk\n[a]\nmod = 64qam\n[b]\nsweep = seed=7\n"
    )
    names = [curve["config"]["name"] for curve in run(QUICK, "s.ini")["curves"]]
    assert names == ["a, seed 1", "a, seed 2", "b, mod qpsk, seed 7", "b, mod bpsk, seed 7"]
    assert sweeps("s.ini --seed 3 --sweep mod=8hex") == [{"mod": "8hex"}] * 2


def test_a_sweep_resumes_with_more_values_and_merges_from_shards():
    run(QUICK, "--doppler 50 --sweep csi-delay=1ms --output r.json")
    flags = QUICK, "--doppler 50 --sweep csi-delay=0,0.001 --frames 90"
    whole = [counts(curve) for curve in run(*flags)["curves"]]
    assert [counts(curve) for curve in run(*flags, "--output r.json --resume")["curves"]] == whole
    for shard in range(2):
        run(*flags, f"--shard {shard}/2 --output {shard}.json")
    merged = json.loads(beamlink("merge 0.json 1.json --format json").stdout)["curves"]
    assert [counts(curve) for curve in merged] == whole and merged[0]["sweep"] == {"csi-delay": "0"}


def test_with_one_snr_the_swept_option_is_the_x_axis():
    beamlink("run", QUICK, "--sweep scheme=pc,fp --sweep csi-bits=2:4 --plot p.svg --output r.csv")
    svg = Path("p.svg").read_text()
    assert "Feedback bits for each real number" in texts(svg) and svg.count("'interval'") == 6
    assert [text for text in texts(svg) if "scheme" in text] == [
        f"2x2 16qam rate 2/3 frame-bits 64, scheme {scheme} at 12 dB" for scheme in ("pc", "fp")
    ]
    assert beamlink("plot r.csv --output -").stdout == svg
    assert texts(beamlink("plot r.csv --x scheme --output -").stdout)[:3] == ["pc", "fp", "scheme"]
    two = beamlink("run", QUICK, "--snr 9,12 --sweep csi-bits=2:4 --plot -").stdout
    assert "SNR (dB)" in texts(two)


@pytest.mark.long
@pytest.mark.parametrize("case", ["2x2 Rayleigh, BER 1e-3", "AWGN, FER 0.1"])
def test_a_target_s_interval_covers_the_closed_form_without_waste(case):
    covered, near = target_study.study(case, 100)
    assert covered >= 90 and near > 0.6


def test_the_gap_is_to_the_first_curve():
    """BPSK needs half of QPSK's SNR, exactly."""
    flags = "--antennas 1x1 --code none --frame-bits 64 --target-ber 1e-2 --sweep mod=qpsk,bpsk"
    first, second = (curve["target"] for curve in run(flags, "--precision 0.03")["curves"])
    width = second["gap_high"] - second["gap_low"]
    assert second["gap_db"] == pytest.approx(-10 * np.log10(2), abs=width) and width < 0.5
    assert second["ebn0_db"] == pytest.approx(first["ebn0_db"], abs=width) and "gap_db" not in first
    *_, row, note = beamlink("run", flags, "--precision 0.03").stdout.strip().splitlines()
    assert f"{second['gap_db']:+.2f}" in row and "efficiencies differ" in note


def test_a_search_is_the_same_on_the_daemons_and_after_ctrl_c(link):
    flags = "--mod qpsk --frame-bits 64 --target-fer 0.03"
    assert (
        counts(run(flags, link.route())) == counts(run(flags)) == counts(run(flags, "--threads 1"))
    )
    assert "--detach" in refusal("run --detach", flags, link.route())
    flags += " --precision 0.03"
    link.rx.signal(signal.SIGSTOP)
    run(flags, "--max-frames 5000 --output r.json")
    client = link.start_client("run", flags, "--output r.json --resume")
    wait_for(lambda: link.ask("status")["runs"][-1]["state"] == "running")
    client.signal(signal.SIGINT)
    client.finish(130)
    assert run("--output r.json --resume")["target"] == run(flags)["target"]


@pytest.mark.parametrize(
    "flags,state",
    [
        ("--csi-error -10 --target-ber 1e-6", "levels-off"),
        ("--target-ber 1e-9 --max-frames 3000", "max-frames"),
        ("--target-ber 1e-12 --max-seconds 0.2", "max-seconds"),
    ],
)
def test_a_target_out_of_reach_gets_no_number(flags, state):
    result = run("--frame-bits 64", flags)
    assert result["target"]["state"] == state and result["target"]["snr_db"] is None
    assert "target" in result["warnings"][-1] and result["complete"]


def test_a_search_takes_whole_passes_over_a_recording():
    np.save("h.npy", np.random.default_rng(1).normal(size=(70, 2, 2, 2)) / np.sqrt(2))
    result = run("--frame-bits 64 --target-fer 0.1 --channel-file h.npy --min-frame-errors 300")
    assert result["target"]["state"] == "found"
    assert all(point["frames"] % 70 == 0 for point in result["points"])


@pytest.mark.parametrize(
    "flags,without,with_it",
    [
        ("--sweep pilots=0,2", "", "--pilots 2"),
        ("--sweep pilots=0,2 --sweep csi-error=none", "", "--pilots 2"),
        ("--sweep ofdm=none,wifi20 --profile tgn-d", "", "--ofdm wifi20 --profile tgn-d"),
        ("--sweep csi-bits=off,2", "", "--csi-bits 2"),
        ("--sweep csi-delay=none,2ms --doppler 50", "", "--csi-delay 2ms --doppler 50"),
        ("--sweep feedback-angles=none;1,3", "", "--feedback-angles 1,3"),
    ],
)
def test_a_sweep_can_turn_an_option_off(flags, without, with_it):
    curves = run(QUICK, flags)["curves"]
    alone = [counts(run(QUICK, options)) for options in (without, with_it)]
    assert [counts(curve) for curve in curves] == alone
    assert curves[0]["sweep"].keys() == curves[1]["sweep"].keys()


def test_a_unit_on_the_last_value_alone_is_doubted():
    def told(*flags):
        return beamlink("run --dry-run", *flags).stderr

    assert "15kHz was probably meant" in told("--subcarriers 8 --sweep subcarrier-spacing=15,60kHz")
    assert "2kHz was probably meant" in told("--csi-delay 1us --sweep doppler=1,2,4kHz")
    assert "meant" not in told("--csi-delay 1us --sweep doppler=0,100,500,1kHz")


def test_resume_alone_continues_all_curves_of_a_sweep():
    flags = "--snr 12 --frame-bits 64 --sweep mod=qpsk,64qam --sweep pilots=0,2"
    whole = run(flags, "--frames 90")["curves"]
    partial = run(flags, "--frames 40")
    for curve in partial["curves"]:
        curve["config"]["frames"] = 90
    Path("r.json").write_text(json.dumps(partial))
    resumed = run("--output r.json --resume")["curves"]
    assert [(counts(c), c["sweep"], c["config"]) for c in resumed] == [
        (counts(c), c["sweep"], c["config"]) for c in whole
    ]
    deeper = run("--output r.json --resume --frames 99")["curves"]
    assert [curve["points"][0]["frames"] for curve in deeper] == [99] * 4
    assert "leave out --seed" in refusal("run --output r.json --resume --seed 2")


def test_a_target_beyond_the_budget_is_said_at_once():
    assert "or try --sampling importance" in refusal("run --target-ber 1e-15")
    for link in ("--ofdm wifi20", "--tx-correlation 0.5", "--channel awgn"):
        refused = refusal("run --target-fer 1e-9", link)
        stopped = run("--target-fer 1e-4 --max-frames 99", link)["warnings"]
        assert "out of reach" in refused and "out of reach" in stopped[0]
        assert "importance" not in refused + "".join(stopped)
    assert beamlink("run --dry-run --target-ber 1e-15 --sampling importance").stderr == ""


def test_a_targets_plot_has_the_target_its_snr_and_that_against_the_swept_option():
    flags = "--mod qpsk --frame-bits 64 --target-fer 0.1 --sweep csi-bits=1,2,4 --precision 0.3"
    curves = run(flags, "--plot p.svg --output r.csv")["curves"]
    svg = Path("p.svg").read_text()
    assert svg.count("class='target'") == svg.count("class='found'") == 3
    for curve in curves:
        assert f"reaches 0.1 at {curve['target']['snr_db']:.2f} dB" in "".join(texts(svg))
    titles = {"SNR that reaches the target (dB)", "Feedback bits for each real number"}
    alone = beamlink("plot r.csv --y snr --output -").stdout
    assert titles <= set(texts(svg)) and titles <= set(texts(alone))
    assert alone.count("class='interval'") == 3
    ticks = ElementTree.fromstring(alone).findall(".//{*}text[@text-anchor='end']")
    heights = [(float(tick.get("y")) - 5, float(tick.text)) for tick in reversed(ticks)]
    drawn = [float(y) for y in re.findall(r"<path d='M[\d.]+ ([\d.]+)m-4 0a", alone)[:3]]
    assert np.interp(drawn, *zip(*heights)) == pytest.approx(
        [curve["target"]["snr_db"] for curve in curves], abs=0.01
    )


def test_csv_has_a_column_for_each_swept_option():
    text = beamlink("run --format csv", QUICK, "--sweep mod=qpsk,bpsk --sweep csi-error=-20,none")
    rows = csv.DictReader(text.stdout.splitlines())
    assert [(row["mod"], row["csi_error"]) for row in rows] == [
        (mod, error) for mod in ("4qam", "bpsk") for error in ("-20", "none")
    ]
