#!/usr/bin/python3
"""A detector of one's own against Beamlink's, in an otherwise unchanged link: detectors.png"""

from collections.abc import Callable
from typing import Any

import numpy as np

import beamlink

OPTIONS: dict[str, Any] = {"scheme": "fp", "mod": "16qam", "frame_bits": 256}
link = beamlink.Link(**OPTIONS)
rng = np.random.default_rng(1)


def zero_forcing(y: Any, hv: Any, snr_db: float) -> Any:
    """Inverts the channel and the precoding, and then treats each symbol alone."""
    inverse = np.linalg.inv(hv @ link.dispersion[0])
    symbols = (inverse @ y).swapaxes(1, 2)  # [frame][slot][stream], the order sent
    noise = link.noise_variance(snr_db) * (abs(inverse) ** 2).sum(axis=2)
    misses = abs(symbols[..., None] - link.constellation) ** 2 / noise[:, None, :, None]
    labels = np.arange(len(link.constellation))
    llrs = []
    for place in reversed(range(link.symbol_bits)):
        is_one = (labels >> place) & 1 == 1
        llrs.append(misses[..., is_one].min(axis=-1) - misses[..., ~is_one].min(axis=-1))
    return np.stack(llrs, axis=-1).reshape(len(y), -1)


def curve(name: str, detect: Callable[[Any, Any, float], Any]) -> beamlink.Result:
    def chain(frames: int, snr_db: float) -> Any:
        bits = rng.integers(2, size=(frames, link.frame_bits))
        h = link.fading(frames)
        x, v = link.transmit(bits, h)
        y = link.add_noise(h @ x, snr_db)
        return link.decode(detect(y, h @ v, snr_db)) != bits

    return beamlink.measure(chain, snr="12:3:24", name=name, **OPTIONS)


result = curve("Beamlink's detector", link.detect) + curve("zero forcing", zero_forcing)
print(result)
result.plot("detectors.png")
