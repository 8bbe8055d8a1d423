#!/usr/bin/python3
"""Measures two schemes, prints their table, and draws them in curve.png."""

import beamlink

result = beamlink.run(mod="qpsk", snr=range(3, 16, 3), sweep={"scheme": ["pc", "plain"]})
print(result)
result.plot("curve.png")
