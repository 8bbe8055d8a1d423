"""A slow thing is not a dead one, and nothing waits for it for ever."""

import json
import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest

from faults import MuteWorker, SlowDisk, SlowLink
from harness import beamlink, counts, frames_in, run, wait_for

QUICK = "--snr 12,18 --frames 3000"
# No frame of this ends within a test.
ENDLESS_FRAMES = "--scheme open-loop --antennas 4x4 --mod 256qam --snr -10 --frame-bits 50000"


def is_undisturbed(lab):
    return not any(word in lab.channel.log() for word in ("fell silent", " left,"))


def test_a_run_with_slow_frames_starves_no_other(link):
    link.start_worker("rx")
    link.await_workers(3)
    slow = link.start_client("run", ENDLESS_FRAMES)
    wait_for(lambda: "waiting: a batch is taking long on the receiver" in slow.log())
    assert "taking long" in beamlink("status", link.route()).stdout
    assert counts(run(QUICK, link.route())) == counts(run(QUICK))
    beamlink("send --snr 30 --output copy", Path(__file__), link.route())
    assert link.ask("status")["runs"][0]["state"] == "running"


@pytest.mark.long
@pytest.mark.thorough
def test_a_run_with_slow_frames_advances_beside_a_fast_one(link):
    slow = "--scheme fp --antennas 4x4 --mod 64qam --detector exhaustive --frame-bits 12000"
    slow += " --snr 20 --frames 64"
    link.detach("--snr 15 --frames 1e12")
    link.await_progress()
    assert counts(run(slow, link.route())) == counts(run(slow))


@pytest.mark.parametrize("role,credit", [("RECEIVER", 3), ("TRANSMITTER", 1024)])
def test_a_mute_workers_batches_go_to_another(lab, wire, role, credit):
    lab.start_channel()
    mute = lab.own(MuteWorker(wire, lab.address, role, credit))
    lab.start_worker("tx" if role == "RECEIVER" else "rx")
    client = lab.start_client("run --format json", QUICK)
    wait_for(lambda: mute.batches)
    lab.start_worker("rx" if role == "RECEIVER" else "tx")
    assert counts(json.loads(client.finish(seconds=60))) == counts(run(QUICK))
    assert any("was late" in line and "mute" in line for line in lab.channel.log().splitlines())
    taken = mute.batches
    assert counts(run(QUICK, lab.route())) == counts(run(QUICK)) and mute.batches == taken


@pytest.mark.thorough
def test_a_flush_that_outlasts_every_patience_stops_nothing(lab):
    disk = SlowDisk(lab.directory, 5)
    lab.start_channel("--state state", env=disk.environment)
    lab.start_worker("tx"), lab.start_worker("rx")
    names = [lab.detach(QUICK, "--seed", seed) for seed in range(3)]
    assert counts(run(QUICK, lab.route())) == counts(run(QUICK))
    assert is_undisturbed(lab)
    disk.set(0)
    assert lab.channel.stop() == 0
    for name in names:
        assert json.loads(Path(f"state/{name}.json").read_text())["state"] == "finished"


def test_a_daemon_that_was_stopped_blames_no_worker(link):
    link.detach("--snr 15 --frames 1e12")
    link.await_progress()
    everyone = (link.tx, link.rx, link.channel)
    for daemon in everyone:  # as when a laptop sleeps
        daemon.signal(signal.SIGSTOP)
    time.sleep(5)
    for daemon in reversed(everyone):
        daemon.signal(signal.SIGCONT)
        time.sleep(0.3)
    link.await_progress()
    assert is_undisturbed(link) and "no answer" not in link.rx.log()


@pytest.mark.parametrize("role,bits", [("rx", 1024), ("tx", 1024), ("rx", 16000), ("tx", 16000)])
@pytest.mark.thorough
def test_a_worker_behind_a_slow_link_is_kept(lab, role, bits):
    lab.start_channel()
    slow = lab.own(SlowLink(lab.address, 3e5))
    lab.start_worker("tx" if role == "rx" else "rx")
    lab.start_worker(role, "--connect", slow.address)
    options = f"--snr 15 --frame-bits {bits} --frames {32 if bits > 1024 else 640}"
    assert counts(run(options, lab.route())) == counts(run(options))
    assert is_undisturbed(lab)


@pytest.mark.thorough
def test_a_large_capture_and_a_large_recording_pass_a_slow_link(link):
    slow = link.own(SlowLink(link.address, 3e6))
    options = "--snr 10 --frames 32 --frame-bits 80000 --capture-frames 32 --capture"
    run(options, "here")
    run(options, "there --connect", slow.address)
    assert Path("here-rx1.sigmf-data").read_bytes() == Path("there-rx1.sigmf-data").read_bytes()
    np.save("h.npy", np.random.default_rng(1).normal(size=(50000, 2, 4)).view(complex))
    slow.rate = 3e5
    options = "--snr 10 --frames 99 --channel-file h.npy"
    assert counts(run(options, "--connect", slow.address)) == counts(run(options))


def fill_state(lab, count):
    """Ended runs, each a second older than the next. Returns the text of one."""
    lab.start_all("--state state")
    run("--snr 9 --frames 9", lab.route())
    name = lab.ask("status")["runs"][0]["id"]
    lab.channel.stop()
    text = Path(f"state/{name}.json").read_text()
    Path(f"state/{name}.json").unlink()
    for number in range(count):
        Path(f"state/r{number}.json").write_text(text.replace(name, f"r{number}"))
        os.utime(f"state/r{number}.json", (1000 + number, 1000 + number))
    return text.replace(name, "waiting")


def test_a_large_state_is_read_after_the_daemon_listens(lab):
    report = json.loads(fill_state(lab, 400))
    report["config"]["frames"], report["state"] = 999, "running"
    Path("state/waiting.json").write_text(json.dumps(report))
    os.utime("state/waiting.json", (1, 1))
    lab.start_channel("--state state")
    wait_for(lambda: "run waiting finished" in lab.channel.log())
    assert lab.channel.log().index("listening") < lab.channel.log().index("resuming run waiting")
    assert counts(lab.ask("results waiting")) == counts(run("--snr 9 --frames 999"))
    assert frames_in(lab.ask("results r0")) == 9 and len(os.listdir("state")) == 401


def test_the_state_is_pruned_of_ended_runs_alone(lab):
    fill_state(lab, 20)
    Path("state/damaged.json").write_text("{")
    os.utime("state/damaged.json", (1, 1))
    lab.start_channel("--state state --keep 5")
    kept = {"damaged.json", *(f"r{number}.json" for number in range(15, 20))}
    wait_for(lambda: set(os.listdir("state")) == kept)
    run("--snr 9 --frames 9", lab.route())
    wait_for(lambda: not Path("state/r15.json").exists())
