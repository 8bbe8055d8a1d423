#!/usr/bin/python3
"""TCP over an adaptive 5G link, on a walk out of coverage: walk.png

It needs root, iproute2 and iperf3. It makes two hosts as network namespaces, and then removes them.
Its arguments are further options of `beamlink tunnel`.
"""

import contextlib
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

SECONDS, FIRST_SNR_DB, LAST_SNR_DB = 20, 25, -15
LINK = "--prbs 6 --scheme plain --adapt --transmissions 4 --profile tdla30 --doppler 10"
SENDER, RECEIVER = f"sender-{os.getpid()}", f"receiver-{os.getpid()}"
ADDRESSES = {SENDER: "10.77.0.1", RECEIVER: "10.77.0.2"}


def ip(words: str) -> None:
    subprocess.run(["ip", *words.split()], check=True)


@contextlib.contextmanager
def host(name: str) -> Iterator[None]:
    """A network namespace with one device, which the tunnel will take."""
    ip(f"netns add {name}")
    try:
        ip(f"-n {name} tuntap add air mode tun")
        ip(f"-n {name} address add {ADDRESSES[name]}/24 dev air")
        ip(f"-n {name} link set air up")
        yield
    finally:
        ip(f"netns delete {name}")


@contextlib.contextmanager
def program(words: str, output: int = subprocess.PIPE) -> Iterator[Any]:
    """Runs a program until the block ends, and gives its output."""
    with subprocess.Popen(words.split(), stdout=output, text=True) as process:
        try:
            yield process.stdout
        finally:
            process.terminate()


def walk() -> list[Any]:
    """The tunnel's report of each second, while iperf3 sends all that TCP lets it."""
    Path("walk.csv").write_text(f"seconds,snr_db\n0,{FIRST_SNR_DB}\n{SECONDS},{LAST_SNR_DB}\n")
    tunnel = f"beamlink tunnel --devices {SENDER}/air,{RECEIVER}/air --snr-trace walk.csv {LINK}"
    tunnel += f" --seconds {SECONDS} --format json {' '.join(sys.argv[1:])}"
    server = f"ip netns exec {RECEIVER} iperf3 --server --forceflush"
    client = f"ip netns exec {SENDER} iperf3 --client {ADDRESSES[RECEIVER]} --time 0"
    with host(SENDER), host(RECEIVER), program(server) as greeting, program(tunnel) as reports:
        greeting.readline()  # it listens
        first = reports.readline()  # the tunnel is up
        if not first:
            sys.exit("The tunnel did not start.")
        with program(client, subprocess.DEVNULL):
            return [json.loads(line) for line in reports]


if os.geteuid() != 0:
    sys.exit("tcp_walk.py makes network namespaces, so run it as root")
seconds = walk()
snrs = [second["snr_db"] for second in seconds]
forward = [second["directions"][0] for second in seconds]
for snr, way in zip(snrs, forward):
    limited = "" if way["keeps_up"] else " (CPU-limited)"
    print(f"{snr:5.1f} dB: {way['goodput_mbit_per_s']:5.2f} Mbit/s{limited}")

figure, (rate_axes, delay_axes) = plt.subplots(2, sharex=True, layout="constrained")
rate_axes.plot(snrs, [way["goodput_mbit_per_s"] for way in forward], "o-")
rate_axes.set(ylabel="goodput (Mbit/s)", title="TCP on a walk out of coverage", ylim=(0, None))
delay_axes.plot(snrs, [way["delay_ms"] for way in forward], "o-")
delay_axes.set(ylabel="a packet's delay (ms)", xlabel="SNR (dB)", ylim=(0, None))
delay_axes.invert_xaxis()
for axes in (rate_axes, delay_axes):
    axes.grid(alpha=0.3)
figure.savefig("walk.png")
