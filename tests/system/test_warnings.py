"""Inputs that would give a plausible wrong curve must be mended, or be warned of for good."""

import csv
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import oracle
from harness import SINGLE_BEAM, beamlink, counts, point, refusal, run

ROUTE = f"{SINGLE_BEAM} --mod qpsk --frame-bits 256 --channel-file route.npy"


def rayleigh(*shape):
    h = np.random.default_rng(1).normal(size=(*shape, 2)).view(complex)[..., 0]
    return h / np.mean(abs(h) ** 2) ** 0.5


def save_route(step=1):
    """A walk away from the transmitter, or towards it. Returns its exact BER at 6 dB."""
    route = rayleigh(3000, 2, 2) * 10 ** (np.linspace(10, -10, 3000) / 20)[:, None, None]
    route /= np.mean(abs(route) ** 2) ** 0.5
    np.save("route.npy", route[::step])
    return oracle.q(np.linalg.svd(route, compute_uv=False)[:, 0] * 10 ** (6 / 20)).mean()


def words_in(svg):
    return "".join(ElementTree.fromstring(svg).itertext()).replace("\n", "")


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("goal", ["", "--precision 0.3", "--precision 0.03"])
def test_a_route_gives_the_whole_files_rate(link, step, goal):
    exact = save_route(step)
    options = f"{ROUTE} --snr 6,9 {goal}"
    here = run(options)
    first = here["points"][0]
    assert first["frames"] % 3000 == 0 and here["warnings"] == []
    assert first["ber"] == pytest.approx(exact, abs=4 * np.sqrt(exact / first["bits"]))
    assert counts(run(options, link.route())) == counts(here)
    for shard in range(2):
        run(options, f"--shard {shard}/2 --output {shard}.json")
    assert counts(json.loads(beamlink("merge 0.json 1.json --format json").stdout)) == counts(here)


@pytest.mark.parametrize(
    "rule,warns",
    [
        ("--frames 700", True),
        ("--frames 4500", True),
        ("--max-frames 2000", True),
        ("--frames 3000", False),
        ("--frames 3001", False),
        ("--frames 2999", False),
        ("--frames 200000", False),
    ],
)
def test_a_partial_pass_is_warned_of_when_it_matters(rule, warns):
    save_route()
    done = beamlink("run --snr 6 --format json", ROUTE, rule)
    result = json.loads(done.stdout)
    assert result["points"][0]["partial_pass"] == warns == bool(result["warnings"])
    assert ("multiple of 3000 frames" in done.stderr) == warns


def test_shards_of_whole_passes_merge_without_a_warning():
    save_route()
    for shard in range(4):
        assert not run(ROUTE, f"--snr 6 --frames 3000 --shard {shard}/4 --output {shard}")[
            "warnings"
        ]
    assert beamlink("merge 0 1 2 3").stderr == ""


def test_the_default_limit_is_a_whole_number_of_passes():
    save_route()
    assert run(ROUTE, "--snr -9")["config"]["max_frames"] % 3000 == 0


def spoiled(change):
    h = rayleigh(200, 2, 2)
    h[change] = 0
    return h


@pytest.mark.parametrize(
    "array,options,words",
    [
        (rayleigh(200, 2, 2) * 1e-7, "", ["gain is -140.", "--channel-normalize"]),
        (rayleigh(200, 2, 2) * 2**0.5, "", ["gain is +3.0 dB"]),
        (spoiled(np.s_[::10]), "", ["20 of the channel file's 200 matrices are all zero"]),
        (spoiled(np.s_[:, 1]) * 2**0.5, "", ["receive antenna 2"]),
        (spoiled(np.s_[:, :, 0]) * 2**0.5, "", ["transmit antenna 1"]),
        (spoiled(np.s_[:7, 1]), "", ["7 of", "dropped out"]),
        (rayleigh(2, 2, 8), "", ["2 matrices", "(2, 2, 8)", "--channel-order frames-last"]),
        (rayleigh(200, 2, 2, 8), "", ["looks like subcarriers", "frames,rx,tx,subcarriers"]),
        (None, "--csi-error 0.01", ["-20 dB was probably meant"]),
        (None, "--csi-error 25", ["-25 dB was probably meant"]),
        (None, "--csi-error 0", ["leave the option out"]),
        (None, "--csi-delay 2 --doppler 50", ["2ms was probably meant"]),
        (None, "--subcarriers 16 --subcarrier-spacing 30 --profile eva", ["30kHz was probably"]),
        (None, "--code wifi-1944 --rate 1/2", ["true rate is 0.345", "--frame-bits 1944"]),
        (None, "--code 101,111", ["K = 7", "--code 5,7"]),
    ],
    ids=range(15),
)
def test_a_warning_stays_with_its_result(link, array, options, words):
    if array is not None:
        np.save("h.npy", array)
        options = "--channel-file h.npy"
    options += " --snr 10 --frames 200"
    told = beamlink("run --output r.json", options).stderr
    assert told.count(words[0]) == 1
    beamlink("run --output r.csv", options)
    run_id = link.detach(options)
    places = [
        told,
        " ".join(json.loads(Path("r.json").read_text())["warnings"]),
        next(csv.DictReader(open("r.csv")))["warnings"],
        beamlink("watch", run_id, link.route()).stderr,
        beamlink("results", run_id, link.route()).stderr,
        beamlink("status", link.route()).stdout,
        link.channel.log(),
    ]
    Path("h.npy").unlink(missing_ok=True)
    for name in ("r.json", "r.csv"):
        done = beamlink("plot --output -", name)
        places += [done.stderr, words_in(done.stdout)]
    assert [all(word in text for word in words) for text in places] == [True] * len(places)
    assert "Warning" not in beamlink("plot r.json --hide-warnings --output -").stdout


def test_the_advice_of_each_warning_gives_the_clean_counts():
    h = rayleigh(8, 2, 2)
    np.save("clean.npy", h)
    np.save("last.npy", h.transpose(1, 2, 0))
    np.save("faint.npy", h * 2.0**-140)
    options = "--snr 12 --frames 400 --channel-file"
    clean = run(options, "clean.npy")
    for other in ("last.npy --channel-order frames-last", "faint.npy --channel-normalize"):
        result = run(options, other, "--output r.json")
        assert counts(result) == counts(clean) and result["warnings"] == clean["warnings"] == []
        assert point("--frames 800 --output r.json --resume")["frames"] == 800
    assert "--channel-normalize" in refusal("run", options, "faint.npy")
    assert "--channel-file" in refusal("run --channel-normalize")
    np.save("long.npy", rayleigh(2, 2, 200))
    assert "--channel-order frames-last" in refusal("run", options, "long.npy")
    np.save("zero.npy", h * 0)
    assert "all its matrices are zero" in refusal("run", options, "zero.npy")


@pytest.mark.parametrize(
    "text,sizes,told",
    [
        (
            "modulation,snr_db,ber\nQPSK,0,.08\nQPSK,4,.01\n16QAM,0,.3\n16QAM,4,.2",
            [2, 2],
            "modulation",
        ),
        ("snr_db,ber,rx\n0,.08,zf\n0,.3,ml\n4,.01,zf\n4,.2,ml", [2, 2], "'rx'"),
        ("kind,snr_db,ber\na,0,.08\n,4,.01\nb,8,.3\n,12,.2\n,16,.1", [2, 3], "kind"),
        ("n,M,snr_db,ber\n7,4,0,.08\n9,4,4,.01\n8,16,2,.3\n7,16,6,.2", [2, 2], "'M'"),
        ("snr_db,ber\n0,.1\n4,.01\n0,.2\n2,.15\n4,.1", [2, 3], "more than once"),
        ("snr_db,ber\n0,.1\n0,.2\n4,.01\n4,.1", [2, 2], "more than once"),
        ("mod,snr_db,ber\nqpsk,0,.08\nqpsk,4,.01\n16qam,0,.3\n16qam,4,.2", [2, 2], ""),
        ("snr_db,ber,trials,by\n0,.1,9,Al\n2,.05,9,Bo\n4,.01,99,Cy\n6,.001,99,Di", [4], ""),
        ("snr_db,ber\n0,.1\n2,.03\n6,0\n8,NaN\n10,\n12,-1", [2], "6 (0), 8 (no value), 10 (no"),
        ("name,snr_db,ber\na,12,.2\na,15,.07\nTotal,27,.27", [2], "line 4"),
        ("snr_db,ber\n12,.2\n15,.07\nAverage:,.13\n,.1", [2], "line 5"),
    ],
    ids=range(11),
)
def test_other_programs_tables_are_drawn_as_their_curves(text, sizes, told):
    Path("t.csv").write_text(text)
    done = beamlink("plot t.csv --output -")
    lines = re.findall(r"<path stroke-dasharray='[^']*' d='([^']*)'", done.stdout)
    assert [len(re.findall("[ML]", line)) for line in lines] == sizes
    assert told in done.stderr and bool(told) == bool(done.stderr)
    legend = re.findall(r"font-size='13'>([^<]*)<", done.stdout)
    assert len(set(legend)) == len(sizes)


def test_an_snr_is_resumed_from_its_printed_ebn0():
    run("--snr 15,18 --frames 2000 --output r.json")
    result = run("--ebn0 10.73 --frames 3000 --output r.json --resume")
    assert counts(result) == counts(run("--snr 15 --frames 2000")) + counts(
        run("--snr 18 --frames 3000")
    )
    assert run("--snr 18,18.001 --frames 2000")["slope"] is None


@pytest.mark.long
def test_progress_gives_no_percentage_above_100(link):
    watcher = link.start_client("watch", link.detach("--snr 33 --frames 2e5 --frame-bits 256"))
    lines = [line for line in watcher.finish().splitlines() if "Mbit/s" in line and "BER" in line]
    assert lines and all(int(n) <= 100 for n in re.findall(r"\+-(\d+)%", "".join(lines)))


def test_the_choice_of_receiver_is_mentioned_once_and_checked():
    Path("s.ini").write_text("csi-bits = 3\nsnr = 9\nframes = 9\n[a]\n[b]\nscheme = fp\n")
    assert beamlink("run s.ini").stderr.count("--receiver ml") == 1
    for options in ("--csi-bits 3 --receiver mmse", "--csi-bits 3 --streams 1", ""):
        assert beamlink("run --snr 9 --frames 9", options).stderr == ""
    assert "too large" in refusal("run --receiver ml --antennas 6x6")
    assert "very slow" in beamlink("inspect --receiver ml --antennas 4x4").stderr
    assert "zf" in refusal("run --receiver ml --detector zf")
    assert "--scheme pc, fp" in refusal("run --receiver mmse --scheme open-loop")
