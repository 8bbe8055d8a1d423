"""The programs and files of the first release work with today's."""

import json

import numpy as np
import pytest

from faults import SlowLink
from harness import ROOT, call, counts, frames_in, needs, run, wait_for

pytestmark = [pytest.mark.long, pytest.mark.thorough]


@pytest.fixture(scope="module")
def old():
    built = call(ROOT / "tests/build-release.sh", status=None, timeout=900)
    needs(built.returncode == 0, f"the history, to build the first release: {built.stderr}")
    return ROOT / built.stdout.strip()


def old_run(old, *parts):
    return json.loads(call(old / "beamlink", "run --format json", *parts).stdout)


def test_its_workers_and_client_work_with_our_daemon(lab, old):
    lab.start_channel()
    slow = lab.own(SlowLink(lab.address, 1e9))
    lab.start(old / "beamlink-tx", "--threads 1", lab.route())
    lab.start(old / "beamlink-rx", "--threads 1 --connect", slow.address)
    coded = "--snr 30 --sampling importance --frames 999"
    for options in ("--snr 9:4:21", "--scheme fp --csi-bits 3 --snr 15"):
        assert counts(old_run(old, options, lab.route())) == counts(old_run(old, options))
        assert (
            counts(run(options, lab.route()))
            == counts(run(options))
            == counts(old_run(old, options))
        )
    for options in (coded, f"{coded} --code none --streams 1"):
        assert (
            old_run(old, options, lab.route())["points"][0]["ber"]
            == run(options)["points"][0]["ber"]
        )
    assert run(coded)["points"][0]["ber"] == pytest.approx(old_run(old, coded)["points"][0]["ber"])

    newer = lab.start_client("run --snr 12 --receiver ml --frames 99")
    wait_for(lambda: "older release" in newer.log())
    lab.start_worker("tx")
    receiver = lab.start_worker("rx")
    newer.finish()
    assert "failed a batch" not in lab.channel.log()

    receiver.stop()
    lab.await_workers(3)
    slow.rate = 3e5
    assert counts(run("--snr 15 --frames 640", lab.route())) == counts(run("--snr 15 --frames 640"))


@pytest.mark.parametrize(
    "options",
    [
        "--ofdm wifi20",
        "--pilots 2",
        "--feedback-angles 2,4",
        "--feedback-codebook nr",
        "--code nr-ldpc",
        "--mod bpsk",
    ],
)
def test_its_workers_get_no_work_that_they_would_misread(lab, old, options):
    lab.start_channel()
    for role in ("tx", "rx"):
        lab.start(old / f"beamlink-{role}", "--threads 1", lab.route())
    lab.await_workers(2)
    options += " --snr 12 --frames 999"
    client = lab.start_client("run --format json", options)
    wait_for(lambda: "older release" in client.log())
    lab.start_worker("tx"), lab.start_worker("rx")
    assert counts(json.loads(client.finish())) == counts(run(options))
    assert sorted(w["frames_done"] for w in lab.ask("status")["workers"])[:2] == [0, 0]
    assert "failed a batch" not in lab.channel.log()


def test_our_workers_and_client_work_with_its_daemon_whose_state_resumes(lab, old):
    np.save("h.npy", np.random.default_rng(1).normal(size=(99, 2, 4)).view(complex))
    daemon = lab.start(old / "beamlink-channel", "--threads 1 --state state --bind", lab.address)
    lab.address = daemon.first_line()
    lab.start_worker("tx"), lab.start_worker("rx")
    assert counts(run("--snr 12", lab.route())) == counts(run("--snr 12"))
    options = "--snr 15 --channel-file h.npy"
    name = lab.detach(options, "--frames 1e12")
    lab.await_progress()
    daemon.stop()
    lab.start_channel("--state state")
    lab.await_progress()
    assert [r["state"] for r in lab.ask("status")["runs"]] == ["finished", "running"]
    result = lab.ask("stop", name)
    assert counts(result) == counts(run(options, "--frames", frames_in(result)))
