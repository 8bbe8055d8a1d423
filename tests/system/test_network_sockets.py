"""Radios that come and go on one air, and the commands that steer it."""

import importlib.util
import itertools
import json
import multiprocessing
import os
import random
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import zmq

import srsran_mock
from harness import BUILD, ROOT, beamlink, needs, refusal, wait_for
from radio import addresses_of, noise

ANY = "tcp://127.0.0.1:0"
DELAYS = [0, 29, 1728]


def start(lab, text, outputs, options=""):
    Path("n.ini").write_text(f"sample-rate = 5.76MHz\nchannel = awgn\n{text}")
    process = lab.start(BUILD / "bin/beamlink", "fade n.ini --format json", options)
    return process, addresses_of(process, outputs)


def reports(process):
    return [json.loads(line) for line in process.output().split("\n")[:-1]]


def control_of(process):
    wait_for(lambda: "taking commands" in process.log())
    return ["--control", process.log().split("taking commands")[1].split("\n")[0].split()[-1]]


def steer(process, *command):
    return json.loads(beamlink("steer --format json", control_of(process), *command).stdout)


@pytest.fixture
def context():
    context = zmq.Context()
    context.rcvtimeo = context.sndtimeo = 30000
    yield context
    context.destroy(linger=0)


def bind(context, kind, address="tcp://127.0.0.1:*"):
    socket = context.socket(kind)
    socket.bind(address)
    return socket, socket.last_endpoint.decode()


def connect(context, kind, address):
    socket = context.socket(kind)
    socket.connect(address)
    return socket


def read(socket, count):
    got = b""
    while len(got) < 8 * count:
        got += socket.recv()
    return np.frombuffer(got, np.complex64)


class Cell:
    """Radio 3 is the base. Each radio is a process of its own, so that it can be killed."""

    def __init__(self, lab):
        inputs = [f"ipc://radio-{number}" for number in range(4)]
        text = "".join(
            f"[radio r{number}]\ninput = req:{address}\noutput = rep:{ANY}\n"
            for number, address in enumerate(inputs)
        )
        text += "".join(f"[link r3 r{n}]\ndelay = {d / 5.76}us\n" for n, d in enumerate(DELAYS))
        self.fade, outputs = start(lab, text, 4)
        self.addresses, self.radios = list(zip(inputs, outputs)), {}
        self.values = [multiprocessing.RawValue("i") for _ in range(4)]
        self.seeds = itertools.count()
        lab.own(self)

    def start(self, number):
        self.values[number].value = 0
        work, more = srsran_mock.base, ()
        if number < 3:
            work, more = srsran_mock.terminal, (number, DELAYS[number], next(self.seeds))
        arguments = self.addresses[number], *more, self.values[number]
        self.radios[number] = multiprocessing.Process(target=work, args=arguments, daemon=True)
        self.radios[number].start()

    def kill(self, number):
        radio = self.radios.pop(number)
        radio.kill(), radio.join()
        assert number == 3 or self.values[number].value != srsran_mock.WRONG

    def await_exact(self, *numbers):
        for number in numbers:
            assert wait_for(lambda: self.values[number].value) == srsran_mock.EXACT

    def await_base(self):
        before = self.values[3].value
        wait_for(lambda: self.values[3].value > before + 20)

    def close(self):
        for radio in self.radios.values():
            radio.kill(), radio.join()


@pytest.mark.parametrize("order", [(3, 0, 1, 2), (2, 1, 0, 3), (1, 3, 2, 0)])
def test_srsran_s_radios_start_in_any_order(lab, order):
    cell = Cell(lab)
    for number in order:
        cell.start(number)
        wait_for(lambda: f"r{number} has joined" in cell.fade.log())
    cell.await_exact(0, 1, 2)


@pytest.mark.parametrize(
    "restarts", [10, pytest.param(100, marks=[pytest.mark.thorough, pytest.mark.long])]
)
def test_terminals_are_killed_and_come_back_exact_to_the_sample(lab, restarts):
    cell, chance = Cell(lab), random.Random(1)
    for number in range(4):
        cell.start(number)
    for _ in range(restarts):
        number = chance.randrange(3)
        cell.kill(number)
        if chance.random() < 0.5:
            cell.await_base()
        if chance.random() < 0.3:  # a life that ends while it connects
            cell.start(number), time.sleep(chance.uniform(0, 0.15)), cell.kill(number)
        cell.start(number)
        cell.await_exact(number)
    cell.await_exact(0, 1, 2)
    cell.await_base()


def test_a_slow_radio_holds_the_clock_and_is_named(lab):
    cell = Cell(lab)
    for number in (3, 1):
        cell.start(number)
    cell.await_exact(1)
    os.kill(cell.radios[1].pid, signal.SIGSTOP)
    report = wait_for(lambda: [r for r in reports(cell.fade) if r["speed"] == 0])[0]
    assert report["holder"] == "r1" and report["radios"][3]["held_share"] == 0
    assert [radio["present"] for radio in report["radios"]] == [False, True, False, True]
    os.kill(cell.radios[1].pid, signal.SIGCONT)
    cell.await_base()
    cell.kill(1)


def test_an_absent_radio_holds_up_no_file_unless_it_is_waited_for(lab, context):
    x = noise(1, 100000)[0]
    x.tofile("x.cf32")
    text = "[radio a]\ninput = x.cf32\n[radio b]\noutput = y.cf32\n[link a b]\n[link a c]\n"
    text += f"[radio c]\noutput = {ANY}\n"
    Path("n.ini").write_text(f"sample-rate = 1MHz\nchannel = awgn\n{text}")
    beamlink("fade n.ini")
    assert (np.fromfile("y.cf32", np.complex64) == x).all()
    process, (address,) = start(lab, text + "wait = true", 1)
    assert (read(connect(context, zmq.PULL, address), 100000) == x).all()
    process.finish()


def test_the_clock_stands_while_no_program_is_there_and_a_short_burst_is_heard(lab, context):
    text = "[radio a]\ninput = ipc://a\n[radio b]\noutput = y.cf32\n[link a b]\n"
    Path("n.ini").write_text(f"sample-rate = 1MHz\nchannel = awgn\n{text}")
    process = lab.start(BUILD / "bin/beamlink", "fade n.ini --control 127.0.0.1:0")
    x = noise(3, 5000)
    for burst, samples in enumerate(x):
        assert steer(process)["samples"] == 5000 * burst
        sender, _ = bind(context, zmq.PUSH, "ipc://a")
        sender.send(samples), sender.close(linger=30000)
        wait_for(lambda: process.log().count("a has gone") == burst + 1)
    assert process.stop() == 0 and (np.fromfile("y.cf32", np.complex64) == x.ravel()).all()


def test_a_radio_joins_only_with_all_its_sockets_and_says_which_is_missing(lab, context):
    _, address = sender = bind(context, zmq.PUSH)
    text = f"[radio a]\ninput = {address}\noutput = {ANY}\n[link a to a]\n"
    process, (output,) = start(lab, text, 1)
    sender[0].send(np.ones(10, np.complex64))
    wait_for(lambda: f"joins once {ANY} has a peer" in process.log())
    assert (read(connect(context, zmq.PULL, output), 10) == 1).all()


def test_sub_and_pub(lab, context):
    publisher, address = bind(context, zmq.XPUB)
    text = f"[radio a]\ninput = sub:{address}\n[radio b]\noutput = pub:{ANY}\n"
    text += "[link a b]\ngain = 20\n"
    _, (output,) = start(lab, text, 1)
    assert publisher.recv() == b"\1"
    readers = [connect(context, zmq.SUB, output) for _ in range(2)]
    for reader in readers:
        reader.subscribe(b"")
        while not reader.poll(50):
            publisher.send(np.ones(100, np.complex64))
        assert (read(reader, 100) == 10).all()


def test_commands_change_a_link_and_a_radio_without_a_jump(lab, context):
    sender, address = bind(context, zmq.PUSH)
    text = f"[radio a]\ninput = {address}\n[radio b]\noutput = {ANY}\n[link a b]\n"
    text += "channel = rayleigh\nfrequency-shift = 100\n"
    process, (output,) = start(lab, text, 1, "--control 127.0.0.1:0")
    reader = connect(context, zmq.PULL, output)
    wait_for(lambda: process.log().count("has joined") == 2)

    def after(*command):
        report = steer(process, *command)
        sender.send(np.ones(57600, np.complex64))
        return read(reader, 57600), report

    first, _ = after()
    second, report = after("link b a --frequency-shift -300Hz --delay 1ms --gain -20dB --over 10ms")
    assert abs(second) == pytest.approx(abs(first) * np.geomspace(1, 0.1, 57600), rel=0.01)
    third, report = after("link a to b --doppler 200")
    assert np.std(abs(third)) > 0.01 and abs(np.diff(np.r_[first, second[:9]])).max() < 0.01
    assert abs(third[0] - second[-1]) < 1e-3
    settings = [report["links"][0][key] for key in ("gain_db", "delay_seconds", "doppler_hz")]
    assert settings == pytest.approx([-20, 1e-3, 200])
    noisy, _ = after("radio b --noise-power 20")
    assert np.var(noisy) == pytest.approx(100, rel=0.03)
    assert np.var(after("radio b --noise-power off")[0]) < 0.1
    for command, cause in {
        "link a c --gain 1": "no radio 'c'",
        "link b to a --gain 1": "no link leads from b to a",
        "link a b": "nothing to change",
        "link a b --gain 1 --delay 0.5s": "--longest-delay",
        "link a b --noise-power 1": "belongs to a radio",
        "radio a --noise-power 1": "has no output",
        "--gain 1": "expected 'radio NAME'",
    }.items():
        assert cause in refusal("steer", control_of(process), command)
    assert steer(process)["links"][0]["gain_db"] == -20
    assert "takes only steer" in refusal("status --connect", control_of(process)[1], status=1)


def test_with_keys_only_an_allowed_key_may_steer(lab):
    beamlink("keygen keys"), beamlink("keygen others")
    flags = f"--input ipc://a --output {ANY} --sample-rate 1MHz --control 127.0.0.1:0 --keys keys"
    process = lab.start(BUILD / "bin/beamlink", "fade", flags)
    command = "link input output --gain -3"
    for key in ("", "--key others/client.key"):
        assert "key" in refusal("steer", control_of(process), command, key, status=1)
    assert steer(process, "--key keys/client.key")["links"][0]["gain_db"] == 0
    assert steer(process, command, "--key keys/client.key")["links"][0]["gain_db"] == -3


def test_the_scenario_for_srsran_starts(lab):
    text = (ROOT / "deploy/scenarios/networks/srsran.ini").read_text()
    Path("n.ini").write_text(text.replace("tcp://127.0.0.1:", "ipc://"))
    process = lab.start(BUILD / "bin/beamlink", "fade n.ini --control 127.0.0.1:0")
    assert [link["gain_db"] for link in steer(process)["links"]] == [0, 0, -12, -12]


@pytest.mark.long
def test_gnu_radio_s_senders_collide_and_one_fades_out_on_command(lab):
    needs(importlib.util.find_spec("gnuradio"), "GNU Radio: deploy/install-packages.sh radio")
    flowgraph = [sys.executable, ROOT / "client/examples/gnu_radio.py"]
    senders = [lab.start(flowgraph, "send", hertz, "tcp://127.0.0.1:*") for hertz in (50e3, -120e3)]
    text = "".join(f"[radio {n}]\ninput = {s.first_line()}\n" for n, s in zip("ab", senders))
    text += f"[radio c]\noutput = {ANY}\n[link a c]\n[link b c]\ngain = -6\n"
    options = "--sample-rate 1MHz --noise-power -30 --control 127.0.0.1:0"
    process, (output,) = start(lab, text, 1, options)
    receiver = lab.start(flowgraph, "receive 50e3,-120e3", output)

    def has_heard(decibels):
        lines = receiver.output().split("\n")[-2:-1]
        return lines and [float(x) for x in lines[0].split()] == pytest.approx(decibels, abs=0.3)

    wait_for(lambda: has_heard([0, -6]))
    steer(process, "link a c --gain -30dB --over 1s")
    wait_for(lambda: has_heard([-30, -6]))
    levels = [float(line.split()[0]) for line in receiver.output().splitlines()]
    assert sum(-27 < level < -3 for level in levels) >= 5
