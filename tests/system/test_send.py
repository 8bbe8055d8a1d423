import contextlib
import json
import random
import time
from pathlib import Path

import numpy as np
import pytest

from harness import BUILD, beamlink, call, refusal


def send(data, *options, status=0):
    Path("in").write_bytes(data)
    report = json.loads(
        beamlink("send in --output out --format json", *options, status=status).stdout
    )
    return Path("out").read_bytes(), report


def some_bytes(size):
    return random.Random(size).randbytes(size)


@pytest.mark.parametrize("size", [0, 1, 127, 128, 129, 400001])
def test_a_file_comes_back_whole(link, size):
    for route in ([], link.route()):
        copy, report = send(some_bytes(size), "--snr 60 --frame-bits", 1024 + size % 7, route)
        assert copy == some_bytes(size) and report["bit_errors"] == 0


@pytest.mark.long
@pytest.mark.thorough
def test_100_megabytes_stream_in_bounded_memory(link):
    Path("in").write_bytes(some_bytes(100_000_000))
    for route in ([], link.route()):
        client = link.start(
            BUILD / "bin/beamlink", "send in --snr 60 --threads 2 --output out", route
        )
        peak = 0
        while client.popen.poll() is None:
            with contextlib.suppress(IndexError):  # it has only just ended
                peak = client.megabytes("VmHWM")
            time.sleep(0.05)
        client.finish()
        call("cmp in out")
        assert 0 < peak < 100


def test_errors_are_delivered_and_counted_alike_everywhere(link):
    np.save("h.npy", np.random.default_rng(1).normal(size=(77, 2, 4)).view(complex) / 2**0.5)
    options = "--snr 15 --channel-file h.npy"
    copy, report = send(bytes(500000), options)
    assert report["bit_errors"] == np.unpackbits(np.frombuffer(copy, np.uint8)).sum() > 0
    assert (
        send(bytes(500000), options, link.route())[0]
        == copy
        == send(bytes(500000), options, "--threads 1")[0]
    )


def test_retries_mend_a_link_that_loses_a_tenth_of_its_frames(link):
    for route in ([], link.route()):
        copy, report = send(some_bytes(300000), "--snr 18 --retries 10", route)
        assert copy == some_bytes(300000)
        assert 0.08 < report["failed_transmissions"] / report["transmissions"] < 0.14
        assert report["goodput"] == pytest.approx(8 * 300000 / (194 * report["transmissions"]))


def test_a_frame_that_never_gets_through_exits_1():
    copy, report = send(some_bytes(1000), "--snr -5 --retries 2", status=1)
    assert len(copy) == 1000 and report["lost_frames"] == 9 and report["transmissions"] == 27


def test_pipes_work():
    done = beamlink("send - --output - --snr 60", input=some_bytes(999), text=False)
    assert done.stdout == some_bytes(999) and b"BER" in done.stderr


def test_bad_use_loses_nothing():
    Path("in").write_text("precious")
    assert "one SNR" in refusal("send in --output out")
    assert "is the input" in refusal("send in --snr 3 --output ./in")
    assert "40 bits" in refusal("send in --snr 3 --output out --retries 1 --frame-bits 32")
    assert "missing" in refusal("send missing --snr 3 --output in")
    assert Path("in").read_text() == "precious" and not Path("out").exists()
