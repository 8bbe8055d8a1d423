"""Several radios on one air, from files, against NumPy."""

import json
import os
import threading
from pathlib import Path

import numpy as np
import pytest

from harness import BUILD, beamlink, refusal, wait_for
from radio import fade, noise

RATE, COUNT = 1e6, 30000
N = np.arange(COUNT)


def describe(sent, sections, shared="", listeners=None):
    """A radio for each of the arrays, with as many outputs unless `listeners` has its number."""
    text = f"sample-rate = 1MHz\n{shared}\n"
    outputs = {name: len(samples) for name, samples in sent.items()} | (listeners or {})
    for name, count in outputs.items():
        inputs = [f"{name}{a}.cf32" for a in range(len(sent.get(name, [])))]
        for path, samples in zip(inputs, sent.get(name, [])):
            np.asarray(samples, np.complex64).tofile(path)
        text += f"[radio {name}]\n{sections.get(name, '')}\n"
        text += f"input = {', '.join(inputs)}\n" if inputs else ""
        names = ", ".join(f"{name}{a}.out" for a in range(count))
        text += f"output = {names}\n" if count else ""
    text += "".join(f"[link {name}]\n{keys}\n" for name, keys in sections.items() if " " in name)
    Path("n.ini").write_text(text)
    return outputs


def heard_by(outputs):
    return {
        name: np.array([np.fromfile(f"{name}{a}.out", np.complex64) for a in range(count)])
        for name, count in outputs.items()
    }


def network(*description, options=""):
    outputs = describe(*description)
    done = beamlink("fade n.ini --format json", options)
    return heard_by(outputs), [json.loads(line) for line in done.stdout.splitlines()], done.stderr


def one_way(sent, keys, shared="channel = awgn", radios=None):
    sections = {"a to b": keys, **(radios or {})}
    heard, reports, log = network({"a": [sent]}, sections, shared, {"a": 0, "b": 1})
    return heard["b"][0], reports, log


def late(samples, delay):
    return np.pad(samples, [(0, 0), (delay, 0)])[:, :COUNT]


def turn(hertz):
    return np.exp(2j * np.pi * hertz * N / RATE)


def test_each_radio_hears_the_sum_of_its_links():
    x = {"base": noise(2, COUNT), "p": noise(2, COUNT, 2), "q": noise(1, COUNT - 999, 3)}
    links = {
        "base p": "gain = -20 dB\ndelay = 5us\nfrequency-shift = 200Hz",
        "q base": "delay = 20ms\nfrequency-shift = -50kHz",
        "p to q": "gain = 6",
        "spy base": "delay = 700us",
    }
    heard, _, _ = network(x, links, "channel = awgn", {"spy": 1})
    q = np.pad(x["q"], [(0, 1), (0, 999)])
    expected = {
        "base": 0.1 * turn(200) * late(x["p"], 5) + turn(-5e4) * late(q, 20000),
        "p": 0.1 * turn(200) * late(x["base"], 5),
        "q": turn(-5e4) * late(x["base"][:1], 20000) + 10**0.3 * x["p"][:1],
        "spy": late(x["base"][:1], 700),
    }
    for name, samples in expected.items():
        assert abs(heard[name] - samples).max() < 1e-5, name


def test_a_link_is_what_the_flags_give():
    x = noise(2, COUNT)
    keys = "profile = eva\ndoppler = 900\ndelay = 20.3us\nnoise-power = -20\nseed = 7"
    heard, _, _ = network({"a": x}, {"a b": ""}, keys, {"a": 0, "b": 2})
    flags = [f"--{line.replace(' ', '')}" for line in keys.splitlines()]
    assert (heard["b"] == fade(x, flags, "--sample-rate 1MHz")[0]).all()


def test_fading_links_and_noise_add_up():
    x = {"a": noise(1, COUNT), "b": noise(1, COUNT, 2)}
    links = {"a c": "seed = 4\ngain = -6", "b c": "seed = 5\ndoppler = 50"}
    links["c"] = "noise-power = -10"
    heard, reports, _ = network(x, links, "profile = etu", {"a": 0, "b": 0, "c": 2})
    flags = "--sample-rate 1MHz --profile etu"
    from_a = 10**-0.3 * fade(x["a"], flags, "--seed 4")[0]
    parts = from_a, fade(x["b"], flags, "--seed 5 --doppler 50")[0]
    assert np.cov(heard["c"] - sum(parts)) == pytest.approx(0.1 * np.eye(2), abs=0.003)
    for link, part in zip(reports[-1]["links"], parts):
        assert link["power_db"] == pytest.approx(10 * np.log10(np.mean(abs(part) ** 2)), abs=0.01)
        assert link["snr_db"] == pytest.approx(link["power_db"] + 10)


@pytest.mark.parametrize("channel", ["tx-correlation = 0.5", "profile = cdl-c\ndelay-spread = 0"])
def test_the_way_back_fades_apart_or_is_the_transpose(channel):
    """Each antenna sends at every sixth sample of its own, and the channel hardly moves in six."""
    x = {"a": N % 6 == np.c_[0:2], "b": N % 6 == np.c_[0:3]}
    for is_reciprocal in (True, False):
        keys = f"{channel}\ndoppler = 30\nreciprocal = {is_reciprocal}"
        heard, _, _ = network(x, {"a b": keys})
        there, back = heard["b"].reshape(3, -1, 6)[..., :2], heard["a"].reshape(2, -1, 6)[..., :3]
        assert (abs(there - back.T).max() < 0.01) == is_reciprocal
        assert abs(there[:, 0] - there[:, -1]).max() > 0.3


def test_a_delay_may_lie_between_samples_or_be_a_satellite_s():
    for hertz in (-425e3, -100e3, 30e3, 390e3):
        for samples in (11.5, 28.8, 999.01):
            heard, _, _ = one_way(turn(hertz), f"delay = {samples}us")
            expected = turn(hertz) * np.exp(-2j * np.pi * hertz * samples / RATE)
            assert abs(heard - expected)[1100:].max() < 10 ** (-50 / 20)
    x = noise(1, 700000)[0]
    assert (one_way(x, "delay = 300ms")[0] == np.pad(x, (300000, 0))[:700000]).all()
    heard, reports, log = one_way(x[:99], "delay = 2.6us")
    assert (heard[3:] == x[:96]).all() and "is rounded to 3" in log
    assert reports[-1]["links"][0]["delay_seconds"] == 3e-6


def test_a_power_is_stated_or_measured_without_the_gaps():
    x = 1000 * noise(1, COUNT)[0] * (N // 1000 % 2) * np.where(N > 20000, 2, 1)
    for stated in ("power = 1e6", "power = 60 dB"):
        assert one_way(x, "", radios={"a": stated})[0] == pytest.approx(x / 1000, abs=1e-5)
    heard, reports, _ = one_way(x, "", radios={"a": "measure-power = 5ms"})
    power = np.mean(abs(x[x != 0][:5000]) ** 2)
    assert reports[-1]["radios"][0]["power"] == pytest.approx(power)
    assert heard[10000:] == pytest.approx(x[10000:] / np.sqrt(power), abs=1e-5)
    assert abs(heard[1000]) == pytest.approx(1)


def test_a_trace_steers_the_gain_the_shift_and_the_delay():
    Path("t.csv").write_text(
        "Time (ms),gain,frequency_shift_khz,delay [us]\n"
        "0,0,1,20\n10,0,1,\n10,-6,-2,\n20,-7,-2,20\n30,,-1.9,20.2\n"
    )
    heard, _, log = one_way(turn(1e4), "trace = t.csv")
    gain = np.interp(N, [9999, 10000, 20000], [0, -6, -7])
    shift = np.interp(N, [9999, 10000, 20000, 30000], [1e3, -2e3, -2e3, -1.9e3])
    cycles = np.cumsum(shift) - shift + 1e4 * (N - np.interp(N, [20000, 30000], [20, 20.2]))
    assert abs(heard - 10 ** (gain / 20) * np.exp(2j * np.pi * cycles / RATE))[20:].max() < 2e-3
    assert "time (ms), gain (dB), delay (us), frequency-shift (khz)" in log


def test_a_new_doppler_shift_runs_the_same_fading_at_another_speed():
    steady, _, _ = one_way(np.ones(COUNT), "doppler = 300", "")
    Path("t.csv").write_text("time,doppler\n5ms,0\n5ms,100\n15ms,100\n15ms,600\n20ms,600\n20ms,0\n")
    heard, _, _ = one_way(np.ones(COUNT), "trace = t.csv", "")
    fading_time = np.interp(N, [5000, 15000, 20000], [0, 10000 / 3, 10000 / 3 + 10000])
    assert abs(heard - np.interp(fading_time, N, steady)).max() < 1e-3


def test_each_emulated_second_is_reported_and_a_trace_steers_the_noise():
    Path("t.csv").write_text("time;noise-power\n1;-10,5\n1;-20\n")
    heard, reports, _ = one_way(np.ones(2500000), "gain = -3", radios={"b": "trace = t.csv"})
    assert [(r["seconds"], "final" in r) for r in reports] == [(1, False), (2, False), (2.5, True)]
    assert [r["links"][0]["snr_db"] for r in reports[:2]] == pytest.approx([7.5, 17], abs=1e-3)
    variances = np.var(heard[:2000000].reshape(2, -1), 1)
    assert 10 * np.log10(variances) == pytest.approx([-10.5, -20], abs=0.02)
    assert "a to b:                power   -3.0 dB, SNR  17.0 dB" in beamlink("fade n.ini").stdout


def test_the_outputs_do_not_depend_on_how_the_inputs_are_cut(lab):
    trace = "t,gain,delay,doppler,frequency-shift\n0,0,0,9,0\n0.02,-9,40us,900,70\n"
    Path("t.csv").write_text(trace)
    x = {"a": noise(2, COUNT), "b": noise(1, COUNT, 2)}
    shared = "profile = eva\nnoise-power = -9\nmeasure-power = 7ms"
    expected, _, _ = network(x, {"a b": "trace = t.csv"}, shared)

    def drip(path, data, seed):
        with open(path, "wb", buffering=0) as pipe:
            sizes = np.random.default_rng(seed).integers(1, 900, 400)
            for piece in np.split(np.frombuffer(data, "u1"), np.cumsum(sizes)):
                pipe.write(piece.tobytes())
                threading.Event().wait(1e-4)

    for seed, path in enumerate(Path().glob("*.cf32")):
        data = path.read_bytes()
        path.unlink(), os.mkfifo(path)
        threading.Thread(target=drip, args=(path, data, seed), daemon=True).start()
    beamlink("fade n.ini")
    assert all((expected[k] == heard).all() for k, heard in heard_by({"a": 2, "b": 1}).items())


def test_files_lie_beside_the_scenario_and_a_pipe_may_lose_its_reader(lab):
    Path("d").mkdir(), os.mkfifo("d/pipe"), noise(1, 10**6).tofile("d/x.cf32")
    radios = "[radio a]\ninput = x.cf32\n[radio b]\noutput = y.cf32\n[radio c]\noutput = pipe\n"
    Path("d/n.ini").write_text(f"sample-rate = 1MHz\n{radios}[link a b]\n[link a c]\n")
    process = lab.start(BUILD / "bin/beamlink", "fade d/n.ini")
    with open("d/pipe", "rb") as pipe:
        pipe.read(800)
    process.finish()
    assert Path("d/y.cf32").stat().st_size == 8 * 10**6 and "lost its reader" in process.log()


@pytest.mark.long
def test_memory_stays_flat(lab):
    radios = "".join(f"[radio {r}]\ninput = /dev/zero\noutput = /dev/null\n" for r in "abc")
    shared = "sample-rate = 2MHz\nprofile = epa\ndoppler = 70\nnoise-power = 0\ndelay = 0.3s\n"
    Path("n.ini").write_text(f"{shared}{radios}[link a b]\n[link a c]\n")
    process = lab.start(BUILD / "bin/beamlink", "fade n.ini --format json")
    sizes = []
    for seconds in (2, 15):
        wait_for(lambda: process.output().count("\n") >= seconds)
        sizes.append(process.megabytes())
    assert sizes[1] - sizes[0] < 1


GOOD = "sample-rate = 1MHz\n[radio a]\ninput = x\n[radio b]\noutput = o\n[link a b]\n"


@pytest.mark.parametrize(
    "text,cause",
    [
        (GOOD.replace("sample-rate = 1MHz", ""), "needs a sample-rate"),
        (GOOD.replace("[link a b]", ""), "has no [link"),
        (GOOD.replace("link a b", "link a c"), "no radio 'c'; the radios are a, b"),
        (GOOD.replace("link a b", "link b to a"), "needs a radio with an input"),
        (GOOD.replace("link a b", "link a a"), "hears itself"),
        (GOOD.replace("radio b", "radio a"), "two radios of that name"),
        (GOOD.replace("radio b", "phone"), "expected 'radio NAME'"),
        (GOOD.replace("= o", "= x"), "given twice"),
        (GOOD.replace("= x", "= nothing"), "n.ini line 3: input 'nothing'"),
        (GOOD + "[link b a]", "already leads from a to b"),
        (GOOD + "[radio c]", "needs an input, an output"),
        (GOOD + "[radio c]\ngain = 3", "line 8: gain belongs to a link"),
        (GOOD + "noise-power = 3", "belongs to a radio"),
        (GOOD + "snr = 3", "link's gain and a radio's noise-power"),
        (GOOD + "sample-rate = 2MHz", "before the first section"),
        (GOOD + "gian = 3", "'gain'"),
        (GOOD + "delay = 5", "from 0 to 1 s"),
        (GOOD + "frequency-shift = 1MHz", "500000 Hz"),
        (GOOD + "antennas = 2x2", "each antenna"),
        ("power = -3\n" + GOOD, "-23 dB"),
        ("power = 3\nmeasure-power = 1s\n" + GOOD, "not both"),
        ("input = x\n" + GOOD, "goes in a [radio NAME]"),
        ("control = 0.0.0.0:0\n" + GOOD, "--keys"),
    ],
    ids=lambda value: value.split("\n")[-1][:30],
)
def test_a_bad_scenario_is_refused_with_its_cause(text, cause):
    Path("x").write_bytes(bytes(80)), Path("n.ini").write_text(text)
    assert cause in refusal("fade n.ini") and not Path("o").exists()


@pytest.mark.parametrize(
    "trace,keys,cause",
    [
        ("0,1\n1,2", "", "the headings are time, gain"),
        ("time,snr\n0,1", "", "column 2 is headed 'snr'"),
        ("gain,delay\n0,1", "", "no column is headed time"),
        ("time,gain\n2,1\n1,1", "", "line 3: the time goes back"),
        ("time,gain\n0,1,5\n", "", "expected 2 cells"),
        ("time,gain\n0,1\n#VALUE!,2\n3,4", "", "line 3: time '#VALUE!'"),
        ("time,delay\n0,5", "", "delay '5 s'"),
        ("time,gain (linear)\n0,5", "", "gain '5 linear'"),
        ("time,noise-power\n0,5", "", "trace of a radio"),
        ("time,gain\n0,5", "gain = 1", "so does n.ini line 8"),
        ("time,doppler\n0,5", "channel = awgn", "a channel that fades"),
    ],
)
def test_a_bad_trace_is_refused_with_its_cause(trace, keys, cause):
    Path("x").write_bytes(bytes(80)), Path("t.csv").write_text(trace)
    Path("n.ini").write_text(f"{GOOD}trace = t.csv\n{keys}")
    assert cause in refusal("fade n.ini")


def test_a_link_may_drop_the_shared_fading():
    x = noise(1, 999)[0]
    assert (one_way(x, "channel = awgn", "profile = epa\ndoppler = 70")[0] == x).all()
