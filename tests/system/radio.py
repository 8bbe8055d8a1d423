"""What the tests of `beamlink fade` share."""

import json

import numpy as np

from harness import beamlink, wait_for

CHANNEL = "--sample-rate 23.04MHz --profile eva --doppler 3kHz --snr 20 --signal-power 2"


def noise(antennas, samples, seed=1):
    parts = np.random.default_rng(seed).normal(size=(antennas, samples, 2)) / np.sqrt(2)
    return (parts @ [1, 1j]).astype(np.complex64)


def fade(sent, *options, outputs=2):
    """Through files. Returns what was received, and the report with its log."""
    for antenna, samples in enumerate(sent):
        np.asarray(samples, np.complex64).tofile(f"tx{antenna}.cf32")
    inputs = [f"--input=tx{antenna}.cf32" for antenna in range(len(sent))]
    names = [f"rx{antenna}.cf32" for antenna in range(outputs)]
    done = beamlink("fade --format json", inputs, "--output", ",".join(names), *options)
    received = np.stack([np.fromfile(name, np.complex64) for name in names])
    return received, {**json.loads(done.stdout), "log": done.stderr}


def addresses_of(process, count):
    """Where the outputs listen."""

    def found():
        assert process.popen.poll() is None, process.log()
        lines = [line.split()[-1] for line in process.log().splitlines() if "listening on" in line]
        return len(lines) == count and lines

    return wait_for(found)
