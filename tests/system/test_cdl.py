"""3GPP's clustered delay lines, against what NumPy makes of their tables."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from harness import ROOT, agree, beamlink, counts, point, reference, refusal, run
from radio import fade

long = pytest.mark.long
CDL = "--ofdm wifi20 --delay-spread 20ns --profile"
OFFSETS = np.array([0.0447, 0.1413, 0.2492, 0.3715, 0.5129, 0.6797, 0.8844, 1.1481, 1.5195, 2.1551])
SPREADS = {  # in azimuth and zenith at each side, and the cross-polarisation ratio
    "a": (5, 3, 11, 3, 10),
    "b": (10, 3, 22, 7, 8),
    "c": (2, 3, 15, 7, 7),
    "d": (5, 3, 8, 3, 11),
    "e": (5, 3, 11, 7, 8),
}


def clusters(model):
    """Rows of the delay, the power in dB, and the four angles."""
    text = (ROOT / "common/channel/clusters.inc").read_text().split(f"cdl_{model}[]")[1]
    return np.array(re.findall(r"-?[\d.]+", text.split(";")[0]), float).reshape(-1, 6)


def directions(azimuth, zenith, spreads):
    """Of every pair of offsets: the unit vectors, and the sector element's gains."""
    both = np.concatenate([OFFSETS, -OFFSETS])
    a, z = (x.ravel() for x in np.meshgrid(azimuth + spreads[0] * both, zenith + spreads[1] * both))
    loss = 12 * (((a + 180) % 360 - 180) / 65) ** 2 + 12 * ((z - 90) / 65) ** 2
    a, z = np.radians(a), np.radians(z)
    vectors = np.stack([np.sin(z) * np.cos(a), np.sin(z) * np.sin(a), np.cos(z)], 1)
    return vectors, 10 ** (-np.minimum(loss, 30) / 10)


def rays(model):
    for index, (_, power_db, *angles) in enumerate(clusters(model)):
        is_specular = index == 0 and model in "de"
        spreads = np.multiply(SPREADS[model][:4], not is_specular)
        leaving = directions(*angles[:2], spreads[:2])
        arriving = directions(*angles[2:], spreads[2:])
        yield 10 ** (power_db / 10), is_specular, leaving, arriving[0]


@pytest.mark.parametrize("model", SPREADS)
def test_the_delay_spread_is_the_tables(model):
    delays, powers = clusters(model)[:, 0], 10 ** (clusters(model)[:, 1] / 10)
    spread = np.sqrt(np.cov(delays, aweights=powers, ddof=0))
    report = json.loads(beamlink("inspect --format json", CDL, f"cdl-{model}").stdout)
    assert report["ofdm"]["rms_delay_seconds"] == pytest.approx(20e-9 * spread)
    assert spread == pytest.approx(1, abs=0.01)


def covariance(model):
    """Of a 2x2x2 array of sector elements at (0.5, 0.8) wavelengths, to a 1x2x2 array."""
    tx_slants, rx_slants = (np.radians(s) for s in ([45, -45], [0, 90]))
    fields = np.kron(*(np.stack([np.cos(s), np.sin(s)], 1) for s in (rx_slants, tx_slants)))
    cross, total = 10 ** (-SPREADS[model][4] / 10), 0
    for power, is_specular, (leaving, gains), arriving in rays(model):
        tx = np.exp(2j * np.pi * leaving[:, 1:] @ [[0, 0.5, 0, 0.5], [0, 0, 0.8, 0.8]])
        rx = np.exp(1j * np.pi * arriving[:, 1:2] * [0, 1])
        direct, scattered = np.outer([1, 0, 0, -1], [1, 0, 0, -1]), np.diag([1, cross, cross, 1])
        ways = direct if is_specular else scattered
        polarised = (fields @ ways @ fields.T).reshape(2, 2, 2, 2)
        sides = rx.T @ rx.conj(), (gains * tx.T) @ tx.conj()
        total += power * np.einsum("pqrs,ac,bd->paqbrcsd", polarised, *sides).reshape(32, 32)
    return total / np.trace(total).real * 32


@long
@pytest.mark.parametrize("model", SPREADS)
def test_the_spatial_covariance_is_the_tables(bl, model):
    arrays = {"tx_array": "2x2x2", "rx_array": "1x2x2", "tx_spacing": (0.5, 0.8)}
    band = {"subcarriers": 8, "used_subcarriers": 2, "delay_spread": 0, "frame_bits": 10}
    link = bl.Link(**arrays, **band, profile=f"cdl-{model}", tx_element="sector", code="none")
    h = link.fading(8000)[:, 0].reshape(8000, 32)
    assert h.T @ h.conj() / 8000 == pytest.approx(covariance(model), abs=0.07)


@long
@pytest.mark.parametrize("model", SPREADS)
@pytest.mark.thorough
def test_the_doppler_spectrum_is_the_tables(model):
    """Its transform is the correlation in time. The receiver heads 60 degrees aside."""
    options = f"--sample-rate 1kHz --profile cdl-{model} --delay-spread 0 --motion-direction 60"
    lags, measured = np.array([1, 3, 7, 15]), 0
    for seed in range(6):
        (h,), _ = fade(np.ones((1, 20000)), options, "--doppler 50 --seed", seed, outputs=1)
        measured += np.array([np.mean(h[lag:] * h[:-lag].conj()) for lag in lags]) / 6
    heading = [np.cos(np.pi / 3), np.sin(np.pi / 3), 0]
    powers, waves = zip(
        *(
            (power, np.exp(0.1j * np.pi * np.outer(lags, arriving @ heading)).mean(1))
            for power, _, _, arriving in rays(model)
        )
    )
    assert measured == pytest.approx(np.average(waves, 0, powers), abs=0.06)


@long
@pytest.mark.parametrize("row", reference("cdl-ber.csv"), ids=lambda row: row["options"][82:])
def test_the_ber_meets_an_independent_model(row):
    measured = point(row["options"], "--frames", row["frames"], "--snr", row["snr_db"])
    assert agree(measured, float(row["ber"]), float(row["ber_standard_error"]))


@pytest.mark.parametrize(
    "options",
    [
        f"{CDL} cdl-d --tx-array 1x2x2 --doppler 100 --csi-delay 2ms --frames 70",
        "--prbs 2 --profile cdl-b --delay-spread 50ns --rx-array 1x1x2 --speed 60km/h "
        "--carrier 2GHz --adapt --transmissions 2 --frames 40",
    ],
)
def test_the_counts_are_the_same_through_the_daemons_and_resumed(link, options):
    alone = run(options, "--snr 3 --threads 1 --output r.json")
    assert alone["points"][0]["throughput"] < alone["peak_throughput"]
    assert counts(run(options, "--snr 3", link.route())) == counts(alone)
    assert run("--output r.json --resume")["config"] == alone["config"]


def test_a_speed_and_a_carrier_give_the_doppler_shift():
    curves = run("--prbs 1 --frames 1 --carrier 3.5GHz --sweep speed=30km/h,10m/s")["curves"]
    assert [c["config"]["doppler"] for c in curves] == pytest.approx([97.29, 116.75], abs=0.01)
    assert "m/s" in beamlink("inspect --prbs 1 --speed 3 --carrier 2GHz").stderr


@pytest.mark.parametrize(
    "options,cause",
    [
        (f"{CDL} cdl-a --tx-correlation 0.5", "follows from its angles"),
        (f"{CDL} cdl-a --correlation low", "follows from its angles"),
        (f"{CDL} cdl-a --channel rician --k-factor 3", "line of sight"),
        (f"{CDL} tdl-a --tx-array 2x2", "needs --profile cdl-a"),
        (f"{CDL} cdl-a --tx-array 8", "ROWSxCOLUMNS"),
        (f"{CDL} cdl-a --tx-array 2x2x3", "ROWSxCOLUMNS"),
        (f"{CDL} cdl-a --tx-array 2x2x", "ROWSxCOLUMNS"),
        (f"{CDL} cdl-a --tx-array 8x8x2", "64 antennas"),
        (f"{CDL} cdl-a --tx-array 2x2 --antennas 8x2", "gives that side 8"),
        ("--ofdm wifi20 --profile cdl-a", "--delay-spread"),
        ("--prbs 1 --speed 3km/h", "needs --carrier"),
        ("--prbs 1 --carrier 2GHz", "needs --speed"),
        ("--prbs 1 --speed 3km/h --carrier 3.5", "3.5GHz"),
        ("--prbs 1 --speed 3mph --carrier 2GHz", "km/h"),
        ("--prbs 1 --speed 3km/h --carrier 2GHz --doppler 5", "not both"),
    ],
)
def test_what_does_not_go_with_it_is_refused(options, cause):
    assert cause in refusal("run", options)


@pytest.mark.parametrize("options,charts", [(f"{CDL} cdl-c --tx-array 2x4", 3), ("", 2)])
def test_inspect_draws_the_channel(options, charts):
    beamlink("inspect --plot c.svg", options)
    picture = Path("c.svg").read_text()
    titles = ["Delay (ns)", "Squared singular value", "Azimuth"]
    assert [title in picture for title in titles] == [i < charts for i in range(3)]
