"""The formats in which radios keep their samples, in and out of `beamlink fade`."""

import json
import tarfile
from pathlib import Path

import numpy as np
import pytest
from scipy.io import wavfile

from harness import beamlink, refusal

TONE = (0.25 * np.exp(0.02j * np.pi * np.arange(40000))).astype("c8")
PARTS = TONE.view("f4").astype(float)
STORED = {  # and half a step
    "cf32": (PARTS.astype("<f4"), 0),
    "cf64": (PARTS, 0),
    "cs8": (np.round(PARTS * 128).astype("i1"), 2**-8),
    "cu8": (np.round(PARTS * 127.5 + 127.5).astype("u1"), 1 / 255),
    "cs16": (np.round(PARTS * 2**15).astype("<i2"), 2**-16),
    "ci16_be": (np.round(PARTS * 2**15).astype(">i2"), 2**-16),
    "cs32": (np.round(PARTS * 2**31).astype("<i4"), 2**-32),
}


def through(*options, outputs=("o.cf32",)):
    """An ideal channel. Returns the first output, and the report with its log."""
    done = beamlink("fade --channel awgn --format json --output", ",".join(outputs), *options)
    return np.fromfile(outputs[0], "c8"), {**json.loads(done.stdout), "log": done.stderr}


def assert_is_the_tone(samples, step):
    assert abs(samples.view("f4") - PARTS).max() <= step + 2e-8


def save_sigmf(name, datatype, samples, **more):
    samples.tofile(f"{name}.sigmf-data")
    fields = {"datatype": datatype, "sample_rate": 2e6, **more}
    meta = {"global": {f"core:{key}": value for key, value in fields.items()}}
    Path(f"{name}.sigmf-meta").write_text(json.dumps(meta))


@pytest.mark.parametrize("name", STORED)
def test_raw_samples_are_read_and_written_by_their_name_or_the_option(name):
    stored, step = STORED[name]
    for path, options in ((f"x.{name}", ""), ("x.bin", f"--input-format {name}")):
        stored.tofile(path)
        samples, report = through("--input", path, options)
        assert_is_the_tone(samples, step)
        assert report["log"] == ""
    TONE.tofile("tone.cf32")
    beamlink("fade --channel awgn --input tone.cf32 --output", f"y.{name}")
    pipes = f"fade --channel awgn --input - --output - --output-format {name}"
    piped = beamlink(pipes, input=TONE.tobytes(), text=False).stdout
    assert Path(f"y.{name}").read_bytes() == piped == stored.tobytes()


@pytest.mark.filterwarnings("ignore:Chunk")
@pytest.mark.parametrize("name", ["cs16", "cf32", "cs32"])
def test_wav_files_are_read_and_written(name):
    stored, step = STORED[name]
    wavfile.write("x.wav", 2000000, stored.reshape(-1, 2))
    assert_is_the_tone(through("--input x.wav")[0], step)
    beamlink("fade --channel awgn --input x.wav --output y.wav --output-format", name)
    rate, written = wavfile.read("y.wav")
    assert rate == 2000000 and written.dtype == stored.dtype
    assert written.ravel() == pytest.approx(stored, rel=1e-7)


def test_sigmf_of_any_type_is_read_also_from_an_archive():
    save_sigmf("x", "ci16_le", STORED["cs16"][0], sample_rate="2000000")
    for name, mode in (("x.sigmf", "w"), ("x.sigmf.gz", "w:gz")):
        with tarfile.open(name, mode) as archive:
            archive.add("x.sigmf-data", "x/x.sigmf-data")
            archive.add("x.sigmf-meta", "x/x.sigmf-meta")
    for name in ("x.sigmf-meta", "x.sigmf", "x.sigmf.gz"):
        assert_is_the_tone(through("--input", name)[0], 2**-16)
    beamlink("fade --channel awgn --input x.sigmf --output y.sigmf-data --output-format cs16")
    meta = json.loads(Path("y.sigmf-meta").read_text())["global"]
    assert (meta["core:datatype"], meta["core:sample_rate"]) == ("ci16_le", 2e6)
    assert Path("y.sigmf-data").read_bytes() == Path("x.sigmf-data").read_bytes()
    Path("cut.sigmf").write_bytes(Path("x.sigmf").read_bytes()[:9000])
    assert "archive" in refusal("fade --input cut.sigmf --output o")


@pytest.mark.parametrize("name", ["x.sigmf-meta", "x.wav"])
def test_a_file_with_two_channels_is_two_antennas(name):
    both = np.stack([TONE, TONE.conj()], 1)
    save_sigmf("x", "cf32_le", both, num_channels=2)
    wavfile.write("x.wav", 2000000, both.view("f4"))
    first, _ = through("--input", name, outputs=("a.cf32", "b.cf32"))
    assert (first == TONE).all() and (np.fromfile("b.cf32", "c8") == TONE.conj()).all()


def test_real_samples_are_refused():
    save_sigmf("x", "rf32_le", PARTS.astype("f4"))
    wavfile.write("x.wav", 48000, STORED["cs16"][0])
    assert "rf32_le" in refusal("fade --input x.sigmf-meta --output o")
    assert "I and Q" in refusal("fade --input x.wav --output o")


@pytest.mark.parametrize(
    "stored,meant",
    [
        (TONE.astype(complex), "cf64"),
        (np.sign(PARTS), "cf64"),
        (np.random.default_rng(1).normal(size=999 * 2), "cf64"),
        (np.random.default_rng(1).normal(0, 900, 4000).astype("i2"), "cs16"),
        (TONE, None),
        (np.repeat(np.array([0, 1], "c8"), 500), None),
    ],
    ids=range(6),
)
def test_bytes_that_do_not_look_like_cf32_are_doubted(stored, meant):
    stored.tofile("x.bin")
    told = beamlink("fade --input x.bin --output o", status=None).stderr
    assert "read as cf32" in told
    assert f"give --input-format {meant}" in told if meant else "warning" not in told


def test_clipped_samples_are_counted():
    np.array([0.5, 1.5, -0.5 - 2j, 1], "c8").tofile("x.cf32")
    _, report = through("--input x.cf32", outputs=("o.cs16",))
    assert list(np.fromfile("o.cs16", "i2")) == [16384, 0, 32767, 0, -16384, -32768, 32767, 0]
    assert report["clipped_samples"] == 2 and "2 samples of o.cs16 were clipped" in report["log"]


def test_a_cut_sample_is_dropped_and_infinities_are_zeroed():
    spoiled = TONE.copy()
    spoiled[:200], spoiled[9000], spoiled[9001] = np.inf, np.nan, 1e30
    Path("x.cf32").write_bytes(spoiled.tobytes()[:-4])
    samples, report = through("--input x.cf32")
    assert (samples == np.where(abs(spoiled) < 1, TONE, 0)[:-1]).all()
    assert report["zeroed_samples"] == 202
    assert "sample 0 of x.cf32" in report["log"] and "4 bytes" in report["log"]


def test_a_file_that_is_mostly_no_numbers_is_an_error():
    np.full(100, -1, np.int16).tofile("x")
    assert "not cf32, give --input-format" in beamlink("fade --input x --output o", status=1).stderr
