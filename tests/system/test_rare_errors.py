"""Importance sampling against closed forms and direct simulation, and what it says of itself."""

import csv
import json
from pathlib import Path

import pytest

import oracle
from coverage_study import study
from harness import HERE, SINGLE_BEAM, agree, beamlink, counts, point, run

long = pytest.mark.long


@long
@pytest.mark.parametrize(
    "nt,nr,snr", [(1, 4, 25), (8, 1, 14), (4, 2, 15), (2, 3, 22), (3, 3, 13), (6, 6, 9), (8, 3, 12)]
)
def test_importance_sampling_meets_the_closed_form_for_other_antennas(nt, nr, snr):
    measured = point(
        SINGLE_BEAM, f"--mod qpsk --antennas {nt}x{nr} --snr {snr} --sampling importance"
    )
    assert agree(measured, oracle.single_beam_qpsk(nt, nr, snr))


@long
@pytest.mark.parametrize(
    "options",
    [
        "--scheme pc --snr 18",
        "--scheme fp --snr 18",
        "--scheme plain --rate 1/2 --snr 15",
        "--scheme pc --antennas 4x4 --rate 4/5 --snr 13",
        "--scheme fp --antennas 4x4 --rate 4/5 --snr 13",
        "--scheme plain --antennas 4x4 --rate 1/2 --snr 10",
    ],
)
@pytest.mark.thorough
def test_importance_sampling_agrees_with_direct_simulation(options):
    direct = point("--mod qpsk --frame-bits 256 --min-frame-errors 300", options)
    weighted = point("--mod qpsk --frame-bits 256 --sampling importance", options)
    assert agree(weighted, direct["ber"], direct["ber_standard_error"])


@long
@pytest.mark.parametrize(
    "options,order,margin",
    [("pc", 4, 0.3), ("fp", 4, 0.3), ("plain --rate 1/2", 4, 0.3), ("plain --rate 2/3", 1, 0.2)],
)
def test_the_measured_slope_is_the_diversity_order(options, order, margin):
    result = run("--mod qpsk --snr 30:5:40 --sampling importance --scheme", options)
    assert result["predicted_diversity"] == order
    assert abs(result["slope"]["value"] - order) < margin


@long
@pytest.mark.parametrize(
    "options",
    [
        "--scheme pc --antennas 3x3 --streams 2 --snr 11",
        "--scheme fp --antennas 4x4 --streams 3 --mod 8hex --snr 17",
        "--scheme plain --antennas 4x4 --streams 2 --mod 16qam --snr 18",
        "--scheme pp-pc --antennas 4x4 --streams 3 --precoded 1,3 --snr 14",
        "--scheme open-loop --antennas 2x1 --snr 24",
        "--scheme fp --antennas 3x3 --streams 2 --csi-bits 2 --csi-error -20 --snr 13",
        "--scheme pc --csi-bits 2 --receiver ml --snr 18",
    ],
    ids=range(7),
)
@pytest.mark.thorough
def test_biased_noise_agrees_with_direct_simulation(options):
    link = f"--code none --mod qpsk --frame-bits 200 --precision 0.06 --max-frames 1e6 {options}"
    direct, weighted = point(link), point(link, "--sampling importance")
    assert weighted["importance"]["noise_share"] > 0 and not weighted["at_least"]
    assert agree(weighted, direct["ber"], direct["ber_standard_error"])


@long
@pytest.mark.thorough
def test_a_stop_at_a_precision_covers_the_exact_rate():
    """A short form of `tests/bench/run.sh intervals`. At 95%, 5 misses come once in 60 tries."""
    options = f"{SINGLE_BEAM} --mod qpsk --antennas 4x4 --snr 8 --frame-bits 256 --precision 0.5"
    found = study(options, oracle.single_beam_qpsk(4, 4, 8), 30)
    assert found.flagged == 0 and found.missed < 5


def test_biased_noise_gives_the_same_counts_everywhere(link):
    options = (
        "--code none --antennas 3x3 --streams 2 --snr 20 --sampling importance --frame-bits 90"
    )
    here = run(options, "--frames 999")
    assert "capped_law" in here["points"][0]["importance"]
    assert counts(run(options, "--frames 999", link.route())) == counts(here)
    run(options, "--frames 50 --threads 1 --output r.json")
    assert counts(run("--frames 999 --output r.json --resume")) == counts(here)


def test_a_stored_point_deepens_under_its_own_law():
    stored = (HERE / "stored/format-1/importance.json").read_text()
    Path("r.json").write_text(stored)
    old, new = run("--snr 20,25 --frames 4000 --output r.json --resume")["points"]
    assert old["importance"]["law"] == json.loads(stored)["points"][0]["importance"]["law"]
    assert "noise_share" not in old["importance"] and "noise_share" in new["importance"]
    assert agree(old, oracle.single_beam_qpsk(2, 2, 20))


@long
def test_a_coded_point_with_a_long_tail_is_not_called_final():
    """A few dozen effective events would say 30% too little here, as a rule."""
    link = "--antennas 4x4 --streams 2 --mod qpsk --rate 1/2 --frame-bits 256 --snr 8"
    measured = point(link, "--sampling importance --precision 0.5 --max-frames 1e5")
    assert measured["at_least"] and measured["stopped_by"] == "max-frames"


def test_a_dominated_point_is_a_lower_bound_wherever_it_is_shown():
    link = "--snr 35 --sampling importance --frames 30 --frame-bits 64"
    done = beamlink("run --output r.csv --plot r.svg", link)
    assert "effective events" in done.stdout and "bit errors" not in done.stdout
    assert "at least" in done.stdout and " to " not in done.stdout
    assert "a few weights dominate" in done.stdout and "a few weights dominate" in done.stderr
    row = next(csv.DictReader(open("r.csv")))
    assert row["at_least"] == row["counts_are_biased"] == "true"
    assert row["ber_high"] == row["fer_high"] == ""
    for picture in (Path("r.svg").read_text(), beamlink("plot r.csv --output -").stdout):
        assert "class='at-least'" in picture and "class='interval'" not in picture
