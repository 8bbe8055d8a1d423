"""Importance sampling against exact values and against direct simulation, on all cores."""

import math

import oracle
from harness import SINGLE_BEAM, point, reference

WEIGHTED = "--sampling importance"
CODED = {  # SNRs for a BER near 1e-4 and near 1e-7
    "pc --antennas 2x2 --rate 2/3": (16, 24),
    "fp --antennas 2x2 --rate 2/3": (17, 25),
    "plain --antennas 2x2 --rate 1/2": (14, 22),
    "pc --antennas 4x4 --rate 4/5": (12.5, 15.7),
    "fp --antennas 4x4 --rate 4/5": (12.5, 15.7),
    "plain --antennas 4x4 --rate 1/2": (9, 13.5),
}


def compare(name, ours, value, standard_error=0.0):
    sigmas = (ours["ber"] - value) / math.hypot(ours["ber_standard_error"], standard_error)
    width = ours["ber_high"] / ours["ber"] - 1
    print(
        f"| {name} | {value:.3g} | {ours['ber']:.3g} +{width:.0%} |",
        f"{sigmas:+.1f} | {ours['seconds']:.1f} |",
        flush=True,
    )


def main():
    print(
        "| link | exact or direct | importance | standard errors apart | seconds |\n|" + "---|" * 5
    )
    rows = [
        (r["antennas"], r["mod"], r["snr_db"], float(r["ber"])) for r in reference("exact-ber.csv")
    ]
    for nt, nr, snr in ((4, 2, 16), (3, 3, 15), (8, 1, 16), (6, 6, 2), (8, 8, 0)):
        rows.append((f"{nt}x{nr}", "4qam", snr, oracle.single_beam_qpsk(nt, nr, snr)))
    for antennas, mod, snr, exact in rows:
        link = f"--antennas {antennas} --mod {mod} --snr {snr} --precision 0.2"
        ours = point(SINGLE_BEAM, WEIGHTED, link)
        compare(f"one beam {antennas} {mod} {snr} dB", ours, exact)
    for link, snrs in CODED.items():
        for snr in snrs:
            options = f"--scheme {link} --mod qpsk --frame-bits 256 --snr {snr}"
            direct = point(options, "--min-frame-errors 1000 --max-seconds 40")
            name = f"{link} {snr} dB ({direct['frame_errors']} failed directly)"
            weighted = point(options, WEIGHTED, "--max-seconds 40")
            compare(name, weighted, direct["ber"], direct["ber_standard_error"])

    deep = point("--snr 42 --precision 0.2", WEIGHTED)
    # A direct run needs about this many failed frames for the same precision, at any depth.
    direct = point("--snr 26 --precision 0.2")
    hours = direct["frame_errors"] / deep["fer"] * direct["seconds"] / direct["frames"] / 3600
    print(
        f"\npc 2x2 16qam at 42 dB: BER {deep['ber']:.2g} +-20%",
        f"in {deep['seconds']:.2f} s; directly {hours:.0f} h",
    )


if __name__ == "__main__":
    main()
