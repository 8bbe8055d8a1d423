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
    "options,rival,gap",
    [
        ("--code nr-ldpc", "64-QAM + QPSK", -3.6),
        ("--ofdm wifi20 --profile tgn-d", "one stream", 0.7),
        ("--csi-delay 2ms --doppler 50", "one stream", -6.0),
    ],
)
def test_pc_and_its_rivals_at_2x2(options, rival, gap):
    assert_gap(targets("same-efficiency.ini", options), rival, "pc", gap)


@pytest.mark.thorough
def test_three_loaded_streams_beat_pc_at_4x4():
    assert_gap(targets("same-efficiency-4x4.ini"), "64-QAM + 64-QAM + 16-QAM", "pc", -2.7)


@pytest.mark.thorough
def test_the_perfect_code_wins_where_there_is_no_channel_code():
    found = targets("no-code.ini")
    assert_gap(found, "open-loop", "alamouti", -2.9)
    assert_gap(found, "open-loop", "multiplexing", -3.1)


def test_the_tutorials_rival_wins():
    found = targets("fair-rival.ini")
    assert_gap(found, "plain, one stream of 16-QAM", "pc, two streams of QPSK", -2.5)


@pytest.mark.parametrize("rate", ["1/5", "1/2", "8/9"])
@pytest.mark.thorough
def test_the_ldpc_decoders_are_within_a_tenth_of_a_decibel(rate):
    found = targets("ldpc-decoders.ini", "--rate", rate)["min*"]
    assert -0.1 < found["gap_low"] and found["gap_high"] < 0.1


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
