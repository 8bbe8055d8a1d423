"""A receiver of one's own: it joins the link, and decodes uncoded QPSK on a single beam.

In this directory, with the daemons of `beamlink up` running:

    /usr/bin/python3 stand_in_receiver.py 127.0.0.1:7700
    beamlink run --connect 127.0.0.1:7700 --scheme plain --streams 1 --mod qpsk --code none
"""

import sys
import time
from typing import Any

import numpy as np
import zmq

from protocol import wire

ONLY = {"scheme": "plain", "streams": "1", "mod": "4qam", "code": "none", "count-ops": "false"}
BLOCK = 32


def decode(work: Any, samples: bytes) -> bytes:
    bits = int({setting.name: setting.value for setting in work.settings}["frame-bits"])
    beams = np.frombuffer(work.matrices, "<c8").reshape(work.frames, -1)  # H V: [frame][antenna]
    by_frame = np.frombuffer(samples, "<c8").reshape(work.frames, -1)
    decoded = []
    for first in range(0, work.frames, BLOCK):
        block = slice(first, first + BLOCK)
        frames, antennas = beams[block].shape
        received = by_frame[block].reshape(-1, antennas, frames)  # [slot][antenna][frame]
        symbols = np.einsum("fa,saf->fs", beams[block].conj(), received)
        ones = np.stack([symbols.real > 0, symbols.imag > 0], axis=-1).reshape(frames, -1)
        decoded.append(np.packbits(ones[:, :bits], axis=1).tobytes())
    return b"".join(decoded)


def main(address: str) -> None:
    host, port = address.rsplit(":", 1)
    socket = zmq.Context().socket(zmq.DEALER)
    socket.connect(f"tcp://{host}:{int(port) + 2}")
    only = [{"name": name, "value": value} for name, value in ONLY.items()]
    hello = {"role": "RECEIVER", "name": "stand-in", "credit": 2, "only": only}
    greeted = 0.0
    while True:
        if time.monotonic() - greeted > 0.5:
            socket.send(wire.Envelope(protocol=1, hello=hello).SerializeToString())
            greeted = time.monotonic()
        if not socket.poll(100):
            continue
        parts = socket.recv_multipart()
        message = wire.Envelope.FromString(parts[0])
        if message.HasField("receive"):
            done = {"decoded": decode(message.receive, parts[1])}
            socket.send(
                wire.Envelope(protocol=1, ticket=message.ticket, done=done).SerializeToString()
            )
        elif message.HasField("refusal"):
            sys.exit(message.refusal.text)


if __name__ == "__main__":
    main(sys.argv[1])
