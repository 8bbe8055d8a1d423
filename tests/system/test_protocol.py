"""Peers that are wrong, or not allowed. Each talks only to a daemon that the test has started."""

import json
from pathlib import Path

import numpy as np
import pytest
import zmq

from harness import BUILD, beamlink, call, counts, refusal, run, wait_for

CONTROL, STATISTICS, WORKERS = range(3)


def settings(**options):
    return [{"name": name, "value": value} for name, value in options.items()]


def send(socket, wire, *more, protocol=1, **fields):
    socket.send_multipart([wire.Envelope(protocol=protocol, **fields).SerializeToString(), *more])


def answer(socket, wire):
    return wire.Envelope.FromString(socket.recv_multipart()[0])


def join(connect, wire, role, step):
    """Attaches as a worker, and returns once it has been given a batch."""
    socket = connect(zmq.DEALER, WORKERS)
    while True:
        send(socket, wire, hello={"role": role, "credit": 1, "name": "mock"})
        while socket.poll(200):
            message = answer(socket, wire)
            if message.HasField(step):
                return socket, message


def test_bad_requests_are_refused_and_logged_and_the_daemon_goes_on(link, wire, connect):
    socket = connect(zmq.DEALER, CONTROL)
    whole = wire.Envelope(
        protocol=1, start={"run": "a", "settings": settings(mod="qpsk")}
    ).SerializeToString()
    for parts in ([b""], [b"\xff" * 50], [whole[:-3]], [whole, b"", b""]):
        socket.send_multipart(parts)
        assert answer(socket, wire).HasField("refusal")
    for body, cause in [
        ({"protocol": 2, "survey": {}}, "protocol version mismatch"),
        ({}, "no body"),
        ({"hello": {"role": 1, "credit": 1}}, "clients' port"),
        ({"start": {"run": "../a"}}, "id"),
        ({"start": {"run": "a", "settings": settings(snr="0:0.01:99")}}, "at most 512"),
        ({"start": {"run": "a", "settings": settings(channel_file="h.npy")}}, "opens no"),
        (
            {
                "start": {
                    "run": "a",
                    "settings": settings(channel_digest="1:5"),
                    "matrices": bytes(32),
                }
            },
            "CRC",
        ),
        ({"start": {"run": "a", "resume_json": "{}"}}, "resume"),
        ({"carry": {"work": {"frames": 5000}}}, "4096"),
        ({"carry": {"work": {"frames": 1, "snr_db": float("nan")}}}, "SNR"),
        ({"carry": {"work": {"frames": 1, "payload": b"x"}}}, "payload"),
        ({"carry": {"work": {"frames": 4000, "settings": settings(frame_bits="1e6")}}}, "at most"),
    ]:
        send(socket, wire, ticket=7, **body)
        refused = answer(socket, wire)
        assert refused.ticket == 7 and cause in refused.refusal.text and cause in link.channel.log()
    socket.send(bytes(80 << 20))
    assert "over the limit" in answer(socket, wire).refusal.text
    socket.send(bytes(129 << 20))  # ZeroMQ drops this connection
    assert counts(run("--snr 12", link.route())) == counts(run("--snr 12"))


def test_queued_runs_are_limited(lab, wire, connect):
    lab.start_channel()
    socket = connect(zmq.DEALER, CONTROL)
    for number in [*range(64), 0]:
        send(socket, wire, start={"run": f"r{number}"})
        assert answer(socket, wire).report.state == wire.Report.RUNNING
    assert "limit" in refusal("run", lab.route(), status=1)


@pytest.mark.parametrize("fault", ["short", "not finite", "impossible count", "stale"])
def test_a_wrong_answer_never_reaches_the_counts(lab, wire, connect, fault):
    transmits = fault in ("short", "not finite")
    lab.start_channel()
    lab.start_worker("rx" if transmits else "tx")
    client = lab.start_client("run --snr 12 --frames 32 --format json")
    socket, job = join(
        connect, wire, *(("TRANSMITTER", "transmit") if transmits else ("RECEIVER", "receive"))
    )
    if transmits:
        samples = np.full(
            32 * 388 - (fault == "short"), np.nan if fault == "not finite" else 1, "<c8"
        )
        send(
            socket,
            wire,
            samples.tobytes(),
            ticket=job.ticket,
            done={"precoders": bytes(32 * 4 * 8)},
        )
    else:
        stale = fault == "stale"
        send(socket, wire, ticket=job.ticket + stale, done={"errors": [7 if stale else 1025] * 32})
    logged = {"short": "expected 99328 bytes", "impossible count": "more errors than bits"}.get(
        fault, fault
    )
    wait_for(lambda: logged in lab.channel.log())
    socket.close(linger=0)
    lab.start_worker("tx" if transmits else "rx")
    assert counts(json.loads(client.finish())) == counts(run("--snr 12 --frames 32"))


def test_a_batch_that_keeps_killing_workers_fails_its_run(lab, wire, connect):
    lab.start_channel()
    lab.start_worker("tx")
    client = lab.start_client("run --snr 12 --frames 32")
    for _ in range(6):
        join(connect, wire, "RECEIVER", "receive")[0].close(linger=0)
    client.finish(1)
    assert "has failed on a receiver 6 times" in client.log()


@pytest.fixture
def mock_daemon(lab, connect):
    """Binds one of a channel daemon's ports, in place of the daemon."""
    lab.start_channel().stop()
    context = zmq.Context()

    def bind(offset):
        socket = context.socket(zmq.ROUTER)
        socket.rcvtimeo = 20000
        socket.bind(f"tcp://127.0.0.1:{int(lab.address.split(':')[1]) + offset}")
        return socket

    yield bind
    context.destroy(linger=0)


def test_a_client_names_a_protocol_mismatch(lab, wire, mock_daemon):
    socket = mock_daemon(CONTROL)
    client = lab.start_client("status")
    socket.send_multipart(
        [socket.recv_multipart()[0], wire.Envelope(protocol=9).SerializeToString()]
    )
    client.finish(1)
    assert "protocol version mismatch" in client.log()


def test_a_receiver_refuses_bad_work_and_goes_on(lab, wire, mock_daemon):
    socket = mock_daemon(WORKERS)
    lab.start_worker("rx")
    peer = socket.recv_multipart()[0]

    def give(samples, **work):
        envelope = wire.Envelope(
            protocol=1, ticket=5, receive={"frames": 1, "matrices": bytes(32), **work}
        )
        socket.send_multipart([peer, envelope.SerializeToString(), samples])
        while (reply := wire.Envelope.FromString(socket.recv_multipart()[1])).HasField("hello"):
            socket.send_multipart([peer, wire.Envelope(protocol=1, welcome={}).SerializeToString()])
        return reply

    assert "expected 3104 bytes" in give(bytes(3000)).refusal.text
    assert "not finite" in give(np.full(388, np.inf, "<c8").tobytes()).refusal.text
    assert "nonsense" in give(bytes(3104), settings=settings(mod="nonsense")).refusal.text
    assert "4096" in give(bytes(3104), frames=0).refusal.text
    assert 400 < give(bytes(3104)).done.errors[0] < 624


def test_listening_beyond_loopback_needs_keys_or_insecure():
    message = call(BUILD / "bin/beamlink-channel", "--bind 0.0.0.0:0", status=2).stderr
    assert "--keys" in message and "--insecure" in message


def curve_options(path):
    key = dict(line.split() for line in Path(path).read_bytes().splitlines())
    return {
        "curve_publickey": key[b"public"],
        "curve_secretkey": key[b"secret"],
        "curve_serverkey": key[b"server"],
    }


def test_only_listed_keys_get_in_on_any_socket(lab, wire, connect):
    beamlink("keygen keys friend stranger")
    Path("keys/allowed/stranger.pub").unlink()
    assert beamlink("keygen keys stranger").stdout.startswith("kept")
    assert Path("keys/friend.key").stat().st_mode & 0o077 == 0
    lab.key = ["--key", "keys/friend.key"]
    lab.start_all("--keys keys")

    def knock(name, **key):
        control, statistics, workers = (
            connect(kind, port, **key)
            for port, kind in enumerate((zmq.DEALER, zmq.SUB, zmq.DEALER))
        )
        statistics.subscribe = b""
        for socket, body in (
            (control, {"start": {"run": name}}),
            (
                workers,
                {"hello": {"role": 1, "credit": 1, "name": name, "only": settings(mod="none")}},
            ),
        ):
            socket.sndtimeo = 100
            try:
                send(socket, wire, **body)
            except zmq.Again:  # it has been turned away already
                pass
        return control, statistics, workers

    outsiders = [*knock("keyless"), *knock("stranger", **curve_options("keys/stranger.key"))]
    assert all(socket.poll(20000) for socket in knock("friend", **curve_options("keys/friend.key")))
    assert "our key allowed" in refusal(
        "run --key keys/stranger.key --connect", lab.address, status=1
    )
    assert not any(socket.poll(0) for socket in outsiders)
    assert [r["id"] for r in lab.ask("status")["runs"]] == ["friend"]
    assert "keyless" not in lab.channel.log() and "stranger" not in lab.channel.log()
    assert "is not in keys/allowed" in lab.channel.log()
    assert counts(run("--snr 12", lab.route())) == counts(run("--snr 12"))
