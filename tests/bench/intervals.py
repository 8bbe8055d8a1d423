"""How often importance sampling's intervals hold the true rate, over 100 seeds at +-30%."""

import oracle
from coverage_study import study
from harness import SINGLE_BEAM, point

ONE_BEAM = [(2, 2, 20), (3, 3, 15), (4, 2, 16), (4, 4, 8), (8, 8, 4)]
CODED = [  # the frames of the long run that stands for the truth, and the link
    ("1e6", "--antennas 2x2 --snr 30"),
    ("4e6", "--antennas 4x4 --rate 4/5 --snr 14"),
    ("2e7", "--antennas 4x4 --rate 4/5 --snr 17"),
]


def show(name, options, truth):
    c = study(f"{options} --mod qpsk --precision 0.3 --max-frames 2e5", truth, 100)
    cells = (name, f"{truth:.1e}", c.covered, c.missed, c.flagged, c.false_bounds)
    print("|", " | ".join(map(str, cells)), f"| {c.mean_ratio:.2f} |", flush=True)


def main():
    print("| link | BER | covered | missed | flagged | bound too high | mean over truth |")
    print("|" + "---|" * 7)
    for nt, nr, snr in ONE_BEAM:
        options = f"{SINGLE_BEAM} --antennas {nt}x{nr} --snr {snr}"
        show(f"one beam {nt}x{nr}, {snr} dB", options, oracle.single_beam_qpsk(nt, nr, snr))
    for frames, link in CODED:
        options = f"{link} --frame-bits 256"
        long_run = point(options, "--mod qpsk --sampling importance --seed 0 --frames", frames)
        show(link, options, long_run["ber"])


if __name__ == "__main__":
    main()
