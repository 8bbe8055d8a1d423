import itertools
import json
import os
import signal
import sys
from pathlib import Path

import pytest

from harness import BUILD, ROOT, SINGLE_BEAM, beamlink, counts, frames_in, refusal, run, wait_for

ENDLESS = "--snr 15 --frames 1e12"


@pytest.mark.parametrize(
    "options",
    [
        "--snr 9:4:21",
        "--scheme fp --precoder optimized --antennas 4x3 --mod 8hex --snr 6 --count-ops",
        "--scheme pp-pc --antennas 4x4 --precoded 1,3 --code none --snr 20 --metric l1",
        "--scheme open-loop --mod qpsk --snr 9 --csi-error -20 --frame-bits 1",
        "--channel rician --k-factor 2 --csi-bits 3 --snr 15",
        "--csi-delay 1ms --doppler 70 --rx-correlation 0.5 --snr 15",
        "--sampling importance --snr 30,35 --precision 0.3 --frame-bits 100",
        "--frame-bits 100000 --frames 35 --snr 15",
    ],
    ids=range(8),
)
def test_the_daemons_count_as_the_embedded_run_does(link, options):
    expected = counts(run(options))
    assert counts(run(options, link.route())) == expected
    link.start_worker("rx")
    link.start_worker("rx", "--threads 2")
    link.await_workers(4)
    assert counts(run(options, link.route())) == expected


@pytest.mark.parametrize("order", itertools.permutations(["channel", "tx", "rx"]), ids="-".join)
def test_the_daemons_start_in_any_order(lab, order):
    lab.start_channel().stop()
    for name in order:
        lab.start_channel() if name == "channel" else lab.start_worker(name)
    assert counts(run("--snr 12", lab.route())) == counts(run("--snr 12"))


def test_a_missing_daemon_or_receiver_is_named(lab):
    lab.start_channel().stop()
    assert f"no answer from a channel daemon at {lab.address}" in refusal(
        "run", lab.route(), status=1
    )
    lab.start_channel()
    lab.start_worker("tx")
    client = lab.start_client("run --snr 12")
    wait_for(lambda: "no receiver is attached; start beamlink-rx" in client.log())
    lab.start_worker("rx")
    assert "BER" in client.finish()


def test_a_detached_run_can_be_watched_stopped_fetched_and_resumed(link, monkeypatch):
    monkeypatch.setenv("BEAMLINK_CONNECT", link.address)
    name = beamlink("run --detach", ENDLESS).stdout.strip()
    one, every = link.start_client("watch --format json", name), link.start_client("watch")
    wait_for(lambda: one.output().count("\n") > 3 and "frames, BER" in every.output())
    assert name in beamlink("status").stdout
    stopped = link.ask("stop", name, "--output r.json")
    lines = [json.loads(line) for line in one.finish().splitlines()]
    assert lines[-1]["state"] == "stopped"
    assert counts(lines[-1]) == counts(stopped) == counts(link.ask("results", name))
    assert "no run nonesuch" in refusal("results nonesuch")
    goal = frames_in(stopped) + 999
    resumed = run("--output r.json --resume --frames", goal)
    monkeypatch.delenv("BEAMLINK_CONNECT")
    assert counts(resumed) == counts(run("--snr 15 --frames", goal))


def test_ctrl_c_stops_a_networked_run_and_frees_the_receiver(link):
    client = link.start_client(
        "run --antennas 6x6 --mod 64hex --snr -20 --frame-bits 100000 --output r.json"
    )
    wait_for(
        lambda: link.ask("status")["workers"][0]["frames_done"]
        + link.ask("status")["workers"][1]["frames_done"]
    )
    client.signal(signal.SIGINT)
    client.finish(130)
    assert client.log().endswith("--resume continues: interrupted\n")
    assert json.loads(Path("r.json").read_text())["complete"] is False
    assert link.ask("status")["runs"][0]["state"] == "stopped"
    assert counts(run("--snr 12", link.route())) == counts(run("--snr 12"))


@pytest.mark.long
def test_runs_share_the_link_fairly(link):
    names = [link.detach(ENDLESS, "--seed", seed) for seed in range(3)]

    def progress():
        return [frames_in(link.ask("results", name)) for name in names]

    before = progress()
    wait_for(lambda: min(now - then for now, then in zip(progress(), before)) > 60000)
    gains = [now - then for now, then in zip(progress(), before)]
    assert max(gains) < 2 * min(gains)
    assert counts(run("--snr 12", link.route())) == counts(run("--snr 12"))


def test_up_starts_the_daemons_restarts_them_and_takes_them_along(lab):
    up = lab.start(BUILD / "bin/beamlink", "up --bind 127.0.0.1:0 --receivers 2 --threads 1")
    lab.address = up.first_line()
    assert len(lab.ask("status")["workers"]) == 3

    def children():
        return set(Path(f"/proc/{up.popen.pid}/task/{up.popen.pid}/children").read_text().split())

    first = children()
    os.kill(int(min(first, key=int)), signal.SIGKILL)
    later = wait_for(lambda: children() - first and children())
    assert counts(run("--snr 12", lab.route())) == counts(run("--snr 12"))
    assert "in use" in beamlink("up --bind", lab.address, status=1).stderr
    up.signal(signal.SIGINT)
    up.finish(130)
    assert not any(Path(f"/proc/{child}").exists() for child in later)


def start_example(lab, name, *arguments):
    return lab.start([sys.executable], ROOT / "client/examples" / name, lab.address, *arguments)


def test_the_python_client_follows_a_run(link):
    printed = start_example(link, "follow_run.py", "mod=qpsk snr=6:3:12").finish()
    assert printed.splitlines() == [
        f"{p['snr_db']:g} dB: BER {p['ber']:.3e}" for p in run("--mod qpsk --snr 6:3:12")["points"]
    ]


def test_the_stand_in_receiver_gets_only_work_that_it_can_do(lab):
    lab.start_channel()
    lab.start_worker("tx")
    start_example(lab, "stand_in_receiver.py")
    lab.await_workers(2)
    other = lab.start_client("run --snr 12")
    options = f"{SINGLE_BEAM} --mod qpsk --antennas 2x3 --snr 0 --frames 1001 --frame-bits 301"
    ours, theirs = counts(run(options))[0], counts(run(options, lab.route()))[0]
    assert abs(ours[2] - theirs[2]) <= 2  # a sample on a boundary may round either way
    wait_for(lambda: "no receiver that is attached can do this link" in other.log())
    lab.start_worker("rx")
    assert "BER" in other.finish()
