"""Runs the programs as a user would. Every process is on loopback, and is ended by its own id."""

import csv
import importlib
import json
import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = Path(os.environ.get("BEAMLINK_BUILD", ROOT / "build")).resolve()
SINGLE_BEAM = "--scheme plain --streams 1 --code none"


def words(*parts):
    """Splits strings at spaces. Anything else, such as a path or a list's items, stays whole."""
    split = (p.split() if isinstance(p, str) else p if isinstance(p, list) else [p] for p in parts)
    return [str(word) for part in split for word in part]


def call(*parts, status=0, **options):
    options = {"capture_output": True, "text": True, "timeout": 300, **options}
    done = subprocess.run(words(*parts), **options)
    assert status is None or done.returncode == status, (done.args, done.stdout, done.stderr)
    return done


def beamlink(*parts, **options):
    return call(BUILD / "bin/beamlink", *parts, **options)


def refusal(*parts, status=2):
    done = beamlink(*parts, status=status)
    assert done.stdout == ""
    return done.stderr


def run(*parts):
    return json.loads(beamlink("run --format json", *parts).stdout)


def point(*parts):
    return run(*parts)["points"][0]


def counts(result):
    """All of a result that must not depend on where or how it was run."""
    names = ("snr_db", "frames", "bit_errors", "frame_errors", "ber", "ber_high", "multiplications")
    return [[p.get(name) for name in names] for p in result["points"]]


def agree(measured, value, standard_error=0.0, slack=0.0):
    spread = math.hypot(measured["ber_standard_error"], standard_error)
    return abs(measured["ber"] - value) <= 4 * spread + slack * value


def reference(name):
    lines = (HERE / name).read_text().splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def needs(condition, what):
    """Skips the test without it, except in CI, which must run everything."""
    if not condition:
        assert not os.environ.get("CI"), f"CI needs {what}"
        pytest.skip(f"this needs {what}")


def compile_protocol(directory):
    call("protoc", [f"--python_out={directory}"], "-I", ROOT / "proto", "beamlink.proto")
    sys.path.append(str(directory))
    return importlib.import_module("beamlink_pb2")


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.03)
    return value


def frames_in(result):
    return sum(p["frames"] for p in result["points"])


class Process:
    def __init__(self, directory, *parts, **options):
        self.log_path = directory / f"process-{time.monotonic_ns()}.log"
        self.out_path = self.log_path.with_suffix(".out")
        with open(self.log_path, "w") as log, open(self.out_path, "w") as out:
            self.popen = subprocess.Popen(words(*parts), stdout=out, stderr=log, **options)

    def log(self):
        return self.log_path.read_text(errors="replace")

    def output(self):
        return self.out_path.read_text()

    def first_line(self):
        wait_for(lambda: "\n" in self.output() or self.popen.poll() is not None)
        assert self.output(), self.log()
        return self.output().splitlines()[0]

    def finish(self, status=0, seconds=240):
        assert self.popen.wait(seconds) == status, self.log()
        return self.output()

    def signal(self, number):
        self.popen.send_signal(number)

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    def stop(self):
        """Ends it politely, and returns its exit status."""
        self.signal(signal.SIGCONT)
        self.popen.terminate()
        try:
            return self.popen.wait(30)
        finally:
            self.kill()

    def megabytes(self, field="VmRSS"):
        status = Path(f"/proc/{self.popen.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) / 1024


class Lab:
    """A channel daemon with its workers and clients."""

    def __init__(self, directory):
        self.directory = directory
        self.processes, self.helpers = [], []
        self.address = "127.0.0.1:0"
        self.key = []
        self.channel = self.tx = self.rx = None

    def start(self, *parts, **options):
        self.processes.append(Process(self.directory, *parts, **options))
        return self.processes[-1]

    def own(self, helper):
        """Closes the helper along with the lab."""
        self.helpers.append(helper)
        return helper

    def start_channel(self, *parts, **options):
        program = BUILD / "bin/beamlink-channel"
        self.channel = self.start(program, "--threads 1 --bind", self.address, *parts, **options)
        self.address = self.channel.first_line()
        return self.channel

    def start_worker(self, role, *parts):
        worker = self.start(BUILD / f"bin/beamlink-{role}", "--threads 1", self.route(), *parts)
        setattr(self, role, worker)
        return worker

    def start_all(self, *channel_options):
        self.start_channel(*channel_options)
        self.start_worker("tx")
        self.start_worker("rx")
        self.await_workers(2)
        return self

    def start_client(self, *parts):
        return self.start(BUILD / "bin/beamlink", *parts, self.route())

    def route(self):
        return ["--connect", self.address, *self.key]

    def ask(self, *parts):
        return json.loads(beamlink(*parts, "--format json", self.route()).stdout)

    def detach(self, *parts):
        return beamlink("run --detach", *parts, self.route()).stdout.strip()

    def await_workers(self, count):
        wait_for(lambda: len(self.ask("status")["workers"]) == count)

    def frames_done(self):
        """Of the latest run."""
        runs = self.ask("status")["runs"]
        return frames_in(self.ask("results", runs[-1]["id"])) if runs else 0

    def run_through_kills(self, options):
        """Kills and restarts each daemon in turn under an endless run, and then stops that run."""
        self.start_all("--state state")
        client = self.start_client("run --format json --frames 1e12", options)
        for name in ("rx", "tx", "channel"):
            self.await_progress()
            getattr(self, name).kill()
            self.start_channel("--state state") if name == "channel" else self.start_worker(name)
        self.await_progress()
        result = self.ask("stop", self.ask("status")["runs"][-1]["id"])
        client.finish(130)
        return result

    def await_progress(self):
        before = self.frames_done()
        wait_for(lambda: self.frames_done() > before)

    def close(self):
        """A daemon that exits 0 has closed its loop clean, and under ASan has leaked nothing."""
        alive = [p for p in reversed(self.processes) if p.popen.poll() is None]
        ends = [(p.stop(), p) for p in alive]
        for helper in self.helpers:
            helper.close()
        for status, process in ends:
            if "/beamlink-" in process.popen.args[0]:
                assert status == 0, process.log()
