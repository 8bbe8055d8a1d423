"""Seeded random links that are valid and quick, with all the options of release 6499834."""

import random

import numpy as np

from harness import beamlink

CHOICES = [
    ["pc", "fp", "fp --precoder optimized", "pp --precoded 1,2", "pp-pc --precoded 1,3", "plain"]
    + ["plain --streams 1", "open-loop"],
    [f"--antennas {size}" for size in "1x1 2x2 2x2 2x2 3x3 4x2 2x4 4x4 3x5 12x2".split()],
    [f"--mod {name}" for name in "bpsk qpsk qpsk 16qam 16qam 64qam 256qam 8hex".split()],
    ["", "--code none", "--rate 1/2", "--code 5,7 --rate 4/5", "--code nr-ldpc --rate 1/3"]
    + ["--code nr-ldpc", "--code wifi-648 --decoder sum-product"],
    ["", "", "", "--detector sphere", "--detector zf", "--metric l1", "--count-ops"],
    ["", "", "", "--receiver ml"],
    ["", "", "", "--subcarriers 8 --taps 0,-2,-1", "--ofdm wifi20 --profile tgn-d"]
    + ["--subcarriers 16 --used-subcarriers 12 --profile tdl-d --delay-spread 50ns"]
    + ["--subcarriers 16 --cyclic-prefix 1 --taps 0,-3,-9 --feedback-group 3"],
    ["", "", "", "--channel rician --k-factor 3", "--tx-correlation 0.5 --rx-correlation 0.2"]
    + ["--channel awgn", "--channel-file flat.npy", "--channel-file wide.npy"]
    + ["--sampling importance"],
    ["", "", "--pilots 12", "--csi-error -15"],
    ["", "", "--csi-bits 3", "--feedback-angles 2,4", "--feedback-codebook nr"],
    ["", "", "--csi-delay 2ms --doppler 40"],
]


def save_channels():
    rng = np.random.default_rng(1)
    np.save("flat.npy", rng.normal(size=(30, 2, 2, 2)) @ [1, 1j] / np.sqrt(2))
    np.save("wide.npy", rng.normal(size=(30, 8, 2, 2, 2)) @ [1, 1j] / np.sqrt(2))


def has_corrected_model(options):
    """LLRs now allow for paths beyond the prefix, and the line of sight of tdl-d moves."""
    has_ldpc = "nr-ldpc" in options or "wifi-648" in options
    has_late_sight = "tdl-d" in options and "--csi-delay" in options
    return (has_ldpc and "--cyclic-prefix" in options) or has_late_sight


def random_link(seed, allowed=lambda options: True):
    """The options of a run of one point. Call save_channels first."""
    rng = random.Random(seed)
    while True:
        options = " ".join(["--scheme", *filter(None, map(rng.choice, CHOICES))])
        options += f" --frame-bits {rng.randrange(1, 400)} --seed {seed} --interleaver-seed {seed}"
        options += f" --snr {rng.randrange(4, 14)} --frames {rng.randrange(1, 80)}"
        if not allowed(options) or is_surely_refused(options):
            continue
        done = beamlink("run --dry-run", options, status=None)
        if done.returncode == 0 and "very slow" not in done.stderr:
            return options


def is_surely_refused(options):
    """Only to save starting a process for the commonest cases."""
    is_fixed = "awgn" in options or "npy" in options
    has_paths = "--taps" in options or "--profile" in options
    return (
        (is_fixed and (has_paths or "--doppler" in options))
        or ("npy" in options and "2x2" not in options)
        or (has_paths and "importance" in options)
        or ("--precoded" in options and ("1x1" in options))
    )
