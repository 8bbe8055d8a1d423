"""The examples run, and show what the manual says that they show."""

import os
from pathlib import Path

import numpy as np
import pytest

from harness import BUILD, ROOT, call, needs, run
from hosts import can_make_hosts

long = pytest.mark.long  # Python cannot load a sanitized library
ENVIRONMENT = {
    **os.environ,
    "PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}",
    "PYTHONPATH": str(BUILD / "python"),
    "MPLBACKEND": "agg",
}


def example(name, made):
    """The lines that it prints, once it has made its file."""
    printed = call(ROOT / f"client/examples/{name}.py", env=ENVIRONMENT).stdout
    assert Path(made).stat().st_size
    return printed.splitlines()


@long
def test_a_curve_is_plotted():
    assert any("95% interval" in line for line in example("plot_curve", "curve.png"))


@long
def test_zero_forcing_loses_to_the_exact_detector():
    lines = example("own_detector", "detectors.png")
    exact, own = (float(line.split()[5]) for line in lines if line.startswith("  24.00"))
    assert exact < own / 10


@long
@pytest.mark.thorough
def test_a_phase_only_beam_lies_between_the_codebook_and_ideal_beams(bl):
    example("own_scheme", "schemes.png")
    result = bl.load("schemes.json")
    own, codebook, one_antenna, ideal = result.throughput[:, result[0].snr_db == 2]
    assert one_antenna < codebook < own < ideal
    assert np.isnan(result[0].mean_iterations).all()  # nobody counted those of the own chain


@long
@pytest.mark.thorough
def test_tcp_slows_down_on_a_walk_out_of_coverage():
    needs(can_make_hosts(), "root and /dev/net/tun")
    lines = [line.split() for line in example("tcp_walk", "walk.png")]
    snrs, rates = np.array([[line[0], line[2]] for line in lines], float).T
    assert rates[snrs > 10].max() > 2 * rates[snrs < -8].max() and rates[snrs < 0].max() > 0


@long
def test_the_training_set_holds_llrs_that_match_its_labels():
    example("training_set", "training.npz")
    data = np.load("training.npz")
    assert ((data["llrs"] < 0) == data["sent"])[data["snr_db"] == 20].mean() > 0.9


@long
@pytest.mark.thorough
def test_the_throughput_falls_where_the_route_is_hidden():
    places, rates = np.array([line.split()[::2] for line in example("route", "route.svg")], float).T
    hidden = (places > 45) & (places < 60)
    assert 0 < rates[hidden].max() < 0.85 * rates[~hidden].min()


def test_the_stages_in_c_give_the_ber_of_a_run():
    lines = call(BUILD / "tests/example-stages").stdout.splitlines()
    points = run("--mod qpsk --snr 3:3:9 --frames 4000")["points"]
    for line, p in zip(lines, points, strict=True):
        error = np.sqrt(2) * p["ber_standard_error"]
        assert float(line.split()[-1]) == pytest.approx(p["ber"], abs=4 * error)
