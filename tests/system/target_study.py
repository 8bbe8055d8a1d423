"""How often a target's interval holds the true SNR, over many seeds. As a program, it prints the
table in docs/studies/intervals.md."""

from scipy import optimize

import oracle
from harness import SINGLE_BEAM, run

# The options, the target, and the exact rate at an SNR in dB.
CASES = {
    "2x2 Rayleigh, BER 1e-3": (
        "--target-ber 1e-3",
        lambda snr: oracle.single_beam_qpsk(2, 2, snr) - 1e-3,
    ),
    "1x1 Rayleigh, BER 1e-2": (
        "--antennas 1x1 --target-ber 1e-2",
        lambda snr: oracle.single_beam_qpsk(1, 1, snr) - 1e-2,
    ),
    "2x2 Rayleigh, BER 1e-9, importance sampling": (
        "--target-ber 1e-9 --sampling importance --precision 0.2",
        lambda snr: oracle.single_beam_qpsk(2, 2, snr) - 1e-9,
    ),
    "AWGN, BER 1e-4": (
        "--antennas 1x1 --channel awgn --target-ber 1e-4",
        lambda snr: oracle.q(10 ** (snr / 20)) - 1e-4,
    ),
    "AWGN, BER 0.2": (
        "--antennas 1x1 --channel awgn --target-ber 0.2 --precision 0.02",
        lambda snr: oracle.q(10 ** (snr / 20)) - 0.2,
    ),
    "AWGN, FER 0.1": (
        "--antennas 1x1 --channel awgn --target-fer 0.1",
        lambda snr: 0.9 - (1 - oracle.q(10 ** (snr / 20))) ** 128,
    ),
    "AWGN, FER 0.9": (
        "--antennas 1x1 --channel awgn --target-fer 0.9 --precision 0.01",
        lambda snr: 0.1 - (1 - oracle.q(10 ** (snr / 20))) ** 128,
    ),
}


def study(case, seeds):
    """The searches that covered the truth, and the share of all frames that were spent where the
    rate is within a factor of 1.5 of the target."""
    options, excess = CASES[case]
    truth = optimize.brentq(excess, -10, 40)
    link = f"{SINGLE_BEAM} --mod qpsk --frame-bits 128 --threads 1 {options}"
    curves = run(link, f"--sweep seed=1:{seeds}")["curves"]
    targets = [curve["target"] for curve in curves]
    assert all(target["state"] == "found" for target in targets)
    points = [point for curve in curves for point in curve["points"]]
    rate, metric = targets[0]["rate"], targets[0]["metric"]
    near = sum(p["frames"] for p in points if rate / 1.5 < p[metric] < rate * 1.5)
    covered = sum(target["snr_low"] <= truth <= target["snr_high"] for target in targets)
    return covered, near / sum(point["frames"] for point in points)


if __name__ == "__main__":
    for name in CASES:
        count = 100 if "importance" in name else 400
        covered, near = study(name, count)
        print(f"| {name} | {covered} of {count} | {near:.0%} |")
