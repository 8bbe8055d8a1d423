"""A base station and terminals that keep time as srsRAN's ZeroMQ radio does.

Each terminal sends pulses of its own power of two. The base sends back all that it hears, four
subframes later, with a beacon in the imaginary part. So a terminal knows to the sample when each
of its pulses must come back."""

import numpy as np
import zmq

SUBFRAME, AHEAD = 5760, 4
NOT_YET, EXACT, WRONG = range(3)


class Radio:
    """Its only clocks are its counts of samples. It never repeats a request."""

    def __init__(self, transmit_address, receive_address):
        context = zmq.Context()
        self.transmitter, self.receiver = context.socket(zmq.REP), context.socket(zmq.REQ)
        self.transmitter.bind(transmit_address)
        self.receiver.connect(receive_address)
        self.sent, self.read_count, self.unread = 0, 0, np.zeros(0, np.complex64)

    def answer(self, samples):
        self.transmitter.recv()
        self.transmitter.send(np.asarray(samples, np.complex64))
        self.sent += len(samples)

    def pad(self, count):
        if count > self.sent:
            self.answer(np.zeros(count - self.sent))

    def send_ahead(self, samples):
        """The answer to the subframe that was read last."""
        self.pad(self.read_count + (AHEAD - 1) * SUBFRAME)
        self.answer(samples)

    def read(self):
        self.read_count += SUBFRAME
        self.pad(self.read_count)
        while len(self.unread) < SUBFRAME:
            self.receiver.send(b"\xff")
            self.unread = np.append(self.unread, np.frombuffer(self.receiver.recv(), np.complex64))
        subframe, self.unread = np.split(self.unread, [SUBFRAME])
        return subframe


def base(addresses, subframes):
    radio = Radio(*addresses)
    while True:
        radio.send_ahead(radio.read().real + 1j)
        subframes.value += 1


def terminal(addresses, number, delay, seed, verdict):
    """The verdict is EXACT after three subframes whose echoes were all in their places."""
    radio, exact = Radio(*addresses), 0
    period = np.random.default_rng(seed).random(20 * SUBFRAME + 1) < 0.01

    def pulses(times):
        return period[times % len(period)]

    while True:
        times = radio.read_count + np.arange(SUBFRAME)
        heard = radio.read()
        radio.send_ahead(2**number * pulses(times + AHEAD * SUBFRAME))
        sent_at = times - AHEAD * SUBFRAME - 2 * delay
        if sent_at[0] < AHEAD * SUBFRAME or not heard.imag.all():
            continue
        if ((heard.real.astype(int) >> number & 1) != pulses(sent_at)).any():
            verdict.value = WRONG
        exact += 1
        if exact == 3 and verdict.value == NOT_YET:
            verdict.value = EXACT
