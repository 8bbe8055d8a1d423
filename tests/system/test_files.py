"""Files that users write, and files that we write for them."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import oracle
from harness import HERE, ROOT, SINGLE_BEAM, agree, beamlink, counts, point, refusal, run

SCENARIO = """\
snr = 9, 12
frames = 40
rate = 1/2

[códed]
mod = 4qam

[bare]
code = none

[as shared]
"""
SVG = "{http://www.w3.org/2000/svg}"


def curves_of(data, *flags):
    Path("s.ini").write_bytes(data)
    return [(curve["config"], counts(curve)) for curve in run("s.ini", *flags)["curves"]]


def test_sections_are_curves_and_flags_override_them():
    curves = curves_of(SCENARIO.encode(), "--min-frame-errors 5")
    assert [config["name"] for config, _ in curves] == ["códed", "bare", "as shared"]
    assert curves[0][1] == counts(run("--snr 9,12 --min-frame-errors 5 --rate 1/2 --mod 4qam"))
    assert curves[1][1] == counts(run("--snr 9,12 --min-frame-errors 5 --code none"))


@pytest.mark.parametrize(
    "data",
    [
        SCENARIO.replace("[bare]", "\f[bare]").encode("utf-8-sig"),
        "# café\n".encode("cp1252") + SCENARIO.encode(),
        SCENARIO.replace("\n", "\r\n").encode("utf-16"),
        SCENARIO.replace("\n", "\r").encode("utf-16-be"),
        SCENARIO.replace("mod = 4qam", '\t MOD="QAM-4"  ; why not')
        .replace("frames", "  Frames")
        .encode(),
        SCENARIO.replace("mod = 4qam", '"mod" = "4qam"')
        .replace("rate = 1/2", "'rate': '1/2'")
        .encode(),
        ("#" + "x" * 9000 + "\n" + SCENARIO.replace("9, ", "9 dB," + " " * 9000)).encode(),
        SCENARIO.replace("[bare]", " [ bare ] # no code")
        .replace("= 40", ": 4e1")
        .rstrip()
        .encode(),
    ],
    ids=range(8),
)
def test_a_scenario_reads_the_same_however_it_was_saved(data):
    assert curves_of(data) == curves_of(SCENARIO.encode())


@pytest.mark.parametrize(
    "data,named",
    [
        (b"snr = 3\nantenas = 2x2\n", ["line 2", "'antennas'"]),
        (b"\n\nmod = 5qam\n", ["line 3", "5qam"]),
        (b"snr = 3\nsnr = 4\n", ["line 2", "twice"]),
        (b"snr = 3 ; 4\n", ["line 1", "comment"]),
        (b"snr = 3\njust words\n", ["line 2", "key = value"]),
        (b"[a]\noutput = x.json\n", ["line 2", "before the first section"]),
        (b"[a]\n[a]\n", ["line 2", "two curves"]),
        (b"[caf\xe9]\n", ["line 1", "UTF-8"]),
        (b"", ["no settings"]),
    ],
)
def test_a_bad_scenario_names_its_line(data, named):
    Path("s.ini").write_bytes(data)
    message = refusal("run s.ini")
    assert all(word in message for word in named), message


def test_a_scenario_resumes_by_name_and_keeps_other_curves():
    curves_of(SCENARIO.encode(), "--output r.json")
    fewer = SCENARIO.replace("[as shared]", "").encode()
    resumed = curves_of(fewer, "--output r.json --resume --frames 90")
    assert resumed[:2] == curves_of(fewer, "--frames 90") and resumed[2][1][0][1] == 40


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("deploy/scenarios/*.ini")), ids=lambda path: path.stem
)
@pytest.mark.long
def test_each_example_runs_into_one_table_and_one_plot(path):
    short_frames = "" if "prbs =" in path.read_text() else "--frame-bits 64"  # a slot has its size
    table = beamlink("run", path, "--frames 64", short_frames, "--plot p.svg").stdout
    texts = "".join(ElementTree.parse("p.svg").getroot().itertext())
    names = [line[1:-1] for line in path.read_text().splitlines() if line.startswith("[")]
    assert len(names) > 1 and all(name in table and name in texts for name in names)


def test_a_precoder_file_in_any_form_is_that_matrix():
    theta = np.exp(2j * np.pi * np.outer(1 / 8 + np.arange(2) / 2, np.arange(2))) / np.sqrt(2)
    np.save("fortran.npy", np.asfortranarray(theta))
    np.savetxt("savetxt.txt", theta)
    Path("printed.txt").write_text(repr(theta), encoding="utf-16")
    Path("matlab.m").write_text("T = [0.7071, 0.5 + 0.5i; 0.7071, -0.5 - 0.5i];")
    link = "--scheme fp --snr 18 --frames 500"
    for name in ("fortran.npy", "savetxt.txt", "printed.txt", "matlab.m"):
        assert point(link, "--precoder", name)["ber"] == pytest.approx(
            point(link)["ber"], rel=0.002
        )
    assert "2 x 2, but 3 streams" in refusal("run --scheme fp --antennas 3x3 --precoder matlab.m")


def channels(shape=(50, 3, 2)):
    rng = np.random.default_rng(1)
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)).astype(np.complex64)


def test_a_channel_file_is_replayed_in_any_layout(link):
    options = f"{SINGLE_BEAM} --mod qpsk --snr -3 --frames 2000 --channel-file h.npy"
    results = []
    for array in (channels(), np.asfortranarray(channels()), channels().astype(">c16")):
        np.save("h.npy", array)
        results.append(run(options))
    assert (
        counts(results[0])
        == counts(results[1])
        == counts(results[2])
        == counts(run(options, link.route()))
    )
    assert results[0]["config"]["antennas"] == "2x3"
    exact = oracle.q(np.linalg.svd(channels(), compute_uv=False)[:, 0] * 10 ** (-3 / 20)).mean()
    assert results[0]["points"][0]["ber"] == pytest.approx(exact, abs=4 * np.sqrt(exact / 2048000))
    assert agree(results[0]["points"][0], exact)


@pytest.mark.parametrize(
    "array,cut,cause",
    [
        (channels(), 9, "truncated"),
        (channels(), 2500, "truncated"),
        (channels().real > 0, 0, "complex64"),
        (np.zeros((2, 3, 2), str), 0, "dtype"),
        (channels((3,)), 0, "shape is (3)"),
        (channels((0, 3, 2)), 0, "empty"),
        (channels((5, 2, 3)), 0, "--antennas"),
        (np.where(np.arange(2) == 1, np.nan, channels()), 0, "[0, 0, 1] is not finite"),
    ],
    ids=range(8),
)
def test_a_bad_channel_file_is_refused_with_its_cause(array, cut, cause):
    np.save("h.npy", array)
    Path("h.npy").write_bytes(Path("h.npy").read_bytes()[: -cut or None])
    assert cause in refusal("run --antennas 2x3 --channel-file h.npy")


def test_numpy_finds_the_noise_in_a_capture(link):
    def samples(prefix, side, antennas):
        return np.stack(
            [
                np.fromfile(f"{prefix}-{side}{a}.sigmf-data", "<c8").reshape(70, -1)
                for a in range(antennas)
            ],
            1,
        )

    options = "--antennas 3x2 --snr 10 --frames 100 --capture-frames 70 --capture"
    run(options, "here")
    run(options, "there", link.route())
    sent, received = samples("here", "tx", 3), samples("here", "rx", 2)
    noise = received - np.load("here-h.npy") @ sent
    assert noise.var() == pytest.approx(2 / 10, rel=4 / np.sqrt(noise.size))
    assert 3 * sent.var() == pytest.approx(2, rel=0.03)
    meta = json.loads(Path("here-rx1.sigmf-meta").read_text())
    assert meta["global"]["core:datatype"] == "cf32_le" and len(meta["annotations"]) == 70
    for path in Path().glob("here-*"):
        assert path.read_bytes() == Path(path.name.replace("here", "there")).read_bytes()


@pytest.mark.parametrize("axes", ["", "--y fer --x ebn0", "--y mults"])
def test_json_and_csv_give_the_same_plot(axes):
    name = '=SUM(1,"2") <b>&amp; ]]>'
    for kind in ("json", "csv"):
        beamlink("run --snr 9,15,60 --frames 99 --count-ops --name", [name], f"--output r.{kind}")
        beamlink(f"plot r.{kind} --output {kind}.svg", axes)
    assert Path("json.svg").read_text() == Path("csv.svg").read_text()
    picture = ElementTree.parse("csv.svg")
    assert any(text.text.startswith(name) for text in picture.iter(SVG + "text"))
    assert len(picture.findall(".//*[@class='bound']")) == ("mults" not in axes)
    assert next(csv.DictReader(Path("r.csv").read_text().splitlines()))["name"] == "'" + name


def test_csv_from_a_european_spreadsheet_gives_the_same_plot():
    stored = HERE / "stored/format-1/direct.csv"
    rows = list(csv.reader(stored.read_text().splitlines()))
    rows[2][1] = rows[2][1].upper()
    rows = [["Our results, 2x2"], [], *rows, ["Total"] + [""] * (len(rows[0]) - 1)]
    Path("eu.csv").write_text(
        "".join(";".join(row).replace(".", ",") + "\r\n" for row in rows), "utf-16"
    )
    assert (
        beamlink("plot eu.csv --output -").stdout == beamlink("plot", stored, "--output -").stdout
    )


def test_results_that_differ_in_one_option_join_into_a_curve():
    for bits in (2, 4, 6):
        run(f"--snr 15 --frames 99 --csi-bits {bits} --output {bits}.json")
    picture = ElementTree.fromstring(
        beamlink("plot 2.json 4.json 6.json --x csi-bits --output -").stdout
    )
    assert len(picture.findall(".//*[@class='interval']")) == 3
    assert "".join(picture.itertext()).count("pc 2x2 16qam rate 2/3 at 15 dB") == 1


@pytest.mark.parametrize(
    "text,cause",
    [
        ('{"format": 1, "con', "not valid JSON"),
        ('{"format": 2}', "later Beamlink"),
        ("a,b\n1,2\n", "snr_db"),
        ("SNR (linear),BER\n1,0.1\n", "snr_db"),
        ("snr_db,ber\n1,0,5\n", "line 2"),
        ("snr_db,ber\n1,half\n", "half"),
    ],
)
def test_a_bad_result_file_is_refused_with_its_cause(text, cause):
    Path("r").write_text(text)
    assert cause in refusal("plot r --output p.svg") and not Path("p.svg").exists()
