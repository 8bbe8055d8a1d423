"""Starts a run on a channel daemon, and follows its statistics to the end.

In this directory, with the daemons of `beamlink up` running:

    /usr/bin/python3 follow_run.py 127.0.0.1:7700 mod=qpsk snr=6:3:15
"""

import json
import sys
import uuid
from typing import Any

import zmq

from protocol import wire


def ask(control: Any, **body: Any) -> Any:
    control.send(wire.Envelope(protocol=1, ticket=1, **body).SerializeToString())
    if not control.poll(3000):
        sys.exit("no answer from the channel daemon")
    answer = wire.Envelope.FromString(control.recv())
    if answer.HasField("refusal"):
        sys.exit(answer.refusal.text)
    return answer.report


def main(address: str, *options: str) -> None:
    host, port = address.rsplit(":", 1)
    run = uuid.uuid4().hex
    context = zmq.Context()
    context.setsockopt(zmq.LINGER, 0)
    control, statistics = context.socket(zmq.DEALER), context.socket(zmq.SUB)
    control.connect(f"tcp://{host}:{port}")
    statistics.connect(f"tcp://{host}:{int(port) + 1}")
    statistics.setsockopt(zmq.SUBSCRIBE, f"run/{run}/".encode())

    settings = [dict(zip(("name", "value"), option.split("=", 1))) for option in options]
    report = ask(control, start={"run": run, "settings": settings})
    while report.state == wire.Report.RUNNING:
        print(f"{json.loads(report.json)['progress']:.0%}", file=sys.stderr)
        # A subscriber can miss reports, so when none comes, fetch one.
        if statistics.poll(500):
            report = wire.Envelope.FromString(statistics.recv_multipart()[1]).report
        else:
            report = ask(control, fetch={"run": run})
    if report.state != wire.Report.FINISHED:
        sys.exit(json.loads(report.json).get("notice", "the run was stopped"))
    for point in json.loads(report.json)["points"]:
        print(f"{point['snr_db']:g} dB: BER {point['ber']:.3e}")


if __name__ == "__main__":
    main(*sys.argv[1:])
