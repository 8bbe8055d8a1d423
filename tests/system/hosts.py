"""Two hosts, as network namespaces of our own, with a tunnel between them."""

import itertools
import json
import os
import re
import sys

from harness import BUILD, call, wait_for

ADDRESSES = "10.77.0.1", "10.77.0.2"
NUMBERS = itertools.count()


def can_make_hosts():
    return os.geteuid() == 0 and os.path.exists("/dev/net/tun")


class Hosts:
    def __init__(self, lab, *options):
        self.lab = lab
        self.names = [f"bl{side}{os.getpid()}-{next(NUMBERS)}" for side in "ab"]
        devices = ",".join(self.names)
        self.tunnel = lab.start(
            BUILD / "bin/beamlink", "tunnel --format json --devices", devices, *options
        )
        wait_for(lambda: "are joined" in self.tunnel.log() or self.tunnel.popen.poll() is not None)
        assert self.tunnel.popen.poll() is None, self.tunnel.log()
        lab.own(self)
        for name, address in zip(self.names, ADDRESSES):
            call("ip netns add", name)
            call("ip link set", name, "netns", name)
            call("ip netns exec", name, "sysctl -qew net.ipv6.conf.all.disable_ipv6=1")
            call("ip -n", name, f"address add {address}/24 dev", name)
            call("ip -n", name, "link set", name, "up")

    def call(self, host, *parts, **options):
        return call("ip netns exec", self.names[host], *parts, **options)

    def start(self, host, *parts):
        return self.lab.start("ip netns exec", self.names[host], *parts)

    def python(self, host, script):
        return self.start(host, [sys.executable, "-uc", script])

    def answered(self, count, size=56):
        """How many of the first pings come back, however slow the machine is. By itself, ping
        waits only two round trips for the last one. With a deadline it goes on sending instead."""
        options = f"-c {count} -i 0.2 -s {size} -w 60"
        printed = self.call(0, "ping", options, ADDRESSES[1], status=None).stdout
        return sum(int(number) <= count for number in re.findall(r"seq=(\d+) ttl", printed))

    def ping(self, options):
        """The round trips that came back, in milliseconds."""
        printed = self.call(0, "ping", options, ADDRESSES[1], status=None).stdout
        return [
            float(line.split("time=")[1].split()[0])
            for line in printed.splitlines()
            if "time=" in line
        ]

    def ping_in_turn(self, count, size=56):
        """The round trips of exactly so many pings, each of which waits for its answer."""
        return [trip for _ in range(count) for trip in self.ping(f"-c 1 -s {size} -W 20")]

    def seconds(self):
        return [json.loads(line) for line in self.tunnel.output().split("\n")[:-1]]

    def total(self, field, direction=0):
        return sum(second["directions"][direction][field] for second in self.seconds())

    def await_statistics(self):
        """Until all that has happened so far is counted."""
        count = len(self.seconds())
        wait_for(lambda: len(self.seconds()) > count + 1)

    def close(self):
        for name in self.names:
            call("ip netns delete", name, status=None)
