#!/usr/bin/python3
"""GNU Radio flowgraphs for `beamlink fade` at 1 MHz: a sender of a tone, and a receiver of tones.

    gnu_radio.py send 50e3 tcp://127.0.0.1:5000
    gnu_radio.py receive 50e3,-120e3 tcp://127.0.0.1:5002

The receiver prints each tone's power in dB, for each block of samples.
"""

import sys
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr, zeromq

RATE, BLOCK = 1e6, 65536
SAMPLE = gr.sizeof_gr_complex
TIMEOUT_MS, PASS_TAGS = 100, False


class ToneMeter(gr.sync_block):  # type: ignore[misc]
    def __init__(self, frequencies: list[float]) -> None:
        super().__init__("tone meter", [(np.complex64, BLOCK)], None)
        self.tones = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(BLOCK)) / RATE)

    def work(self, inputs: Any, outputs: Any) -> int:
        amplitudes = np.mean(self.tones * inputs[0][0], axis=1)
        print(*(f"{20 * np.log10(abs(each) + 1e-10):6.1f}" for each in amplitudes), flush=True)
        return 1


def sender(frequency: float, address: str) -> list[Any]:
    tone = analog.sig_source_c(RATE, analog.GR_COS_WAVE, frequency, 1)
    sink = zeromq.push_sink(SAMPLE, 1, address, TIMEOUT_MS, PASS_TAGS, 4)
    print(sink.last_endpoint(), flush=True)
    return [tone, blocks.throttle(SAMPLE, RATE), sink]


def receiver(frequencies: list[float], address: str) -> list[Any]:
    source = zeromq.pull_source(SAMPLE, 1, address, TIMEOUT_MS, PASS_TAGS, 4)
    throttle = blocks.throttle(SAMPLE, RATE)
    return [source, throttle, blocks.stream_to_vector(SAMPLE, BLOCK), ToneMeter(frequencies)]


role, hertz, where = sys.argv[1:]
tones = [float(each) for each in hertz.split(",")]
chain = sender(tones[0], where) if role == "send" else receiver(tones, where)
graph = gr.top_block()
graph.connect(*chain)
graph.run()
