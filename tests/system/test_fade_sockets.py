"""`beamlink fade` between other radios, over ZeroMQ."""

import importlib.util
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import zmq

from harness import BUILD, HERE, needs, wait_for
from radio import CHANNEL, addresses_of, fade, noise


@pytest.fixture
def sockets():
    """Makes one for each of two antennas: bound to free ports, or at the addresses."""
    context, made = zmq.Context(), []

    def pair(kind, addresses=("tcp://127.0.0.1:*",) * 2, **options):
        for address in addresses:
            made.append(context.socket(kind))
            for name, value in {"rcvtimeo": 30000, "sndtimeo": 30000, **options}.items():
                setattr(made[-1], name, value)
            (made[-1].bind if kind in (zmq.PUSH, zmq.REP) else made[-1].connect)(address)
        return made[-2:]

    yield pair
    context.destroy(linger=0)


def where(pair):
    return [socket.last_endpoint.decode() for socket in pair]


def start(lab, inputs, kinds="pull push", options=CHANNEL):
    source, target = kinds.split()
    flags = [f"--input={source}:{address}" for address in inputs]
    flags += [f"--output={target}:tcp://127.0.0.1:0"] * 2
    process = lab.start(BUILD / "bin/beamlink", "fade", flags, options)
    return process, addresses_of(process, 2)


def pieces(samples, longest, seed=1):
    cuts = np.cumsum(
        np.random.default_rng(seed).integers(longest, size=4 * len(samples) // longest)
    )
    return np.split(samples, cuts[cuts < len(samples)])


def read(socket, count, request=None):
    got = b""
    while len(got) < 8 * count:
        if request:
            socket.send(request)
        got += socket.recv()
    return np.frombuffer(got, np.complex64)


def test_antennas_stay_aligned_whatever_their_messages(lab, sockets):
    sent = noise(2, 200000)
    writers = sockets(zmq.PUSH)
    process, addresses = start(lab, where(writers))
    readers = sockets(zmq.PULL, addresses)
    for writer, samples, longest in zip(writers, sent, (300, 70000)):  # all of one, then the other
        for piece in pieces(samples, longest):
            writer.send(piece)
    assert (np.stack([read(reader, 200000) for reader in readers]) == fade(sent, CHANNEL)[0]).all()
    assert process.stop() == 0 and "200000 samples" in process.output()


def test_srsran_s_handshake(lab, sockets):
    """Its transmitter answers one byte with a subframe, or with the zeros of a gap."""
    sent = noise(2, 23040 * 4)
    sent[:, 23040:46080] = 0
    writers = sockets(zmq.REP)
    _, addresses = start(lab, where(writers), "req rep")

    def transmit(writer, samples):
        for subframe in np.split(samples, 4):
            assert len(writer.recv()) == 1
            writer.send(subframe)

    with ThreadPoolExecutor(4) as pool:
        sending = pool.map(transmit, writers, sent)
        received = pool.map(
            lambda reader: read(reader, 23040 * 4, b"\xff"), sockets(zmq.REQ, addresses)
        )
        assert (np.stack(list(received)) == fade(sent, CHANNEL)[0]).all()
        list(sending)


@pytest.mark.thorough
def test_no_request_is_lost_while_fade_is_busy(lab, sockets):
    options = "--antennas 1x1 --profile etu --doppler 300 --sample-rate 30MHz --snr 10"
    ports = "--input /dev/zero --output rep:tcp://127.0.0.1:0"
    process = lab.start(BUILD / "bin/beamlink", "fade", ports, options)
    (reader,) = sockets(zmq.REQ, addresses_of(process, 1))
    assert len(read(reader, 4000000, struct.pack("<I", 30000))) >= 4000000


@pytest.mark.long
@pytest.mark.parametrize(
    "kinds,length,options",
    [
        ("pull push", 1, ""),
        ("req rep", 1, ""),
        ("pull push", 300, ""),
        ("req rep", 300, "--vector-length 300"),
    ],
)
def test_gnu_radio_gets_what_the_files_give(lab, kinds, length, options):
    needs(importlib.util.find_spec("gnuradio"), "GNU Radio: deploy/install-packages.sh radio")
    expected, _ = fade(noise(2, 300000), CHANNEL)
    flowgraph = [sys.executable, HERE / "flowgraph.py", kinds.split()[1], 300000, length]
    radio = lab.start(flowgraph, stdin=subprocess.PIPE)
    _, addresses = start(lab, radio.first_line().split(), kinds, f"{CHANNEL} {options}")
    radio.popen.communicate(" ".join(addresses).encode(), timeout=60)
    radio.finish()
    assert (np.stack([np.fromfile(f"gr{a}.cf32", np.complex64) for a in (0, 1)]) == expected).all()


def test_a_slow_reader_slows_the_writer_and_loses_nothing(lab, sockets):
    piece, count = noise(1, 30000)[0], 0
    writers = sockets(zmq.PUSH, sndhwm=2)
    _, addresses = start(lab, where(writers), options="--channel awgn")
    readers = sockets(zmq.PULL, addresses, rcvhwm=2)
    while all(writer.poll(1000 if count else 30000, zmq.POLLOUT) for writer in writers):
        count += 1
        assert count < 1000
        for writer in writers:
            writer.send(piece)
    with ThreadPoolExecutor(2) as pool:
        for received in pool.map(lambda reader: read(reader, count * len(piece)), readers):
            assert (received.reshape(count, -1) == piece).all()


@pytest.mark.parametrize("kind", [zmq.PUSH, zmq.REP], ids=["push", "rep"])
def test_a_writer_may_restart_in_the_middle_of_a_pair_of_messages(lab, sockets, kind):
    ramp = np.arange(1, 1001, dtype=np.complex64)
    writers = sockets(kind)
    inputs = where(writers)
    _, addresses = start(
        lab, inputs, "pull push" if kind == zmq.PUSH else "req push", "--channel awgn"
    )
    readers = sockets(zmq.PULL, addresses)

    def send(writers, lengths):
        for writer, length in zip(writers, lengths):
            assert kind == zmq.PUSH or writer.recv()
            writer.send(ramp[:length])

    send(writers, (1000, 600))
    for writer in writers:
        assert kind == zmq.PUSH or writer.recv()
        writer.close(linger=30000)
    assert (read(readers[0], 1000) == ramp).all()
    assert (read(readers[1], 1000) == np.where(ramp.real > 600, 0, ramp)).all()
    send(sockets(kind, inputs), (1000, 1000))
    assert all((read(reader, 1000) == ramp).all() for reader in readers)


def test_a_reader_may_restart_and_finds_the_antennas_in_step(lab, sockets):
    ramp = np.arange(1, 1001, dtype=np.complex64)
    writers = sockets(zmq.PUSH)
    process, addresses = start(lab, where(writers), "pull rep", "--channel awgn")
    for writer in writers:
        writer.send(ramp)
    readers = sockets(zmq.REQ, addresses)
    for reader, count in zip(readers, (300, 100)):
        assert (read(reader, count, struct.pack("<I", count)) == ramp[:count]).all()
    for reader in readers:
        reader.close()
    wait_for(lambda: "the reader has gone" in process.log())
    first, second = (read(reader, 900, b"\0") for reader in sockets(zmq.REQ, addresses))
    assert (second == ramp[100:]).all() and (first == np.where(second.real > 300, second, 0)).all()


TAGGED = b"\xf0\x5f\x01" + struct.pack("<QQ", 0, 0)


@pytest.mark.parametrize(
    "message,cause",
    [
        (bytes(12), "12 bytes"),
        (TAGGED + bytes(80), "tags"),
        (TAGGED[:11] + struct.pack("<Q", 1) + bytes(85), "tags"),
    ],
    ids=range(3),
)
def test_a_wrong_message_is_named_and_the_samples_before_it_are_kept(lab, sockets, message, cause):
    writer = sockets(zmq.PUSH)[0]
    process = lab.start(
        BUILD / "bin/beamlink", "fade --channel awgn --output o --input", where([writer])
    )
    like_tags = b"\xf0\x5f\x01\x3f" + bytes(76)
    writer.send(like_tags)
    writer.send(message)
    process.finish(1)
    assert cause in process.log() and where([writer])[0] in process.log()
    assert (np.fromfile("o", np.complex64) == np.frombuffer(like_tags, np.complex64)).all()


def test_files_go_out_whole_to_a_reader_that_comes_late(lab, sockets):
    expected, _ = fade(noise(2, 100000), CHANNEL)
    outputs = "--output tcp://127.0.0.1:0,tcp://127.0.0.1:0"
    process = lab.start(BUILD / "bin/beamlink", "fade --input tx0.cf32,tx1.cf32", outputs, CHANNEL)
    readers = sockets(zmq.PULL, addresses_of(process, 2))
    assert (np.stack([read(reader, 100000) for reader in readers]) == expected).all()
    process.finish()


def test_samples_wait_for_a_pulling_reader_that_restarts(lab, sockets):
    ramp = np.arange(1, 1001, dtype=np.complex64)
    writers = sockets(zmq.PUSH)
    process, addresses = start(lab, where(writers), options="--channel awgn")
    for restarts in (1, 2):
        for writer in writers:
            writer.send(restarts * ramp)
        readers = sockets(zmq.PULL, addresses)
        assert all((read(reader, 1000) == restarts * ramp).all() for reader in readers)
        for reader in readers:
            reader.close()
        wait_for(lambda: process.log().count("the reader has gone") == restarts)


def test_a_live_stream_of_integers_or_with_a_nan_goes_on(lab, sockets):
    writers = sockets(zmq.PUSH)
    process, addresses = start(lab, where(writers), options="--channel awgn --output-format cs16")
    readers = sockets(zmq.PULL, addresses)
    for value, expected in ((np.nan, 0), (0.5, 16384)):
        for writer in writers:
            writer.send(np.full(100, value, np.complex64))
        for reader in readers:
            assert list(np.frombuffer(reader.recv(), np.int16)) == [expected, 0] * 100
    assert process.stop() == 0 and "200 samples of the inputs were no numbers" in process.output()


def test_a_file_goes_out_in_whole_vectors(lab, sockets):
    noise(1, 100000).tofile("x.cf32")
    options = "--channel awgn --input x.cf32,x.cf32 --vector-length 48000"
    process = lab.start(BUILD / "bin/beamlink", "fade", options, ["--output=tcp://127.0.0.1:0"] * 2)
    for reader in sockets(zmq.PULL, addresses_of(process, 2)):
        messages = [np.frombuffer(reader.recv(), np.complex64) for _ in range(3)]
        assert (np.stack(messages).ravel() == np.pad(noise(1, 100000)[0], (0, 44000))).all()
    process.finish()


def test_it_says_that_the_way_back_needs_another_seed(lab, sockets):
    for options, says in (("--snr 9", True), ("--snr 9 --seed 2", False)):
        process, _ = start(lab, where(sockets(zmq.PUSH)), options=options)
        assert ("another --seed" in process.log()) == says
