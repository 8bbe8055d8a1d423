"""Wide bands, large arrays and feedback, in CPU time on one thread, as ratios to the second release
in the same run. The two sides are timed in turn, and each keeps its best."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from harness import BUILD, ROOT, call, words
from radio import noise

RELEASE = "6499834"
WIDE = (
    "--ofdm nr100 --profile tdl-c --delay-spread 300ns --code nr-ldpc --frame-bits 419328 "
    "--scheme plain"
)
WIFI = "--ofdm wifi20 --profile tgn-d --frames 100000"
LINKS = [  # name, options, rounds, target ratio, target MB
    ("WIDE 4x4, 22 dB, 128 frames", f"{WIDE} --antennas 4x4 --snr 22 --frames 128", 5, 3, 100),
    ("WIDE 32x4, 10 dB, 32 frames", f"{WIDE} --antennas 32x4 --snr 10 --frames 32", 1, 6, 250),
    ("WIDE 64x4, 10 dB, 8 frames", f"{WIDE} --antennas 64x4 --snr 10 --frames 8", 1, 20, 400),
    ("WIFI, 18 dB", f"{WIFI} --snr 18", 3, 1.3, ""),
    ("WIFI with angles", f"{WIFI} --snr 18 --pilots 2 --feedback-angles 4,6", 2, 2.5, ""),
    (
        "WIFI 4x2 with the codebook, 15 dB",
        f"{WIFI} --antennas 4x2 --snr 15 --pilots 2 --feedback-codebook nr",
        1,
        2,
        "",
    ),
    ("flat 2x2, 16-QAM", "--snr 18 --frames 600000", 7, 1, ""),
    ("flat 4x4, 16-QAM", "--antennas 4x4 --rate 4/5 --snr 18 --frames 300000", 7, 1, ""),
    ("flat 4x4, 64-QAM", "--antennas 4x4 --rate 4/5 --mod 64qam --snr 25 --frames 90000", 7, 1, ""),
]


def measure(programs, *parts, simd=""):
    """The process's CPU seconds, its peak MB, and its JSON."""
    command = words(programs / "beamlink", *parts, "--format json")
    environment = {**os.environ, "BEAMLINK_SIMD": simd or os.environ.get("BEAMLINK_SIMD", "")}
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            command, stdout=output, stderr=subprocess.DEVNULL, env=environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, command
        output.seek(0)
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, json.load(output)


def compare(release, rounds, *parts, **options):
    """Each side's best. Of identical copies of a program, some are always a quarter slower than
    others, so each round times a new copy."""
    with tempfile.TemporaryDirectory(dir=BUILD) as directory:

        def measure_a_copy(programs):
            place = Path(tempfile.mkdtemp(dir=directory))
            shutil.copy(programs / "beamlink", place)
            return measure(place, *parts, **options)

        pairs = [[measure_a_copy(side) for side in (BUILD / "bin", release)] for _ in range(rounds)]
    return [min(side, key=lambda measured: measured[0]) for side in zip(*pairs)]


def main():
    release = Path(call(ROOT / "tests/build-release.sh", RELEASE, timeout=900).stdout.strip())
    print("| link | Mbit/s | ratio | target | MB | target | the release's MB |\n|" + "---|" * 7)
    for name, options, rounds, target, most in LINKS:
        ours, theirs = compare(release, rounds, "run --threads 1", options)
        rate = ours[2]["points"][0]["frames"] * ours[2]["config"]["frame_bits"] / ours[0] / 1e6
        # A child's peak starts at Python's own size, which hides that of the small links.
        memory = f"{ours[1]:.0f} | {most} | {theirs[1]:.0f}" if most else "| |"
        speed = f"{rate:.3g} | {theirs[0] / ours[0]:.3g} | {target}"
        print(f"| {name} | {speed} | {memory} |", flush=True)
    slot = "run --threads 1 --prbs 273 --delay-spread 300ns --scheme plain --snr 10 --frames 16"
    arrays = "--profile cdl-c --tx-array 2x8x2 --rx-array 1x2x2", "--profile tdl-c --antennas 32x4"
    for fading in "", "--doppler 30":
        pairs = [[measure(BUILD / "bin", slot, a, fading)[0] for a in arrays] for _ in range(3)]
        clusters, taps = map(min, zip(*pairs))
        name = f"a 32x4 slot {fading}: cdl-c against tdl-c"
        print(f"| {name} | | {taps / clusters:.3g} | 0.5 | | | |")
    with tempfile.TemporaryDirectory() as directory:
        for antenna, samples in enumerate(noise(2, 10**7)):
            samples.tofile(f"{directory}/{antenna}")
        files = f"--input {directory}/0,{directory}/1 --output /dev/null,/dev/null"
        channel = "--sample-rate 23.04MHz --profile eva --doppler 300 --snr 20 --signal-power 2"
        ours, theirs = compare(release, 5, "fade", files, channel, simd="avx2")
    cells = f"{10 / ours[0]:.3g} Msample/s | {theirs[0] / ours[0]:.3g} | 1.15"
    print(f"| `fade`, 2x2 `eva`, with only AVX2 | {cells} | | | |")


if __name__ == "__main__":
    main()
