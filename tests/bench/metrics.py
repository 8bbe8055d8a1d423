"""What the l1 metric and zero forcing lose in dB at a BER of 1e-3, and gain in speed."""

import numpy as np

from harness import point, run

LINKS = {
    "pc 2x2, 16-QAM, rate 2/3": ("", 23),
    "pc 4x4, 16-QAM, rate 4/5": ("--antennas 4x4 --rate 4/5", 20),
    "fp 4x4, 16-QAM, rate 4/5": ("--scheme fp --antennas 4x4 --rate 4/5", 20),
}
TARGET = 1e-3


def crossing(options, snr):
    """Climbs in steps of 2 dB, and interpolates."""
    before = None
    while True:
        ber = run(options, "--min-frame-errors 1500 --snr", snr)["points"][0]["ber"]
        if ber < TARGET:
            return snr - 2 * np.log(TARGET / ber) / np.log(before / ber)
        before, snr = ber, snr + 2


def main():
    print("| link | receiver | SNR at BER 1e-3 | loss | Mbit/s on one thread |\n|" + "---|" * 5)
    for name, (link, snr) in LINKS.items():
        exact = None
        for receiver in ("--metric l2", "--metric l1", "--detector zf"):
            needed = crossing(f"{link} {receiver}", snr - 3)
            exact = exact or needed
            timing = f"--threads 1 --frames 1e12 --max-seconds 1 --snr {snr}"
            speed = max(point(link, receiver, timing)["mbit_per_s"] for _ in range(3))
            print(
                f"| {name} | `{receiver}` | {needed:.1f} dB |",
                f"{needed - exact:.1f} dB | {speed:.3g} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
