"""Mixes faults into three runs at once. All three must end with the counts of an embedded run.

    /usr/bin/python3 tests/system/soak.py [FAULTS [SEED]]      1000 faults by default
"""

import collections
import json
import os
import random
import signal
import sys
import tempfile
import threading
import time
from pathlib import Path

from faults import MuteWorker, SlowDisk, SlowLink
from harness import Lab, compile_protocol, counts, frames_in, run, wait_for

LINKS = [
    "--snr 15",
    "--snr 25 --code none --sampling importance --frame-bits 300",
    "--snr 14 --scheme fp --antennas 3x3 --mod 8hex --detector sphere --frame-bits 90",
]


class Soak:
    def __init__(self, lab, wire, seed):
        self.lab, self.wire, self.chance = lab, wire, random.Random(seed)
        self.disk = SlowDisk(lab.directory, 0)
        self.undoings = []
        self.daemons = {"channel": self.start("channel")}
        self.link = lab.own(SlowLink(lab.address, 1e9))
        self.daemons.update((name, self.start(name)) for name in ("tx", "rx", "far tx", "far rx"))

    def start(self, name):
        if name == "channel":
            return self.lab.start_channel("--state state", env=self.disk.environment)
        return self.lab.start_worker(name[-2:], ["--connect", self.link.address] * ("far" in name))

    def undo_later(self, undo, *arguments):
        """Most faults are brief, and one in twenty outlasts the daemons' patience."""
        seconds = self.chance.uniform(0, 6 if self.chance.random() < 0.05 else 0.3)
        self.undoings.append(threading.Timer(seconds, undo, arguments))
        self.undoings[-1].start()

    def kill(self):
        name = self.chance.choice(list(self.daemons))
        self.daemons[name].kill()
        self.daemons[name] = self.start(name)

    def stop(self):
        daemon = self.chance.choice(list(self.daemons.values()))
        daemon.signal(signal.SIGSTOP)
        self.undo_later(daemon.signal, signal.SIGCONT)

    def mute(self):
        role = self.chance.choice(["TRANSMITTER", "RECEIVER"])
        self.undo_later(MuteWorker(self.wire, self.lab.address, role).close)

    def slow_link(self):
        self.link.rate = self.chance.choice([1e5, 3e5, 3e6])
        self.undo_later(setattr, self.link, "rate", 1e9)

    def slow_flush(self):
        self.disk.set(self.chance.choice([0.1, 1, 4]))
        self.undo_later(self.disk.set, 0)

    def settle(self, names):
        """Every run must get on. That also keeps chance from putting all the blame on one batch."""
        while self.undoings:
            self.undoings.pop().join()
        before = {name: frames_in(self.lab.ask("results", name)) for name in names}
        for name in names:
            wait_for(lambda: frames_in(self.lab.ask("results", name)) > before[name])


def soak(lab, wire, faults, seed):
    s = Soak(lab, wire, seed)
    clients = []
    for index, link in enumerate(LINKS):
        clients.append(lab.start_client("run --format json --frames 1e12", link))
        wait_for(lambda: len(lab.ask("status")["runs"]) > index)
    names = [summary["id"] for summary in lab.ask("status")["runs"]]
    made = collections.Counter()
    for number in range(faults):
        if number % 10 == 0:
            s.settle(names)
        fault = s.chance.choice([s.kill, s.stop, s.mute, s.slow_link, s.slow_flush])
        fault()
        made[fault.__name__] += 1
        time.sleep(s.chance.uniform(0, 0.08))
    s.settle(names)
    results = [lab.ask("stop", name) for name in names]
    for link, client, result in zip(LINKS, clients, results):
        assert counts(json.loads(client.finish(130))) == counts(result)
        assert counts(result) == counts(run(link, "--frames", frames_in(result)))
    return f"{dict(made)}: the embedded counts, over {[frames_in(r) for r in results]} frames"


def main(faults="1000", seed="1"):
    with tempfile.TemporaryDirectory() as directory:
        os.chdir(directory)
        lab = Lab(Path(directory))
        try:
            print(soak(lab, compile_protocol(directory), int(faults), int(seed)))
        finally:
            lab.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
