"""Whatever happens to the daemons, the counts are those of an undisturbed embedded run."""

import json
import signal
import time
from pathlib import Path

import numpy as np
import pytest

from harness import BUILD, call, counts, frames_in, run, wait_for
from soak import soak

LINK = "--snr 15 --frame-bits 2000"


def check_prefix(lab, options=LINK):
    """Stops the endless run. Its frames so far must be exactly the embedded run's."""
    lab.await_progress()
    result = lab.ask("stop", lab.ask("status")["runs"][-1]["id"])
    assert counts(result) == counts(run(options, "--frames", frames_in(result)))
    return result


def restart(lab, name):
    getattr(lab, name).kill()
    lab.start_channel("--state state") if name == "channel" else lab.start_worker(name)


@pytest.mark.parametrize(
    "options",
    [
        LINK,
        pytest.param("--snr 30 --sampling importance", marks=pytest.mark.long),
        "--snr 12 --channel-file h.npy",
    ],
)
def test_each_daemon_is_killed_in_turn(lab, options):
    np.save("h.npy", np.random.default_rng(1).normal(size=(99, 2, 4)).view(complex))
    lab.start_all("--state state")
    client = lab.start_client("run --format json --frames 1e12", options)
    for name in ("rx", "tx", "channel"):
        lab.await_progress()
        restart(lab, name)
    result = check_prefix(lab, options)
    assert counts(json.loads(client.finish(130))) == counts(result)


@pytest.mark.long
@pytest.mark.thorough
def test_a_short_soak(lab, wire):
    """soak.py itself makes 1,000 faults."""
    print(soak(lab, wire, 60, seed=2))


@pytest.mark.parametrize("state", ["--state state", ""])
def test_a_waiting_client_finishes_after_the_channel_daemon_is_killed(lab, state):
    lab.start_channel(state)
    lab.start_worker("tx")
    client = lab.start_client("run --format json --snr 9:3:18")
    wait_for(lambda: "waiting" in client.log())
    lab.channel.kill()
    lab.start_channel(state)
    lab.start_worker("rx")
    assert counts(json.loads(client.finish())) == counts(run("--snr 9:3:18"))


def test_a_checkpoint_is_at_most_two_seconds_of_work_behind(lab):
    name = lab.start_all("--state state").detach(LINK, "--frames 1e12")

    def seconds():
        return lab.ask("results", name)["points"][0]["seconds"]

    wait_for(lambda: seconds() > 2.5)
    known = seconds()
    lab.rx.kill()
    restart(lab, "channel")
    assert seconds() > known - 2
    lab.ask("stop", name)
    restart(lab, "channel")
    assert [r["state"] for r in lab.ask("status")["runs"]] == ["stopped"]


@pytest.mark.long
@pytest.mark.thorough
def test_a_receiver_is_stopped_for_thirty_seconds(link):
    link.detach(LINK, "--frames 1e12")
    wait_for(lambda: link.frames_done() > 20000)
    link.rx.signal(signal.SIGSTOP)
    time.sleep(2)
    before = [link.channel.megabytes(), link.tx.megabytes()]
    time.sleep(28)
    assert link.channel.megabytes() < before[0] + 2 and link.tx.megabytes() < before[1] + 2
    link.rx.signal(signal.SIGCONT)
    check_prefix(link)


def test_a_full_disk_is_reported_and_leaves_the_last_good_checkpoint(lab):
    name = lab.start_all("--state state").detach(LINK, "--frames 1e12")
    call(f"prlimit --pid {lab.channel.popen.pid} --fsize=700:unlimited")
    wait_for(lambda: "cannot write" in lab.ask("status")["runs"][0].get("notice", ""))
    assert "cannot write" in lab.channel.log()
    assert json.loads(Path(f"state/{name}.json").read_text())["state"] == "running"
    call(f"prlimit --pid {lab.channel.popen.pid} --fsize=unlimited")
    wait_for(lambda: "notice" not in lab.ask("status")["runs"][0])
    check_prefix(lab)


def test_a_damaged_checkpoint_is_left_alone_and_a_state_has_one_owner(lab):
    Path("state").mkdir()
    Path("state/old.json").write_text('{"format": 1, "conf')
    assert "leaving the checkpoint of run old alone" in lab.start_channel("--state state").log()
    assert Path("state/old.json").read_text() == '{"format": 1, "conf'
    assert (
        "another channel daemon"
        in call(BUILD / "bin/beamlink-channel", "--bind :0 --state state", status=1).stderr
    )


@pytest.mark.long
@pytest.mark.thorough
def test_memory_stays_flat_and_small(link):
    daemons = (link.channel, link.tx, link.rx)

    def sizes():
        return np.array([daemon.megabytes("VmHWM") for daemon in daemons])

    run("--snr 15 --frames 1e5", link.route())
    short = sizes()
    run("--snr 15 --frames 1e6", link.route())
    longer = sizes()
    Path("many.ini").write_text("snr = 15\nframes = 9\n" + "".join(f"[{i}]\n" for i in range(50)))
    for _ in range(20):
        run("many.ini", link.route())
    print(f"peak MB: {short}, 10 times as long {longer}, after 1000 runs {sizes()}")
    # The allocator keeps a few more batches' worth or fewer, by the luck of the timing.
    assert all(sizes() < short + 12) and all(sizes() < 100)
