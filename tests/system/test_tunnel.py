"""IP traffic over the link, between network namespaces that the tests make."""

import hashlib
import json
import math
import os
import random
from pathlib import Path

import numpy as np
import pytest
import zmq

from harness import BUILD, ROOT, beamlink, call, needs, point, refusal, wait_for
from hosts import ADDRESSES, Hosts, can_make_hosts

LISTEN = f"""
import hashlib, socket
server = socket.create_server(("{ADDRESSES[1]}", 5000))
print("ready")
print(hashlib.sha256(server.accept()[0].makefile("rb").read()).hexdigest())
"""
SEND = f"""
import random, socket
with socket.create_connection(("{ADDRESSES[1]}", 5000)) as peer:
    peer.sendall(random.Random(1).randbytes(%d))
    peer.shutdown(socket.SHUT_WR)
    peer.recv(1)
"""
FLOOD = f"""
import socket, time
sender, end = socket.socket(type=socket.SOCK_DGRAM), time.monotonic() + %d
while time.monotonic() < end:
    for _ in range(%d):
        sender.sendto(bytes(%d), ("{ADDRESSES[1]}", 5000))
    time.sleep(0.01)
"""


@pytest.fixture
def hosts(lab):
    needs(can_make_hosts(), "root, and /dev/net/tun")
    return lambda *options: Hosts(lab, *options)


def test_ping_works_at_30_decibels_and_takes_the_air_time(hosts):
    pair = hosts("--snr 30 --sample-rate 100kHz")
    trips = pair.ping_in_turn(5, size=1000)
    frames, slots = math.ceil(1028 / 124), 194
    assert len(trips) == 5 and min(trips) >= 2 * frames * slots / 100
    pair.await_statistics()
    assert pair.total("delivered") == pair.total("delivered", 1) == 5
    assert pair.total("frames") - pair.total("retries") == 5 * frames
    assert pair.tunnel.stop() == 0


def test_harq_carries_pings_that_no_single_attempt_would(hosts):
    pair = hosts("--prbs 6 --antennas 1x1 --channel awgn --snr 5 --transmissions 4")
    assert len(pair.ping_in_turn(5)) == 5
    pair.await_statistics()
    assert pair.total("frames") == 2 * pair.total("retries") == 10


WALK = "--prbs 6 --subcarrier-spacing 15kHz --profile tdla30 --doppler 150 --adapt"


@pytest.mark.parametrize("attempts", ["--retries 15", "--transmissions 8"])
def test_a_tunnel_adapts_through_the_daemons(hosts, link, attempts):
    """The first frames fail often, until the outer loop has settled. So they get many attempts."""
    pair = hosts(WALK, "--snr 12", attempts, link.route())
    assert pair.answered(10, size=5000) == 10
    pair.await_statistics()
    latest = pair.seconds()[-1]["directions"][0]
    assert pair.total("frame_errors") > 0 and latest["streams"] in (1, 2) and latest["mcs"] > 5


@pytest.mark.parametrize("options", ["", "--snapshot-interval 0.1s"])
def test_a_tunnel_replays_paths(hosts, link, options):
    np.savez("p.npz", a=np.ones((9, 1, 1, 2)) * [1, 0.3j], tau=[0, 1e-7])
    pair = hosts("--prbs 4 --adapt --snr 12 --paths p.npz", options, link.route())
    assert pair.answered(5, size=2000) == 5


@pytest.mark.long
@pytest.mark.thorough
@pytest.mark.parametrize("harq", ["", "--transmissions 4"])
def test_the_goodput_follows_the_snr_as_a_runs_throughput_does(hosts, harq):
    steps = {4: 22, 9: 10, 14: -2}
    rows = (f"{end - 4.99},{snr}\n{end},{snr}\n" for end, snr in steps.items())
    Path("walk.csv").write_text("".join(rows).replace("-0.99", "0"))
    pair = hosts(WALK, harq, "--snr-trace walk.csv")
    pair.python(0, FLOOD % (15, 12, 1200)).finish()
    for end, snr in steps.items():
        seconds = [s["directions"][0] for s in pair.seconds() if abs(s["seconds"] - end + 1) < 1.5]
        expected = point(WALK, harq, "--frames 4800 --snr", snr)
        goodput = np.mean([second["goodput_mbit_per_s"] for second in seconds])
        assert goodput == pytest.approx(expected["throughput_mbit_per_s"], rel=0.1)
        assert seconds[-1]["mean_mcs"] == pytest.approx(expected["mean_mcs"], abs=1.5)


@pytest.mark.long
@pytest.mark.thorough
def test_tcp_keeps_flowing_down_to_the_lowest_mcs(hosts):
    Path("walk.csv").write_text("0,15\n5,-9.5\n")
    pair = hosts(WALK, "--transmissions 4 --queue 20 --snr-trace walk.csv")
    pair.python(1, LISTEN).first_line()
    pair.python(0, SEND % 10**7)
    wait_for(lambda: len(pair.seconds()) >= 12)
    seconds = [second["directions"][0] for second in pair.seconds()[1:12]]
    assert all(second["delivered"] > 0 for second in seconds) and seconds[-1]["mean_mcs"] < 1


def test_ping_gets_nothing_at_minus_5_decibels(hosts):
    pair = hosts("--snr -5 --retries 2")
    assert pair.ping("-c 10 -i 0.02 -W 0.5") == []
    pair.await_statistics()
    assert [pair.total(field) for field in ("delivered", "lost", "frames", "retries")] == [
        0,
        10,
        30,
        20,
    ]


def test_no_damaged_packet_is_delivered_and_frames_fail_as_in_a_run(hosts):
    """The packets are read off the device, before any checksum could hide the damage."""
    pair = hosts("--snr 12 --retries 0 --queue 1000")
    reader = pair.python(
        1,
        f"""
import socket
tap = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(3))
print("ready")
while True:
    packet, (_, _, kind, *_) = tap.recvfrom(2000)
    if kind != socket.PACKET_OUTGOING:
        print(packet[28:] == bytes(200) and packet[16:20] == socket.inet_aton("{ADDRESSES[1]}"))
""",
    )
    reader.first_line()
    pair.python(0, FLOOD % (2, 8, 200)).finish()
    pair.await_statistics()
    verdicts = reader.output().split()[1:]
    assert set(verdicts) == {"True"} and len(verdicts) <= pair.total("delivered") < pair.total(
        "lost"
    )
    frames, expected = pair.total("frames"), point("--snr 12 --frames 20000")["fer"]
    spread = math.sqrt(expected * (1 - expected) * (1 / frames + 1 / 20000))
    assert pair.total("frame_errors") / frames == pytest.approx(expected, abs=4.5 * spread)


def transfer(pair, size, meanwhile=lambda: None):
    listener = pair.python(1, LISTEN)
    listener.first_line()
    sender = pair.python(0, SEND % size)
    meanwhile()
    sender.finish()
    assert (
        listener.finish().split()[1] == hashlib.sha256(random.Random(1).randbytes(size)).hexdigest()
    )


@pytest.mark.long
def test_tcp_arrives_whole_through_deep_fades(hosts):
    pair = hosts("--antennas 1x1 --mod qpsk --snr 14 --doppler 20 --sample-rate 4MHz --retries 1")
    transfer(pair, 400000)
    pair.await_statistics()
    assert pair.total("lost") > 5


@pytest.mark.long
def test_tcp_arrives_whole_through_killed_daemons(hosts, link, connect, wire):
    statistics = connect(zmq.SUB, 1, subscribe=b"tunnel/")
    pair = hosts(
        "--ofdm wifi20 --subcarrier-spacing 30kHz --profile tgn-d --pilots 2 --doppler 5",
        "--csi-delay 2ms --snr 30",
        link.route(),
    )

    def kill_each():
        wait_for(lambda: pair.total("delivered") > 10)
        link.rx.kill()
        link.start_worker("rx")
        link.channel.kill()
        link.start_channel()

    transfer(pair, 800000, kill_each)
    assert wait_for(lambda: "cannot keep up" in pair.tunnel.log())
    topic, envelope = statistics.recv_multipart()
    published = json.loads(wire.Envelope.FromString(envelope).tunnel.json)
    assert topic.decode() == f"tunnel/{pair.seconds()[0]['id']}/" and published["snr_db"] == 30


@pytest.mark.long
def test_overload_is_dropped_at_the_queue_and_the_rate_is_the_link_s(hosts):
    pair = hosts("--snr 40")
    pair.python(0, FLOOD % (1, 300, 1400)).finish()
    before = pair.tunnel.megabytes()
    pair.python(0, FLOOD % (3, 300, 1400)).finish()
    assert pair.tunnel.megabytes() < before + 1 and pair.total("dropped") > 10000
    assert pair.total("frames") * 194e-6 < pair.seconds()[-1]["seconds"] + 0.01
    pair.await_statistics()
    frames_in_a_packet, packets_a_second = 12, 1 / (12 * 194e-6)
    sent_once = pair.total("frames") - pair.total("retries")
    assert pair.total("delivered") == sent_once / frames_in_a_packet > 2 * packets_a_second


@pytest.mark.long
def test_it_says_when_the_cpu_cannot_keep_up(hosts):
    pair = hosts("--antennas 4x4 --mod 256qam --snr 25 --sample-rate 1000MHz")
    pair.python(0, FLOOD % (2, 100, 1400)).finish()
    wait_for(lambda: "the CPU cannot keep up" in pair.tunnel.log())
    assert not all(second["directions"][0]["keeps_up"] for second in pair.seconds())


@pytest.mark.long
def test_a_trace_walks_into_coverage(hosts):
    Path("walk.csv").write_text(
        "A walk\nSNR (dB);time (ms)\n-10;0\n-10,0;4500\n40;5500\n", "utf-16"
    )
    pair = hosts("--snr-trace walk.csv")
    pair.start(0, "ping -i 0.05 -w 30", ADDRESSES[1])
    wait_for(lambda: len(pair.seconds()) >= 7)
    outside = [s["directions"][0] for s in pair.seconds() if s["seconds"] < 4.5]
    inside = [s["directions"][0] for s in pair.seconds() if s["seconds"] > 6.5]
    assert sum(d["lost"] for d in outside) > 0 and not any(d["delivered"] for d in outside)
    assert sum(d["delivered"] for d in inside) > 0 and not any(d["lost"] for d in inside)
    for second in pair.seconds():
        assert second["snr_db"] == pytest.approx(
            min(max(50 * (second["seconds"] - 4.7), -10), 40), abs=0.1
        )


def test_packets_for_a_device_that_is_down_are_no_loss(hosts):
    pair = hosts("--snr 60")
    call("ip -n", pair.names[1], "link set", pair.names[1], "down")
    assert pair.ping("-c 3 -i 0.02 -W 0.2") == []
    pair.await_statistics()
    assert pair.total("refused") == 3 and pair.total("dropped") == 0
    assert {second["directions"][0]["loss"] for second in pair.seconds()} == {0, None}


def test_a_lasting_device_in_another_namespace_is_named_and_can_be_used(hosts):
    pair = hosts()
    space, here, there = pair.names[1], f"{pair.names[0]}x", f"{pair.names[1]}x"
    call("ip -n", space, "tuntap add", there, "mode tun")
    told = beamlink("tunnel --seconds 0.1 --devices", f"{here},{there}").stderr
    assert f"made the new device {there}" in told and f"name it {space}/{there}" in told
    told = beamlink("tunnel --seconds 0.1 --devices", f"{here},{space}/{there}").stderr
    assert f"attached to the existing device {there}" in told and "warning" not in told


def test_a_deleted_device_ends_it(hosts):
    pair = hosts()
    call("ip -n", pair.names[1], "link delete", pair.names[1])
    pair.tunnel.finish(1)
    assert "was deleted" in pair.tunnel.log()


def test_without_the_privilege_it_says_what_is_needed():
    drop = "setpriv --bounding-set -net_admin" if os.geteuid() == 0 else ""
    assert "NET_ADMIN" in call(drop, BUILD / "bin/beamlink", "tunnel --seconds 1", status=1).stderr


@pytest.mark.parametrize(
    "options,cause",
    [
        ("--devices bl0", "two different names"),
        ("--devices a,a", "two different names"),
        ("--snr 3,6", "one SNR"),
        ("--snr 3 --snr-trace t", "not both"),
        ("--snr-trace t", "line 2: the time goes back"),
        ("--trace-columns 1,2", "needs --snr-trace"),
        ("--frame-bits 32", "at least 40"),
        ("--sampling importance", "does not apply"),
        ("--ofdm wifi20 --sample-rate 1MHz", "2e+07"),
        ("--channel awgn --doppler 5", "--doppler"),
        ("--csi-delay 1ms", "--doppler"),
        ("--frames 9", "unknown option"),
    ],
)
def test_what_cannot_be_meant_is_refused(options, cause):
    Path("t").write_text("2 10\n1 10\n")
    assert cause in refusal("tunnel --seconds 1", options)


@pytest.mark.long
@pytest.mark.thorough
def test_the_script_shows_two_hosts_talking():
    needs(can_make_hosts(), "root, and /dev/net/tun")
    printed = call(ROOT / "deploy/two-hosts.sh").stdout
    assert "bytes from 10.77.0.2" in printed and "receiver" in printed and "SNR  22.0 dB" in printed


@pytest.mark.long
@pytest.mark.thorough
def test_the_script_goes_on_to_tcp_when_its_pings_are_lost():
    needs(can_make_hosts(), "root, and /dev/net/tun")
    Path("late.csv").write_text("0,-10\n4,-10\n4,30\n")
    printed = call(ROOT / "deploy/two-hosts.sh", "--snr-trace late.csv").stdout
    assert "No ping came back" in printed and "receiver" in printed


@pytest.mark.long
@pytest.mark.parametrize("paths", ["", "--subcarriers 16 --taps 0,-3"], ids=["flat", "ofdm"])
def test_fading_in_time_has_a_run_s_error_rate_here_and_on_the_daemons(link, paths):
    """`send` takes the tunnel's link, and needs no device. Here frames are nearly independent."""
    options = f"--snr 17 --doppler 50 --csi-delay 2ms --frame-bits 256 {paths}"
    Path("data").write_bytes(bytes(32 * 20000))
    for output, route in ("here", ""), ("there", link.route()):
        beamlink("send data --frame-seconds 47ms", options, "--output", output, route)
    assert Path("here").read_bytes() == Path("there").read_bytes()
    measured = np.fromfile("here", np.uint8).reshape(-1, 32).any(axis=1).mean()
    expected = point(options, "--frames 20000")["fer"]
    assert measured == pytest.approx(
        expected, abs=4 * math.sqrt(2 * expected * (1 - expected) / 20000)
    )
    assert "independent frames" in refusal("run --frame-seconds 1", options)
