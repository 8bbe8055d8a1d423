"""Release 6499834, which brought OFDM, LDPC and Python, against today's programs."""

import json
import os

import pytest

from harness import BUILD, ROOT, call, counts, needs, run, wait_for
from random_links import has_corrected_model, random_link, save_channels

pytestmark = [pytest.mark.long, pytest.mark.thorough]

LONG_PATH = "--code nr-ldpc --subcarriers 16 --cyclic-prefix 1 --taps 0,-3,-9 --snr 30 --frames 99"


@pytest.fixture(scope="module")
def old():
    """BEAMLINK_EARLIER names another build's programs, for checking a change against its parent."""
    if "BEAMLINK_EARLIER" in os.environ:
        return ROOT / os.environ["BEAMLINK_EARLIER"]
    built = call(ROOT / "tests/build-release.sh", "6499834", status=None, timeout=900)
    needs(built.returncode == 0, f"the history, to build a release: {built.stderr}")
    return ROOT / built.stdout.strip()


def old_run(old, *parts):
    return json.loads(call(old / "beamlink", "run --format json", *parts).stdout)


def expect_same_counts(ours, theirs):
    """The release filtered every OFDM link in time, which rounds differently from a product. That
    can change a decision, and all that follows it in one frame."""
    if "subcarriers" not in ours["config"]:
        assert counts(ours) == counts(theirs), ours["config"]
    for a, b in zip(ours["points"], theirs["points"], strict=True):
        assert a["frames"] == b["frames"], ours["config"]
        assert abs(a["frame_errors"] - b["frame_errors"]) <= 1, ours["config"]
        assert abs(a["bit_errors"] - b["bit_errors"]) <= 2 + b["bit_errors"] / 100, ours["config"]


@pytest.mark.parametrize("first_seed", range(0, 200, 50))
def test_random_links_keep_their_counts(link, old, first_seed):
    save_channels()
    is_release = "BEAMLINK_EARLIER" not in os.environ
    for seed in range(first_seed, first_seed + 50):
        options = random_link(seed, lambda o: not (is_release and has_corrected_model(o)))
        embedded = run(options)
        assert counts(embedded) == counts(run(options, link.route())), options
        expect_same_counts(embedded, old_run(old, options))


def test_its_workers_serve_our_daemon_and_get_no_link_that_was_corrected(lab, old):
    lab.start_channel()
    for role in ("tx", "rx"):
        lab.start(old / f"beamlink-{role}", "--threads 1", lab.route())
    narrow = "--code nr-ldpc --ofdm wifi20 --profile tgn-d --pilots 2"
    for options in (narrow, f"{narrow} --ofdm nr5 --frame-bits 20000", "--csi-bits 2"):
        options += " --snr 14 --frames 99"
        assert counts(run(options, lab.route())) == counts(old_run(old, options, lab.route()))
        assert counts(run(options, lab.route())) == counts(run(options))
    moving = "send", ROOT / "README.md", "--snr 15 --doppler 9 --csi-delay 0 --frame-seconds 1ms"
    for output, route in (("here", []), ("there", lab.route())):
        call(BUILD / "bin/beamlink", *moving, "--output", output, route)
    call("cmp here there")
    if "BEAMLINK_EARLIER" not in os.environ:
        client = lab.start_client("run", LONG_PATH)
        wait_for(lambda: "older release" in client.log())


def test_our_client_and_workers_work_with_its_daemon(lab, old):
    lab.address = lab.start(old / "beamlink-channel", "--bind", lab.address).first_line()
    lab.start_worker("tx"), lab.start_worker("rx")
    search = "--mod qpsk --frame-bits 64 --target-fer 0.1 --pilots 2"
    assert counts(run(search, lab.route())) == counts(run(search)) == counts(old_run(old, search))


def test_its_results_open_and_resume(old):
    sweep = "--sweep code=none,nr-ldpc --ofdm wifi20 --profile tgn-d --snr 14"
    for name in ("r.json", "r.mat"):
        old_run(old, sweep, "--frames 40 --output", name)
        deeper, whole = run("--frames 90 --resume --output", name), run(sweep, "--frames 90")
        for resumed, fresh in zip(deeper["curves"], whole["curves"], strict=True):
            expect_same_counts(resumed, fresh)


def test_its_examples_run_on_our_library_and_package(old):
    source = old.parents[1]
    folders = "-I", source / "common/api", "-L", BUILD / "lib"
    call("cc", source / "client/examples/curve.c", *folders, "-lbeamlink -o curve")
    printed = call("./curve", env={"LD_LIBRARY_PATH": str(BUILD / "lib")}).stdout
    assert printed == call("./curve", env={"LD_LIBRARY_PATH": str(old.parent / "lib")}).stdout
    for name in ("own_detector.py", "training_set.py", "plot_curve.py"):
        variables = {**os.environ, "PYTHONPATH": str(BUILD / "python")}
        call("/usr/bin/python3", source / "client/examples" / name, env=variables)
