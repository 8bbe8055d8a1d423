"""Paths from a ray tracer or a sounder."""

import numpy as np
import pytest
from scipy.io import savemat

from harness import agree, beamlink, counts, point, refusal, run
from radio import fade, noise

LINK = "--ofdm wifi20 --scheme plain --code none --mod qpsk --frame-bits 208 --snr 12"
RANDOM = np.random.default_rng(1)
A = RANDOM.normal(size=(40, 2, 3, 5, 2)) @ [1, 1j] / np.sqrt(10)
TAU = 1e-6 + RANDOM.uniform(0, 400e-9, (40, 5))


def save(a=A, tau=TAU):
    np.savez("p.npz", a=a, tau=tau)
    return "--paths p.npz"


@pytest.mark.parametrize("own_delays", [False, True])
def test_paths_give_the_ber_of_their_frequency_response(own_delays):
    tau = TAU[:, None, None] + own_delays * 50e-9 * abs(A.real)
    frequencies = 312.5e3 * np.delete(np.arange(-26, 27), 26)
    turns = np.exp(-2j * np.pi * frequencies[:, None, None, None] * tau[:, None])
    np.save("h.npy", (A[:, None] * turns).sum(-1))
    theirs = point(LINK, "--frames 4000 --channel-file h.npy")
    done = beamlink("run", LINK, "--frames 40", save(tau=tau))
    assert "is taken off" in done.stderr and "40 snapshots of 5 paths" in done.stderr
    ours = point(LINK, "--frames 4000", save(tau=tau))
    assert agree(ours, theirs["ber"]) and ours["ber"] == pytest.approx(theirs["ber"], rel=0.05)


def padded(array, value):
    return np.concatenate([array, np.full(array.shape[:-1] + (2,), value)], -1)


@pytest.mark.parametrize(
    "a,tau,options",
    [
        (A[:, None, :, None, :, :, None], TAU[:, None, None], ""),
        (padded(A, 7)[:, :, None, :, :, None], padded(TAU, -1)[:, None], ""),
        (np.stack([A.real, A.imag])[:, :, :, None], TAU[:, None], ""),
        (A, np.broadcast_to(TAU[:, None, None], A.shape), ""),
        (A.transpose(3, 2, 1, 0), TAU.T, "--channel-axes paths,tx,rx,snapshots"),
    ],
    ids=["sionna", "padded tracer", "tracer's parts", "like a", "stated"],
)
def test_other_layouts_give_the_same_counts(a, tau, options):
    usual = counts(run(LINK, "--frames 40", save()))
    assert counts(run(LINK, "--frames 40", save(a, tau), options)) == usual


def test_matlab_and_python_give_the_same_counts(bl):
    usual = run(LINK, "--frames 40", save())
    savemat("p.mat", {"a": A, "tau": TAU})
    assert counts(run(LINK, "--frames 40 --paths p.mat")) == counts(usual)
    link = {"ofdm": "wifi20", "scheme": "plain", "code": "none", "mod": "qpsk", "frame_bits": 208}
    assert counts(bl.run(**link, paths=(A, TAU), snr=12, frames=40).curves[0]) == counts(usual)


def test_a_goal_waits_for_a_whole_pass_and_the_gain_is_the_files():
    result = run(LINK, "--min-frame-errors 1", save(a=A / 10))
    assert result["points"][0]["frames"] == 40 and "-20." in result["warnings"][0]
    result = run(LINK, "--frames 40 --channel-normalize", save(a=A * 1e-7))
    assert result["recording"]["mean_gain"] == pytest.approx(1) and result["warnings"] == []


def test_paths_beyond_the_prefix_interfere():
    link = f"{LINK} --streams 1 --frame-bits 2080 --mod 64qam --snr 60 --frames 40"
    assert point(link, save())["bit_errors"] == 0
    late = run(link, save(tau=TAU + [0, 0, 0, 0, 2e-6]))
    assert late["points"][0]["ber"] > 1e-3 and "after the cyclic prefix" in late["warnings"][0]


def test_fade_with_one_snapshot_is_a_convolution():
    sent, delays = noise(3, 3000), np.array([9, 4, 30, 4, 200])
    received, report = fade(sent, "--sample-rate 10MHz", save(A[:1], np.float32([delays / 1e7])))
    taps = A[0] @ np.eye(197)[delays - 4]
    expected = [sum(np.convolve(x, h)[:3000] for x, h in zip(sent, row)) for row in taps]
    assert received == pytest.approx(np.array(expected), abs=1e-4) and report["delay_samples"] == 0


def test_fade_interpolates_between_snapshots_and_turns_back_at_the_last():
    def gain(seconds):
        return np.exp(2j * np.pi * 70 * seconds) * (1 + seconds)

    a = gain(1e-3 * np.arange(21))[:, None, None, None]
    options = "--sample-rate 1MHz --snapshot-interval 1ms", save(a, np.zeros((21, 1)))
    (received,), report = fade(np.ones((1, 39000)), *options, outputs=1)
    seconds = 0.02 - abs(0.02 - 1e-6 * np.arange(39000))
    smooth = (abs(seconds - 0.02) > 4e-4) & (seconds > 4e-4)
    assert received[smooth] == pytest.approx(gain(seconds[smooth]), abs=3e-3)
    assert abs(np.diff(received)).max() < 1e-3 and "too far apart" not in report["log"]
    # Jakes's spectrum has an rms shift of 70 Hz when its greatest is sqrt(2) times that.
    greatest_shift = float(report["log"].split("shift of ")[1].split()[0])
    assert greatest_shift == pytest.approx(70 * np.sqrt(2), abs=1)


def route():
    """Each path turns at its own speed, over 0.3 s."""
    turning = np.exp(2j * np.pi * np.outer(1e-3 * np.arange(301), [-60, -20, 10, 35, 55]))
    return save(A[0] * turning[:, None, None], TAU[0]) + " --snapshot-interval 1ms"


def test_snapshots_in_time_age_the_feedback_and_warn_if_they_are_too_far_apart():
    link = f"--prbs 2 --streams 1 --mcs 20 --snr 9 --frames 600 {route()}"
    assert point(link)["fer"] < 0.5 * point(link, "--csi-delay 8ms")["fer"]
    unrelated = run("--prbs 1 --frames 1 --snapshot-interval 1ms", save())
    assert "too far apart" in unrelated["warnings"][0]


@pytest.mark.parametrize(
    "options,in_time",
    [(LINK, False), ("--prbs 2 --adapt", False), ("--prbs 2 --adapt --csi-delay 3ms", True)],
)
def test_the_counts_are_the_same_through_the_daemons_and_resumed(link, options, in_time):
    options += f" --snr 9 {route() if in_time else save()}"
    alone = run(options, "--frames 300 --threads 1")
    assert counts(run(options, "--frames 300", link.route())) == counts(alone)
    run(options, "--frames 100 --output r.json")
    assert counts(run("--frames 300 --output r.json --resume")) == counts(alone)


def test_a_file_is_sent_alike_here_and_through_the_daemons(link):
    np.arange(40000, dtype="u1").tofile("in")
    send = f"send in --prbs 2 --snr 11 --csi-delay 2ms {route()} --output"
    beamlink(send, "here")
    beamlink(send, "there", link.route())
    assert open("here", "rb").read() == open("there", "rb").read() != open("in", "rb").read()


@pytest.mark.parametrize(
    "arrays,options,cause",
    [
        ({"a": A}, "", "named 'tau'"),
        ({"a": A, "tau": TAU[:, :4]}, "", "shape of tau is (40, 4)"),
        ({"a": A, "tau": TAU * 1e9}, "", "must be in seconds"),
        ({"a": A, "tau": TAU * 1e3}, "", "limit is 600 samples"),
        ({"a": A, "tau": TAU * 1j}, "", "tau is complex"),
        ({"a": A, "tau": TAU * np.nan}, "", "tau: entry [0, 0] is not finite"),
        ({"a": A * np.nan, "tau": TAU}, "", "a: entry [0, 0, 0, 0] is not finite"),
        ({"a": A, "tau": -TAU}, "", "nothing would be received"),
        ({"a": A[0], "tau": TAU[0]}, "", "--channel-axes"),
        ({"a": np.ones((1, 1, 3, 1, 4, 1), "c8"), "tau": TAU}, "", "3 of Sionna's transmitters"),
        ({"a": np.ones(5000), "tau": np.ones(5000)}, "", "limit is 4096"),
        ({"a": np.ones((2**12, 8, 8, 33), "u1"), "tau": np.ones((2**12, 33))}, "", "8388608"),
        ({"a": np.zeros((2**12, 8, 8, 65), "u1"), "tau": TAU}, "", "the limit is"),
        ({"a": A, "tau": TAU}, "--antennas 2x2", "from 3 to 2 antennas"),
        ({"a": A, "tau": TAU}, "--profile epa", "not both"),
        ({"a": A, "tau": TAU}, "--ofdm none", "needs OFDM"),
        ({"a": A, "tau": TAU}, "--doppler 5 --csi-delay 1ms", "--snapshot-interval"),
    ],
)
def test_a_bad_file_gets_a_message_that_names_the_cause(arrays, options, cause):
    np.savez_compressed("p.npz", **arrays)
    assert cause in refusal("run --paths p.npz", LINK, options)


def test_the_other_refusals():
    np.save("a.npy", A)
    assert "savez" in refusal("run --paths a.npy", LINK)
    assert "needs --paths" in refusal("run --prbs 1 --snapshot-interval 1ms")
    noise(1, 10).tofile("x.cf32")
    ports = "--input x.cf32 --output y.cf32 --sample-rate 1MHz"
    assert "needs --snapshot-interval" in refusal("fade", ports, save(A[:, :1, :1]))
