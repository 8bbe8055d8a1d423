"""Prints, as CSV for `beamlink plot`, how often a channel cannot carry a rate at all.

    outage.py H.npy BITS SNR_DB...

The streams have equal power and Gaussian symbols. With subcarriers, one code spans them all.
"""

import sys

import numpy as np


def main(path: str, bits: str, *snrs_db: str) -> None:
    h = np.load(path)
    gains = np.linalg.svd(h, compute_uv=False) ** 2
    streams = gains.shape[-1]
    print("name,snr_db,fer")
    for snr_db in snrs_db:
        each = np.log2(1 + gains * 10 ** (float(snr_db) / 10) / streams)
        outages = streams * each.reshape(len(h), -1).mean(axis=1) < float(bits)
        if outages.sum() >= 10:
            print(f"outage,{snr_db},{outages.mean()}")


if __name__ == "__main__":
    main(*sys.argv[1:])
