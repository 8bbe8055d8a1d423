"""Wide frames, a real slot's size, and links that do not fit in memory."""

import json
import re
import resource
import time
from pathlib import Path

import numpy as np
import pytest

from harness import beamlink, counts, run

WIDE = "--ofdm nr5 --profile etu --antennas 3x2 --code nr-ldpc --frame-bits 20000 --snr 9"
SLOT = (
    "--ofdm nr100 --profile tdl-c --delay-spread 300ns --antennas 64x4 --scheme plain "
    "--mod 256qam --code nr-ldpc --rate 0.93 --frame-bits 1277992 --pilots 4"
)


def limited_to(megabytes):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)


def test_wide_frames_count_the_same_wherever_they_run(link):
    whole = run(WIDE, "--frames 70 --threads 1")
    assert 0 < whole["points"][0]["frame_errors"] < 70
    assert counts(run(WIDE, "--frames 70 --threads 3")) == counts(whole)
    assert counts(run(WIDE, "--frames 70", link.route())) == counts(whole)
    for shard in range(3):
        beamlink("run", WIDE, f"--frames 70 --shard {shard}/3 --output {shard}.json")
    merged = json.loads(beamlink("merge 0.json 1.json 2.json --format json").stdout)
    assert counts(merged) == counts(whole)


def test_a_file_crosses_in_wide_frames_and_is_captured(link):
    Path("in").write_bytes(np.random.default_rng(1).bytes(100000))
    for name, where in (("here", "--threads 2"), ("there", link.route())):
        capture = f"--capture {name} --capture-frames 3"
        beamlink("send in --retries 30", WIDE, "--output", name, capture, where)
        assert Path(name).read_bytes() == Path("in").read_bytes()
    for part in ("h.npy", "tx2.sigmf-data", "rx1.sigmf-data"):
        assert Path(f"here-{part}").read_bytes() == Path(f"there-{part}").read_bytes()
    assert np.load("here-h.npy").shape == (3, 300, 2, 3)


@pytest.mark.long
def test_a_full_slot_on_64_antennas_passes_the_daemons(lab):
    options = f"{SLOT} --snr 12,30 --frames 2"
    embedded = run(options)
    assert [p["frame_errors"] for p in embedded["points"]] == [2, 0]
    assert counts(run(options, lab.start_all().route())) == counts(embedded)


@pytest.mark.long
def test_what_does_not_fit_is_refused_at_once_with_its_size():
    start = time.monotonic()
    options = SLOT.replace("nr-ldpc --rate 0.93", "133,171 --rate 7/8")
    done = beamlink("run", options, "--snr 20", status=1, preexec_fn=limited_to(1000))
    needed, available = re.search(r"needs .* (\d+) MB .* and (\d+) MB are", done.stderr).groups()
    assert int(needed) > 1000 >= int(available)
    assert time.monotonic() - start < 10


@pytest.mark.long
def test_fewer_threads_run_where_not_all_fit():
    options = f"{SLOT} --snr 30 --frames 3 --threads 16 --format json"
    done = beamlink("run", options, preexec_fn=limited_to(1200))
    assert re.search(r"only \d of the 16 fit in memory", done.stderr)
    assert json.loads(done.stdout)["points"][0]["frames"] == 3


@pytest.mark.long
def test_threads_leave_room_for_the_formats_that_adaptation_will_use():
    options = "--prbs 52 --adapt --antennas 4x4 --profile tdl-c --delay-spread 300ns --doppler 20"
    options += " --snr 0,20 --frames 400 --threads 8 --format json"
    done = beamlink("run", options, preexec_fn=limited_to(300))
    assert "only 1 of the 8 fit in memory" in done.stderr
    assert json.loads(done.stdout)["complete"]
