"""Mbit/s on one thread for every scheme, size and constellation, and `auto` against the best."""

import json

from harness import beamlink

# For each constellation, an SNR at which the curve is falling.
MODULATIONS = {
    "4qam": 11,
    "16qam": 19,
    "64qam": 26,
    "256qam": 32,
    "4hex": 11,
    "8hex": 15,
    "16hex": 19,
    "64hex": 26,
}
LINKS = [f"pc --antennas {d}x{d}" for d in (2, 3, 4, 6)]
LINKS += [f"fp --antennas {d}x{d}" for d in (2, 3, 4, 5, 6, 8)]
LINKS += [f"open-loop --antennas {d}x{d}" for d in (2, 3, 4)]
LINKS += [
    "pp --antennas 4x4 --precoded 1,3",
    "pp-pc --antennas 4x4 --precoded 1,3",
    "plain --antennas 8x8",
]


def rate(*options, seconds=0.25):
    done = beamlink(
        "run --format json --threads 1 --frames 1e12 --max-seconds", seconds, *options, status=None
    )
    return json.loads(done.stdout)["points"][0]["mbit_per_s"] if done.returncode == 0 else 0


def cell(options):
    chosen = json.loads(beamlink("inspect --format json", options).stdout)["detector"]
    other = "sphere" if chosen == "exhaustive" else "exhaustive"
    auto, rival = rate(options), rate(options, "--detector", other)
    for _ in range(3):  # time it again, for longer, before blaming the choice
        if auto < 0.8 * rival:
            auto = max(auto, rate(options, seconds=1))
    return f"{auto:.3g} {chosen[0]}" + (
        f" ({auto / rival:.0%} of the best)" if auto < 0.8 * rival else ""
    )


def main():
    print("e and s are the detector that auto chose. 0 means that no 256-bit frame was finished.")
    for code in ("133,171", "none"):
        print(f"\n| code {code} |", " | ".join(MODULATIONS), "|\n|" + "---|" * 9)
        for link in LINKS:
            options = f"--scheme {link} --code {code} --frame-bits 256"
            shift = 6 if code == "none" else 0
            cells = (
                cell(f"{options} --mod {mod} --snr {snr + shift}")
                for mod, snr in MODULATIONS.items()
            )
            print(f"| {link} |", " | ".join(cells), "|", flush=True)
    print("\n| pc 2x2 16qam, frame bits | K = 3 | K = 7 | K = 9 |\n|" + "---|" * 4)
    for bits in (64, 1024, 10000, 100000, 1000000):
        codes = (f"--code {code} --rate 1/2" for code in ("5,7", "133,171", "561,753"))
        rates = (
            rate(code, f"--snr 15 --frame-bits {bits}", seconds=1 + bits / 2e5) for code in codes
        )
        print(f"| {bits} |", " | ".join(f"{r:.3g}" for r in rates), "|", flush=True)


if __name__ == "__main__":
    main()
