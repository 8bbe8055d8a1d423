"""The curves against independent values."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

import oracle
from harness import SINGLE_BEAM, agree, counts, point, reference, run

long = pytest.mark.long


def name_of(row):
    return "-".join(list(row.values())[:-1][:7])


@long
@pytest.mark.parametrize("row", reference("coded-ber.csv"), ids=name_of)
def test_the_rates_of_itpp_are_met(row):
    names = ("scheme", "antennas", "mod", "code", "rate", "frame_bits", "frames")
    measured = point(
        [f"--{name}={row[name]}" for name in names if row[name]], "--snr", row["snr_db"]
    )
    # The 3% is for our one interleaver against their average over all.
    assert agree(measured, float(row["ber"]), float(row["ber_standard_error"]), slack=0.03)


@long
@pytest.mark.parametrize("row", reference("exact-ber.csv"), ids=name_of)
def test_the_exact_rates_are_met(row):
    link = f"{SINGLE_BEAM} --antennas {row['antennas']} --mod {row['mod']} --snr {row['snr_db']}"
    exact = float(row["ber"])
    for sampling in ("importance", "direct")[: 2 if exact > 1e-5 else 1]:
        measured = point(link, "--precision", 0.1 if exact < 1e-5 else 0.04, "--sampling", sampling)
        assert measured["stopped_by"] == "precision"
        assert (
            0.9
            <= measured["ber_low"] / measured["ber"]
            < measured["ber_high"] / measured["ber"]
            <= 1.1
        )
        assert agree(measured, exact)


@long
@pytest.mark.parametrize(
    "row", reference("ml-receiver-ber.csv"), ids=lambda row: row["options"][9:14]
)
def test_the_ml_receiver_meets_an_independent_model(row):
    measured = point(row["options"], "--min-frame-errors 400 --snr", row["snr_db"])
    # At such low rates our one interleaver can be 20% from their average over all.
    assert agree(measured, float(row["ber"]), float(row["ber_standard_error"]), slack=0.2)


@pytest.mark.parametrize(
    "link",
    [
        "--scheme pc",
        "--scheme pc --antennas 3x3 --frames 3000 --frame-bits 200",
        "--scheme fp --antennas 4x3 --code none",
        "--scheme plain --mod 8hex",
        "--scheme pp --antennas 3x3 --precoded 1,3",
        "--scheme pp-pc --antennas 3x3 --precoded 1,2 --frames 50",
        "--streams 1 --snr 0",
    ],
)
@long
def test_with_perfect_feedback_the_receivers_agree(link):
    mmse, ml = (
        point("--mod qpsk --snr 7 --frames 300", link, "--receiver", name)
        for name in ("mmse", "ml")
    )
    assert mmse["bit_errors"] > 100
    assert ml["ber"] == pytest.approx(mmse["ber"], rel=0.005)  # rounding may tip a decision


@pytest.mark.long
@pytest.mark.thorough
def test_the_ml_receiver_meets_brute_force_with_useless_feedback():
    link = "--scheme plain --code none --mod qpsk --snr 10 --frames 1e5 --frame-bits 64"
    link += " --csi-delay 0.00382740 --doppler 100 --receiver ml"
    assert agree(point(link), *oracle.blind_qpsk(10, "ml"))


@pytest.mark.parametrize(
    "options,order",
    [
        ("--tx-correlation 1", 2),
        ("--rx-correlation 1 --antennas 3x2", 3),
        ("--rx-correlation 1 --tx-correlation 1", 1),
        ("--tx-correlation 1 --scheme open-loop", 2),
        ("--tx-correlation 1 --scheme plain", None),
    ],
)
def test_wholly_correlated_antennas_count_as_one(options, order):
    assert run("--frames 1 --snr 0", options)["predicted_diversity"] == order


def test_the_oracle_meets_the_exact_table():
    for row in reference("exact-ber.csv"):
        if row["mod"] == "4qam":
            ours = oracle.single_beam_qpsk(
                *map(int, row["antennas"].split("x")), float(row["snr_db"])
            )
            assert ours == pytest.approx(float(row["ber"]), rel=1e-4)


@long
@pytest.mark.parametrize("sampling,snr", [("direct", 5), ("importance", 20)])
@pytest.mark.thorough
def test_the_interval_covers_the_exact_rate_over_300_seeds(sampling, snr):
    link = (
        f"{SINGLE_BEAM} --mod qpsk --snr {snr} --sampling {sampling} --frames 2000 --frame-bits 256"
    )
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        points = list(pool.map(lambda seed: point(link, "--threads 1 --seed", seed), range(300)))
    exact = oracle.single_beam_qpsk(2, 2, snr)
    covered = sum(p["ber_low"] <= exact <= p["ber_high"] for p in points)
    print(f"{sampling}: {covered} of 300")
    assert 0.92 <= covered / 300 <= 0.99


def test_qpsk_over_awgn_meets_the_q_function():
    measured = point("--code none --antennas 1x1 --mod qpsk --channel awgn --ebn0 4 --frames 10000")
    assert measured["ebn0_db"] == 4
    assert agree(measured, oracle.q((2 * 10**0.4) ** 0.5))


@pytest.mark.parametrize("k", [-10, 3, 10])
def test_rician_fading_meets_its_closed_form(k):
    options = "--antennas 1x1 --mod qpsk --channel rician --snr 10 --frames 1e5 --frame-bits 64"
    assert agree(point(SINGLE_BEAM, options, "--k-factor", k), oracle.rician_qpsk(k, 10))


@pytest.mark.long
def test_feedback_at_a_zero_of_the_bessel_function_is_worthless():
    link = "--scheme plain --code none --mod qpsk --snr 10 --frames 1e5 --frame-bits 64"
    link += " --csi-delay 0.00382740 --doppler 100"
    assert agree(point(link, "--streams 1"), oracle.single_beam_qpsk(1, 2, 10))
    assert agree(point(link), *oracle.blind_qpsk(10, "mmse"))


@pytest.mark.parametrize("partial,whole", [("pp", "fp"), ("pp-pc", "pc")])
def test_partial_precoding_of_all_streams_is_full_precoding(partial, whole):
    link = "--antennas 3x3 --mod qpsk --snr 8 --frames 500 --scheme"
    assert counts(run(link, partial, "--precoded 1,2,3")) == counts(run(link, whole))


@pytest.mark.parametrize(
    "impairment", ["--csi-delay 1us --doppler 1", "--csi-bits 16", "--csi-error -80"]
)
def test_a_slight_impairment_costs_nothing(impairment):
    link = "--snr 18 --frames 4000"
    assert point(link, impairment)["ber"] == pytest.approx(point(link)["ber"], rel=0.01)


@pytest.mark.parametrize(
    "impairment", ["--csi-delay 4ms --doppler 50", "--csi-bits 1", "--csi-error -15"]
)
def test_a_heavy_impairment_costs_much(impairment):
    link = "--snr 21 --frames 8000"
    assert point(link, impairment)["ber_low"] > point(link)["ber_high"]


@long
@pytest.mark.parametrize(
    "link", ["--mod qpsk --snr 14", "--mod 16qam --snr 22", "--mod 64qam --snr 28"]
)
def test_the_optimized_precoder_beats_the_vandermonde_one(link):
    link += " --scheme fp --frames 2e5 --frame-bits 256"
    assert point(link, "--precoder optimized")["ber_high"] < point(link)["ber_low"]


def test_the_extremes_of_snr():
    low, *high = run("--snr -60,50,100,300 --frames 2000")["points"]
    assert agree(low, 0.5)
    for clean in high:
        assert clean["bit_errors"] == 0 and clean["is_bound"] and 0 < clean["ber_high"] < 0.002
