#!/usr/bin/python3
"""The throughput of a scheme of one's own beside 5G's, in the same slot: schemes.png

The scheme needs only one phase shifter for each antenna: it sends a single beam for the whole band,
with the same amplitude on every antenna.
"""

from typing import Any

import numpy as np

import beamlink

SLOT: dict[str, Any] = {"prbs": 12, "mcs": 16, "streams": 1, "profile": "tdla30"}
CURVE: dict[str, Any] = {"snr": "-2:2:14", "frames": 640}
link = beamlink.Link(antennas="4x2", **SLOT)
rng = np.random.default_rng(1)


def phase_only_beam(h: Any) -> Any:
    """From h as [frame][subcarrier][Nr][Nt], one beam of unit power for each frame."""
    covariance = np.einsum("fkri,fkrj->fij", h.conj(), h)
    strongest = np.linalg.eigh(covariance)[1][..., -1]
    return np.exp(1j * np.angle(strongest)) / np.sqrt(link.tx_antennas)


def chain(frames: int, snr_db: float) -> Any:
    bits = rng.integers(2, size=(frames, link.frame_bits))
    h = link.fading(frames)
    # The transmitter beams along the rows of the channel that it is given, so give it our beam.
    steering = np.broadcast_to(phase_only_beam(h).conj()[:, None, None, :], h.shape)
    x, _ = link.transmit(bits, steering)
    y = link.add_noise(link.propagate(x, h), snr_db)
    return link.decode(link.detect(y, None, snr_db)) != bits  # None: estimate H V from the DM-RS


result = (
    beamlink.measure(chain, name="one phase-only beam", **link.options, **CURVE)
    + beamlink.run(name="5G's codebook", antennas="4x2", feedback_codebook="nr", **SLOT, **CURVE)
    + beamlink.run(name="5G, one antenna", antennas="1x2", scheme="multiplexing", **SLOT, **CURVE)
    + beamlink.run(name="ideal beams", antennas="4x2", **SLOT, **CURVE)
)
print(result)
result.save("schemes.json")
result.plot("schemes.png", y="throughput")
