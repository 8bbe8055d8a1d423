"""What the manual concludes, from the scenarios that it cites."""

import pytest

from harness import ROOT, run

pytestmark = pytest.mark.long


def targets(scenario, *options):
    curves = run(ROOT / "deploy/scenarios" / scenario, *options)["curves"]
    return {curve["config"]["name"]: curve["target"] for curve in curves}


def assert_gap(found, name, other, decibels):
    """To the manual's rounding, and the width of the two intervals."""
    width = max(found[n]["snr_high"] - found[n]["snr_low"] for n in (name, other))
    gap = found[name]["snr_db"] - found[other]["snr_db"]
    assert gap == pytest.approx(decibels, abs=0.05 + width) and abs(gap) > width


@pytest.mark.thorough
@pytest.mark.parametrize(
    "options,gap", [("--ofdm none --code nr-ldpc", -2.1), ("--ofdm wifi20 --code 133,171", 0.6)]
)
def test_one_stream_beats_pc_on_the_flat_channel_but_not_with_multipath(options, gap):
    found = targets("same-efficiency.ini", options)
    assert_gap(found, "one stream, 256-QAM", "pc, 16-QAM", gap)


@pytest.mark.thorough
def test_three_streams_beat_pc_at_4x4():
    found = targets("same-efficiency-4x4.ini")
    assert_gap(found, "plain, three streams of 64-QAM", "pc, four streams of 16-QAM", -3.3)


def test_the_tutorials_rival_wins():
    found = targets("fair-rival.ini")
    assert_gap(found, "plain, one stream of 16-QAM", "pc, two streams of QPSK", -2.5)


@pytest.mark.thorough
def test_correlated_antennas_do_not_cure_the_codebooks_loss():
    found = targets("codebook-loss.ini", "--tx-correlation 0.9 --precision 0.15")
    assert_gap(found, "NR codebook", "exact V", 2.2)


@pytest.mark.thorough
def test_an_interleaver_can_move_the_ber_by_more_than_a_fifth():
    curves = run(ROOT / "deploy/scenarios/interleavers.ini")["curves"]
    points = [curve["points"][0] for curve in curves[:30]]
    mean = sum(point["ber"] for point in points) / len(points)
    assert max(point["ber"] for point in points) / mean == pytest.approx(1.26, abs=0.06)
