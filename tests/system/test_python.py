"""Runs and results in Python."""

import json
import os
import signal
import sys
import threading
from pathlib import Path

import numpy as np
import pandas
import pytest

from harness import BUILD, HERE, ROOT, beamlink, counts, run, wait_for

pytestmark = pytest.mark.long  # Python cannot load a sanitized library
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(BUILD / "python"), "MPLBACKEND": "agg"}
H = np.random.default_rng(1).normal(size=(40, 2, 3, 2)) @ [1, 1j] / np.sqrt(2)
THETA = np.array([[0.6, -0.8j], [0.8, 0.6j]])


@pytest.mark.parametrize(
    "options,flags",
    [
        ({"mod": "qpsk", "snr": [6, 9], "frames": 3000}, "--mod qpsk --snr 6,9 --frames 3000"),
        (
            {
                "antennas": (4, 2),
                "ebn0": np.arange(2.0),
                "count_ops": True,
                "seed": np.int64(7),
                "rate": None,
            },
            "--antennas 4x2 --ebn0 0,1 --count-ops --seed 7",
        ),
        ({"channel": H, "snr": 9}, "--channel-file h.npy --snr 9"),
        ({"channel_file": Path("h.npy"), "snr": 9}, "--channel-file h.npy --snr 9"),
        ({"scheme": "fp", "precoder": THETA, "snr": 9}, "--scheme fp --precoder p.npy --snr 9"),
        ({"puncture": [[1, 1, 0], [1, 0, 1]], "snr": "9"}, "--rate 3/4 --snr 9"),
        ({"puncture": [1, 1, 1, 0, 0, 1], "snr": range(9, 10)}, "--rate 3/4 --snr 9"),
        ({"subcarriers": 16, "taps": [0, -3], "snr": 9}, "--subcarriers 16 --taps 0,-3 --snr 9"),
        (
            {"sampling": "importance", "snr": 30, "frames": 99},
            "--sampling importance --snr 30 --frames 99",
        ),
        ({"target_fer": 0.1}, "--target-fer 0.1"),
    ],
    ids=range(10),
)
def test_keywords_give_the_counts_of_the_command(bl, options, flags):
    np.save("h.npy", H)
    np.save("p.npy", THETA)
    result, expected = bl.run(**options), run(flags)
    assert counts(result.curves[0]) == counts(expected)
    assert result.bit_errors.tolist() == [point["bit_errors"] for point in expected["points"]]


def test_the_daemons_give_the_same_counts(bl, link):
    options = {"channel": H, "snr": [6, 9], "sweep": {"mod": ["qpsk", "16qam"]}}
    there = bl.run(**options, connect=link.address)
    assert there.ber.shape == (2, 2) and (there.ber == bl.run(**options).ber).all()
    detached = bl.run(snr=9, connect=link.address, detach=True)
    assert link.ask("results", detached.id)["config"]["snr"] == [9]


def test_a_sweep_is_a_dictionary_and_a_scenario_a_path(bl):
    result = bl.run(
        snr=9, frames=9, sweep={"code": ["5,7"], "csi_bits": range(2, 4), "seed": "1:2"}
    )
    assert result.sweep[1] == {"code": "5,7", "csi-bits": "2", "seed": "2"} and len(result) == 4
    study = bl.run(ROOT / "deploy/scenarios/pc-or-fp.ini", frames=9)
    assert study[study.label[1]].config == study.config[1]


@pytest.mark.parametrize("name", ["r.json", "r.csv", "r.mat"])
def test_a_result_is_saved_and_loaded(bl, name):
    result = bl.run(snr=[9, 60], frames=99, sweep={"scheme": ["pc", "fp"]})
    result.save(name)
    again = bl.load(name)
    assert again.label == result.label and again.sweep == result.sweep
    assert (again.ber == result.ber).all() and (again.ber_high == result.ber_high).all()
    assert "scheme fp" in beamlink("plot", name).stdout


@pytest.mark.filterwarnings("ignore")
def test_the_first_release_s_results_load(bl):
    paths = [path for path in (HERE / "stored/format-1").glob("*.json")]
    assert paths
    for path in paths:
        stored = json.loads(path.read_text())
        for ours, theirs in zip(bl.load(path), stored.get("curves", [stored]), strict=True):
            assert ours.frames.tolist() == [point["frames"] for point in theirs["points"]]


def test_a_plot_has_the_points_and_the_bounds(bl):
    result = bl.run(snr=[9, 12, 60], frames=99)
    axes = result.plot("p.png")
    assert axes.lines[0].get_ydata()[:2].tolist() == result.ber[:2].tolist()
    assert [60, result.ber_high[2]] in axes.collections[1].get_offsets().tolist()
    assert axes.get_yscale() == "log" and Path("p.png").stat().st_size


@pytest.mark.parametrize(
    "options,cause",
    [
        ({"mod": "5qam"}, "^mod '5qam': expected"),
        ({"antenas": "2x2"}, "the nearest is 'antennas'"),
        ({"code": (0o15, 0o13)}, "as text"),
        ({"channel": H * np.nan}, "not finite"),
        ({"channel": np.array([["a"]])}, "dtype"),
        ({"name": "a\0b"}, "NUL"),
        ({"snr": []}, "at least one"),
    ],
)
def test_bad_options_raise_our_messages(bl, options, cause):
    with pytest.raises(ValueError, match=cause):
        bl.run(**options)


def test_warnings_are_python_s_in_every_run(bl):
    for _ in range(2):
        with pytest.warns(bl.BeamlinkWarning, match="-20 dB was probably meant") as caught:
            bl.run(csi_error=0.01, snr=9, frames=9)
        assert caught[0].filename == __file__


def test_a_callback_sees_progress_and_can_end_only_its_own_run(bl):
    seen, others = [], []

    def progress(so_far):
        seen.append(so_far.frames[0])
        if len(set(seen)) > 2:
            raise StopIteration

    other = threading.Thread(target=lambda: others.append(bl.run(snr=60, max_seconds=1)))
    other.start()
    with pytest.raises(StopIteration) as ended:
        bl.run(snr=60, frames=10**12, progress=progress)
    other.join()
    assert seen == sorted(seen) and ended.value.result.frames[0] >= seen[-1]
    assert others[0].complete


def test_ctrl_c_stops_a_run_and_keeps_its_counts(lab):
    script = """
import beamlink
try:
    beamlink.run(snr=60, frames=10**12, output="r.json")
except KeyboardInterrupt as stopped:
    print(stopped.result.frames[0])
"""
    python = lab.start([sys.executable, "-c", script], env=ENVIRONMENT)
    wait_for(Path("r.json").exists)
    python.signal(signal.SIGINT)
    frames = int(python.finish(seconds=30))
    assert frames == json.loads(Path("r.json").read_text())["points"][0]["frames"] > 0


def test_a_result_is_a_table_with_a_column_for_each_swept_option(bl):
    result = bl.run(snr=[6, 9], frames=50, sweep={"code": [None, "5,7"], "csi_bits": [2, 4]})
    table = pandas.DataFrame(result.to_dict())
    assert list(table.code) == ["none"] * 4 + ["5,7"] * 4
    assert list(table.csi_bits) == [2, 2, 4, 4] * 2 and list(table.snr_db) == [6, 9] * 4
    assert list(table.ber) == list(result.ber.ravel())


def test_a_rate_as_a_float_is_its_fraction_and_no_code_must_be_spelt_out(bl):
    link = {"code": "nr-ldpc", "frame_bits": 1224, "ofdm": "nr20", "snr": 30, "frames": 1}
    link["antennas"], link["mod"] = "1x1", "qpsk"
    assert bl.run(rate=1 / 3, **link).throughput == bl.run(rate="1/3", **link).throughput > 0
    with pytest.raises(ValueError, match="code='none'"):
        bl.run(code=None)


def test_errors_name_keywords(bl):
    for function, options, said in [
        (bl.run, {"frame_bits": 0}, "frame_bits '0'"),
        (bl.run, {"csi_delay": 1}, "this needs doppler"),
        (bl.run, {"frame_bitz": 1}, "the nearest is 'frame_bits'"),
        (bl.run, {"channel_file": "no--such-file.npy"}, "channel_file 'no--such-file.npy'"),
        (bl.Link, {"pilots": 2, "csi_error": -9}, "this or csi_error"),
        (bl.Link, {"frame_bits": 0}, "frame_bits '0'"),
    ]:
        with pytest.raises(ValueError, match=said):
            function(**options)
