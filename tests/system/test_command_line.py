import json
import os
import pty
import re
import signal
import time
from pathlib import Path

import pytest

from harness import BUILD, HERE, beamlink, call, counts, frames_in, refusal, run, wait_for

COMMANDS = sorted(path.stem for path in HERE.glob("../../client/commands/*.c"))


@pytest.mark.parametrize(
    "arguments,named",
    [
        ("run --mod 32qam", ["--mod", "32qam", "16qam"]),
        ("run --snrr 3", ["--snrr", "'--snr'"]),
        ("run --snr", ["--snr", "needs a value"]),
        ("run --antennas 5x5", ["5x5", "perfect code"]),
        ("run --streams 3", ["--streams", "at most 2"]),
        ("run --code 5,7 --puncture 11:10", ["5,7", "11:10", "catastrophic"]),
        ("run --code none --rate 1/2", ["--rate", "none"]),
        ("run --rate 1/2 --puncture 11:10", ["--rate", "pattern"]),
        ("run --snr 1 --ebn0 1", ["--snr", "--ebn0"]),
        ("run --frames 5 --precision 0.1", ["--frames", "--precision"]),
        ("run --frame-bits 4000001", ["--frame-bits", "4000000"]),
        ("run --scheme pp", ["--precoded"]),
        ("run --scheme fp --precoder nowhere.txt", ["nowhere.txt", "optimized"]),
        ("run --scheme open-loop --antennas 6x6", ["open-loop", "2, 3 or 4"]),
        ("run --count-ops --detector zf", ["--count-ops", "sphere"]),
        ("run --antennas 6x6 --mod 64qam --detector exhaustive", ["exhaustive", "sphere"]),
        ("run --channel rician", ["--k-factor"]),
        ("run --csi-delay 0.1", ["--doppler"]),
        ("run --sampling importance --channel rician --k-factor 3", ["importance", "rician"]),
        ("run --sampling importance --tx-correlation 0.5", ["importance", "tx-correlation"]),
        ("run --resume", ["--output"]),
        ("run --detach", ["--connect"]),
        ("run --output nowhere/a.json", ["nowhere/a.json"]),
        ("run --connect 0.0.0.0:7700", ["0.0.0.0", "listen"]),
        ("run --threads 0", ["--threads"]),
        ("run missing.ini", ["missing.ini"]),
        ("runn", ["runn", "'run'"]),
        ("stop", ["ID"]),
        ("dashboard --listen 0.0.0.0:0", ["--insecure"]),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(arguments, named):
    message = refusal(arguments)
    assert all(word in message for word in named), message


def test_an_unknown_instruction_set_is_refused(monkeypatch):
    monkeypatch.setenv("BEAMLINK_SIMD", "avx3")
    assert "generic, avx2 or avx512" in refusal("run")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_with_examples(command):
    assert f"beamlink {command}" in beamlink(command, "--help").stdout.split("Examples:")[1]
    assert f"  {command} " in beamlink("--help").stdout


def flags_in(*arguments):
    return re.findall(r"^  --([a-z0-9-]+)", beamlink(*arguments).stdout, re.MULTILINE)


@pytest.mark.parametrize(
    "command,count", [("run", 12), ("inspect", 10), ("send", 8), ("tunnel", 10)]
)
def test_the_help_starts_short_and_each_option_is_in_one_topic(command, count):
    first_page = beamlink(command, "--help").stdout
    assert len(flags_in(command, "--help")) == count and first_page.count("\n") <= 60
    topics = re.findall(r"^  ([a-z]+)  +[A-Z]", first_page, re.MULTILINE)
    by_topic = [flag for topic in topics for flag in flags_in(command, "--help", topic)]
    assert by_topic == flags_in(command, "--help all") and len(set(by_topic)) == len(by_topic) > 70


def test_the_help_takes_a_topic_or_an_option_in_any_form():
    assert flags_in("help run slot") == flags_in("run --help=slot") == flags_in("run -h slot")
    assert flags_in("run --help csi-bits") == ["csi-bits"]
    assert flags_in("run --help study.ini") == flags_in("run --help")
    assert "harq, channel" in refusal("run --help wifi")


def test_bash_completes_commands_flags_and_values():
    def complete(*typed):
        script = 'COMP_WORDS=(beamlink "$@"); COMP_CWORD=$#; _beamlink; echo "${COMPREPLY[@]}"'
        return call(
            ["bash", "-c", beamlink("completion").stdout + script, "-", *typed]
        ).stdout.split()

    assert complete("rep") == ["reproduce"]
    assert complete("run", "--csi-b") == ["--csi-bits"]
    assert complete("run", "--scheme", "pp") == ["pp", "pp-pc"]


@pytest.mark.parametrize(
    "rule", ["--frames 777", "--min-frame-errors 50", "--sampling importance --precision 0.3"]
)
def test_counts_depend_on_the_seed_alone(rule):
    link = f"--frame-bits 200 {rule}"
    sweep = counts(run(link, "--snr 12,17 --threads 1"))
    assert counts(run(link, "--snr 12,17 --threads 2")) == sweep
    assert counts(run(link, "--snr 17 --threads 3")) == sweep[1:]
    assert counts(run(link, "--snr 12,17 --seed 2")) != sweep


def test_inspect_describes_the_link():
    facts = json.loads(
        beamlink("inspect --antennas 4x4 --mod 64qam --rate 4/5 --format json").stdout
    )
    assert facts["spectral_efficiency"] == pytest.approx(19.2)
    assert (facts["free_distance"], facts["real_split"], facts["search_size"]) == (4, True, 8**4)
    assert facts["predicted_diversity"] == 16 and facts["least_weight"] > 0
    assert len(facts["constellation"]) == 64
    assert "0.4472-0.2764i" in beamlink("inspect").stdout


def test_a_precoder_that_loses_diversity_is_warned_of():
    Path("identity.txt").write_text("1 0\n0 1\n")
    done = beamlink("run --scheme fp --precoder identity.txt --snr 9 --frames 9 --format json")
    assert "full diversity" in done.stderr
    assert json.loads(done.stdout)["predicted_diversity"] is None


def test_a_terminal_gets_a_live_line_and_a_curve():
    ours, theirs = pty.openpty()
    beamlink(
        "run --snr 15,60 --max-seconds 0.5", capture_output=False, stdout=theirs, stderr=theirs
    )
    os.close(theirs)
    shown = b""
    with pytest.raises(OSError):
        while True:
            shown += os.read(ours, 4096)
    os.close(ours)
    assert b"\r60 dB (2/2)" in shown and b" s left" in shown and b"+------" in shown
    assert "\r" not in beamlink("run --snr 60 --max-seconds 0.3").stderr


@pytest.mark.parametrize(
    "link", ["--antennas 6x6 --mod 64hex", "--scheme open-loop --antennas 4x4 --mod 64qam"]
)
def test_a_very_slow_search_warns_shows_progress_and_can_be_ended(lab, link):
    link += " --snr -10 --frames 1e6"
    assert run(link, "--max-seconds 0.3")["points"][0]["stopped_by"] == "max-seconds"
    client = lab.start(BUILD / "bin/beamlink", "run", link)
    wait_for(lambda: "very slow" in client.log() and "-10 dB (1/1)" in client.log())
    client.signal(signal.SIGINT)
    assert "unfinished" in client.finish(130, seconds=20)


def test_ctrl_c_saves_a_partial_result_that_resumes_and_deepens(lab):
    client = lab.start(
        BUILD / "bin/beamlink", "run --mod qpsk --snr 9,12 --frames 1e9 --threads 1 --output r.json"
    )
    wait_for(Path("r.json").exists)
    client.signal(signal.SIGINT)
    assert "unfinished" in client.finish(130)
    goal = frames_in(json.loads(Path("r.json").read_text())) + 1000
    resumed = run("--output r.json --resume --frames", goal)
    assert counts(resumed) == counts(run("--mod qpsk --snr 9,12 --frames", goal))
    before = Path("r.json").read_text()
    assert "its mod is 4qam, not 64qam" in refusal("run --mod 64qam --output r.json --resume")
    assert Path("r.json").read_text() == before
    assert counts(run("--snr 3 --frames 5 --output r.json --resume"))[1:] == counts(resumed)


def test_a_costly_result_is_kept_when_resume_is_forgotten():
    old = run("--snr 9 --frames 50")
    old["points"][0]["seconds"] = 4000.0
    Path("r.json").write_text(json.dumps(old))
    run("--snr 9 --frames 5 --output r.json")
    assert counts(json.loads(Path("r.json.bak").read_text())) == counts(old)


def test_a_full_disk_is_reported_and_leaves_the_last_good_file():
    run("--snr 9 --frames 5 --output r.json")
    before = Path("r.json").read_text()
    done = call(
        "prlimit --fsize=500",
        BUILD / "bin/beamlink",
        "run --frames 9 --output r.json --resume",
        status=1,
    )
    assert "cannot write" in done.stderr and "BER" in done.stdout
    assert os.listdir() == ["r.json"] and Path("r.json").read_text() == before


@pytest.mark.parametrize(
    "rule",
    [
        "--frames 1001",
        "--min-frame-errors 20",
        pytest.param("--frames 999 --sampling importance", marks=pytest.mark.long),
    ],
)
def test_four_shards_merge_into_the_whole_run(rule):
    link = f"--snr 9:3:21 --frame-bits 100 {rule}"
    for shard in range(4):
        run(link, f"--shard {shard}/4 --output {shard}.json")
    merged = json.loads(beamlink("merge 2.json 0.json 3.json 1.json --format json").stdout)
    for ours, whole in zip(counts(merged), counts(run(link)), strict=True):
        assert ours[:4] == whole[:4] and ours[4:6] == pytest.approx(whole[4:6], rel=1e-12)


def test_merge_names_what_is_wrong():
    for name, options in dict(
        a="0/3", b="1/3", c="2/3 --seed 2", d="2/3 --frames 12", e="2/3"
    ).items():
        run("--snr 9 --frames 9 --shard", options, f"--output {name}.json")
    assert "missing 2 of 3 shards: 0/3 2/3" in refusal("merge b.json")
    assert "overlap" in refusal("merge a.json b.json a.json")
    assert "its seed is 2, not 1" in refusal("merge a.json b.json c.json")
    assert "stopping rule" in refusal("merge a.json b.json d.json")
    cut = json.loads(Path("e.json").read_text())
    cut["points"][0].update(frames=0, frame_errors=0, bit_errors=0)
    Path("e.json").write_text(json.dumps(cut))
    assert "e.json is unfinished" in refusal("merge a.json b.json e.json")


@pytest.mark.parametrize("path", sorted(HERE.glob("stored/*/*.json")), ids=lambda path: path.name)
def test_stored_results_open_whole_and_their_frames_are_still_ours(path):
    stored = json.loads(path.read_text())
    Path("r.json").write_text(path.read_text())
    assert counts(run("--output r.json --resume")) == counts(stored)
    emptied = json.loads(path.read_text())
    for point in emptied["points"]:  # all but the fitted proposal
        point.update(frames=0, frame_errors=0, bit_errors=0)
        point.get("importance", point).update(errors=0, failures=0)
    Path("r.json").write_text(json.dumps(emptied))
    for again, old in zip(run("--output r.json --resume")["points"], stored["points"], strict=True):
        # Another instruction set rounds differently, which can tip a few decisions.
        assert again["ber"] == pytest.approx(old["ber"], rel=0.005)


@pytest.mark.long
@pytest.mark.thorough
def test_reproduce_makes_every_figure_and_resumes(lab):
    client = lab.start(BUILD / "bin/beamlink", "reproduce --quick --output figures")
    client.first_line()
    time.sleep(0.3)
    client.signal(signal.SIGINT)
    client.finish(130)
    first = Path("figures/ber-2x2.json").read_text()
    made = beamlink("reproduce --quick --output figures").stdout.split()
    assert Path("figures/ber-2x2.json").read_text() == first
    assert len(made) == 6 and len(os.listdir("figures")) == 18
    for path in made:
        assert all(
            curve["complete"]
            for curve in json.loads(Path(path).with_suffix(".json").read_text())["curves"]
        )


@pytest.mark.parametrize("code", ["79,109", "0x4f,0x6d", "1111001,1011011"])
def test_generators_in_another_base_are_refused_with_their_octal(code):
    assert "--code 171,133" in refusal("run --code", code)


def test_swapped_generators_take_the_tabled_pattern_with_its_rows_swapped():
    def config(*flags):
        return run("--snr 9 --frames 1", *flags)["config"]

    for rate in ("2/3", "3/4", "4/5", "5/6", "7/8"):
        rows = config("--rate", rate)["puncture"].split(":")
        assert config("--code 171,133 --rate", rate)["puncture"].split(":") == rows[::-1]
    assert config("--code 171,133")["rate"] == "1/2"
