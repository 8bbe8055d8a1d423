#!/usr/bin/python3
"""Writes training.npz: what a learned detector sees, the bits sent, and our LLRs."""

import numpy as np

import beamlink

FRAMES, SNRS_DB = 200, [10.0, 15.0, 20.0]
link = beamlink.Link(mod="16qam", code="nr-ldpc", frame_bits=512)
rng = np.random.default_rng(1)

parts = []
for snr_db in SNRS_DB:
    bits = rng.integers(2, size=(FRAMES, link.frame_bits))
    h = link.fading(FRAMES)
    x, v = link.transmit(bits, h)
    y = link.add_noise(h @ x, snr_db)
    llrs = link.detect(y, h @ v, snr_db)
    parts.append((y, h @ v, np.full(FRAMES, snr_db), link.encode(bits), llrs))

arrays = dict(zip(["y", "hv", "snr_db", "sent", "llrs"], map(np.concatenate, zip(*parts))))
np.savez("training.npz", **arrays)
for name, array in arrays.items():
    print(name, array.shape, array.dtype)
