"""The sphere decoder's links on one thread, as ratios to the first release in the same run."""

import json
from pathlib import Path

from harness import BUILD, ROOT, call

LINKS = [  # options, SNR, target
    ("--scheme fp --antennas 4x4 --mod 64qam --rate 4/5", 27, 15),
    ("--scheme pc --antennas 6x6 --mod 16hex --rate 4/5", 22, 25),
    ("--scheme pc --antennas 6x6 --mod 64qam --rate 2/3", 26, 15),
    ("--scheme open-loop --antennas 2x2 --mod 64qam --rate 2/3", 29, 15),
    ("--scheme open-loop --antennas 4x4 --mod qpsk --rate 1/2", 9, 15),
    ("--scheme pc --antennas 6x6 --mod 16hex --code none", 25, 3),
]
COUNTED = [f"{s} --antennas {link}" for link in ("2x2", "4x4 --rate 4/5") for s in ("pc", "fp")]


def measure(programs, *options):
    done = call(programs / "beamlink", "run --format json --threads 1", *options, timeout=3600)
    return json.loads(done.stdout)["points"][0]


def compare(release, options, seconds):
    """A frame's cost depends on its fade, so both sides get the very same frames."""
    frames = max(measure(release, options, "--frames 1e9 --max-seconds", seconds)["frames"], 1)
    theirs, ours = (measure(p, options, "--frames", frames) for p in (release, BUILD / "bin"))
    return frames, ours["mbit_per_s"], theirs["mbit_per_s"]


def main(seconds=4):
    release = Path(call(ROOT / "tests/build-release.sh", timeout=900).stdout.strip())
    print("| link | dB | frames | Mbit/s | first release | ratio | target |\n|" + "---|" * 7)
    for lower in (0, 12):
        for options, snr, target in LINKS:
            frames, ours, theirs = compare(release, f"{options} --snr {snr - lower}", seconds)
            cells = f"{ours:.3g} | {theirs:.3g} | {ours / theirs:.3g} | {1 if lower else target}"
            print(f"| `{options}` | {snr - lower} | {frames} | {cells} |", flush=True)
    print("\n| 64-QAM: multiplications a bit metric | dB | full | lazy |\n|" + "---|" * 4)
    for link in COUNTED:
        for snr in (15, 25, 35):
            options = f"--mod 64qam --scheme {link} --snr {snr} --detector sphere"
            full = measure(BUILD / "bin", options, "--count-ops --frames 300")
            lazy = json.loads(call(BUILD / "bin/bench-stages", options).stdout)
            cells = " | ".join(f"{side['mults_per_metric']:.3g}" for side in (full, lazy))
            print(f"| `{link}` | {snr} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
