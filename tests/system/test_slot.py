"""NR's slot: its bits, its waveform, and its estimators."""

import json
import zlib

import numpy as np
import pytest
from scipy import special

from harness import beamlink, point, reference, refusal, run

long = pytest.mark.long
UPLINK = {"scheme": "multiplexing"}


def payload(count):
    x, bits = 1, []
    for _ in range(count):
        x = (1103515245 * x + 12345) % 2**31
        bits.append(x >> 30)
    return np.array(bits)


def random_bits(link, frames):
    return np.random.default_rng(1).integers(2, size=(frames, link.frame_bits))


@long
def test_slots_meet_the_vectors(bl):
    bits = payload(320000)
    for row in reference("nr-slot-vectors.csv"):
        names = ("prbs", "mcs", "mcs_table", "rnti")
        options = {name: int(row[name]) for name in names} | {"dmrs": int(row["dmrs_symbols"])}
        link = bl.Link(**UPLINK, **options, antennas=f"{row['layers']}x4")
        assert (link.frame_bits, link.sent_bits) == (int(row["tbs"]), int(row["coded_bits"]))
        own, rv = bits[: link.frame_bits], int(row["rv"])
        sent = link.encode(own, rv=rv)
        assert f"{zlib.crc32(np.packbits(sent).tobytes()):08x}" == row["crc32"].zfill(8)
        grid = link.grid(own, rv=rv, slot=int(row["slot"])).ravel()
        digest = grid @ np.exp(0.1j * np.arange(grid.size, dtype=float) ** 2)
        assert digest == pytest.approx(float(row["grid_re"]) + 1j * float(row["grid_im"]), abs=2e-3)


@pytest.mark.parametrize("row", reference("nr-slot-vectors.csv")[::6], ids=lambda row: row["tbs"])
def test_inspect_gives_the_code_blocks(row):
    options = f"--prbs {row['prbs']} --mcs {row['mcs']} --mcs-table {row['mcs_table']}"
    options += f" --dmrs {row['dmrs_symbols']} --scheme multiplexing --antennas {row['layers']}x4"
    ldpc = json.loads(beamlink("inspect --format json", options).stdout)["ldpc"]
    assert [ldpc[name] for name in ("base_graph", "code_blocks", "lifting_size")] == [
        int(row[name]) for name in ("base_graph", "blocks", "lifting")
    ]


@long
@pytest.mark.parametrize(
    "kilohertz,slot,prefixes",
    [
        (15, 3, [40, *[36] * 6] * 2),
        (30, 3, [44, *[36] * 13]),
        (60, 2, [52, *[36] * 13]),
        (60, 3, [36] * 14),
        (120, 4, [68, *[36] * 13]),
    ],
)
def test_the_samples_are_the_grid_with_the_true_prefixes(bl, kilohertz, slot, prefixes):
    link = bl.Link(**UPLINK, prbs=25, subcarrier_spacing=1000 * kilohertz)
    bits = random_bits(link, 1)[0]
    spectrum = np.zeros((2, 14, 512), complex)
    spectrum[..., np.arange(-150, 150)] = link.grid(bits, rv=2, slot=slot)
    symbols = np.fft.ifft(spectrum, norm="ortho")
    on_air = np.hstack([symbols[:, n, np.arange(-size, 512)] for n, size in enumerate(prefixes)])
    x = link.transmit(bits, link.fading(1)[0], rv=2, slot=slot)[0]
    spare = link.samples - on_air.shape[1]
    assert x[:, spare:] == pytest.approx(on_air, abs=1e-5) and not x[:, :spare].any()
    assert spare == (16 if slot == 3 and kilohertz == 60 else 0)


@long
def test_the_llrs_and_the_constellation_have_nrs_labels(bl):
    link = bl.Link(prbs=2, mcs=20, antennas="1x1", channel="awgn")
    bits, h = random_bits(link, 1), link.fading(1)
    sent = link.encode(bits).reshape(-1, 6)
    data = np.delete(link.grid(bits)[0, 0], [2, 11], axis=0).ravel()
    assert link.constellation[sent @ 2 ** np.arange(6)[::-1]] == pytest.approx(data, abs=1e-6)
    llrs = link.detect(link.transmit(bits, h, slot=7)[0], None, 30, slot=7)
    assert ((llrs < 0) == sent.ravel()).all() and (link.decode(llrs) == bits).all()


@long
def test_redundancy_versions_decode_together_where_none_does_alone(bl):
    link = bl.Link(prbs=50, mcs=16, antennas="1x1", channel="awgn")
    bits, h = random_bits(link, 3), link.fading(3)
    versions = [0, 2, 3, 1]
    sent = [link.transmit(bits, h, rv=rv)[0] for rv in versions]
    llrs = [link.detect(link.add_noise(x, 1), h, 1) for x in sent]
    assert all((link.decode(each, rv=rv) != bits).any() for each, rv in zip(llrs, versions))
    assert (link.decode(llrs, rv=versions) == bits).all()
    for attempt in (lambda: link.encode(bits, rv=4), lambda: link.decode(llrs, rv=[0, 2])):
        with pytest.raises(ValueError, match="rv"):
            attempt()


def wiener(link, grid, received, noise, doppler):
    """The LMMSE estimate from all pilots at once, as [symbol][subcarrier][antenna][layer], and its
    mean squared error in each symbol."""
    layers, _, used = grid.shape
    symbol, subcarrier = np.divmod(np.arange(14 * used), used)

    def correlation(rows, columns):
        apart = 30e3 * np.subtract.outer(subcarrier[rows], subcarrier[columns])
        later = 0.5e-3 / 14 * np.subtract.outer(symbol[rows], symbol[columns])
        across = np.sinc(apart * 3e-6) * np.exp(-1j * np.pi * apart * 2.5e-6)
        return special.j0(2 * np.pi * doppler * later) * across

    pilots = np.flatnonzero(np.isin(symbol, [2, 7, 11]))
    sent = grid.reshape(layers, -1)[:, pilots]
    covariance = correlation(pilots, pilots) * (sent.T @ sent.conj()) + noise * np.eye(len(pilots))
    whitened = np.linalg.solve(covariance, received.reshape(link.rx_antennas, -1)[:, pilots].T)
    spread = correlation(np.arange(14 * used), pilots)
    estimates = [spread @ (layer.conj()[:, None] * whitened) for layer in sent]
    crosses = [spread * layer.conj() for layer in sent]
    explained = [np.sum(c * np.linalg.solve(covariance, c.conj().T).T, 1).real for c in crosses]
    errors = 1 - np.reshape(explained, (layers, 14, used)).mean((0, 2))
    return np.stack(estimates, -1).reshape(14, used, link.rx_antennas, layers), errors


@long
def test_the_wiener_estimate_is_that_of_all_pilots_at_once(bl):
    link = bl.Link(**UPLINK, prbs=6, dmrs=3, antennas="3x4", doppler=900, mcs=2)
    bits, h, snr_db = random_bits(link, 1)[0], link.fading(1)[0], 10 * np.log10(3 / 0.02)
    assert h.shape == (14, 72, 4, 3)
    y = link.add_noise(link.propagate(link.transmit(bits, h)[0], h), snr_db)
    symbols = y[:, 2:].reshape(4, 14, 137)[..., 9:]
    received = np.fft.fft(symbols, norm="ortho")[..., link.frequencies]
    estimate, errors = wiener(link, link.grid(bits), received, 0.02, 900)
    ours = link.detect(y, None, snr_db).reshape(11, -1)
    for own, symbol in zip(ours, np.delete(range(14), [2, 7, 11])):
        allowing_for_errors = 10 * np.log10(3 / (0.02 + 3 * errors[symbol]))
        theirs = link.detect(y, estimate, allowing_for_errors).reshape(11, -1)
        index = symbol - np.searchsorted([2, 7, 11], symbol)
        assert np.linalg.norm(own - theirs[index]) < 0.01 * np.linalg.norm(own)


@long
@pytest.mark.parametrize("estimator", ["known", "ls", "wiener"])
def test_each_estimators_llrs_have_their_true_scale(bl, estimator):
    options = {"antennas": "2x4", "profile": "tdla30", "doppler": 500, "estimator": estimator}
    link = bl.Link(**UPLINK, **options, prbs=10, mcs=2)
    bits, h = random_bits(link, 100), link.fading(100)
    y = link.add_noise(link.propagate(link.transmit(bits, h)[0], h), 3)
    margins = link.detect(y, h if estimator == "known" else None, 3) * (1 - 2.0 * link.encode(bits))
    predicted = np.mean(special.expit(-abs(margins)))
    assert predicted == pytest.approx(np.mean(margins < 0), rel=0.25)


@long
def test_wiener_wins_back_most_of_what_two_pilots_lose():
    link = "--antennas 4x2 --ofdm wifi20 --profile tgn-d --frame-bits 4430 --pilots 2"
    curves = run(link, "--target-fer 0.1 --precision 0.2 --sweep estimator=known,wiener,ls")
    known, smoothed, alone = (curve["target"]["snr_db"] for curve in curves["curves"])
    assert alone - known == pytest.approx(3, abs=0.3) and 0.5 < smoothed - known < 1.3


@pytest.mark.parametrize(
    "options",
    [
        "--scheme pc",
        "--scheme pc --antennas 4x4 --mcs 4 --feedback-angles 4,6 --estimator ls",
        "--scheme fp --antennas 8x3 --dmrs 1 --power waterfilling",
        "--scheme plain --antennas 4x2 --feedback-codebook nr --feedback-group 48",
        "--scheme plain --estimator known --feedback-group 1 --csi-error -40",
        "--scheme alamouti --dmrs 4 --mcs 27 --mcs-table 2 --subcarrier-spacing 120",
        "--scheme open-loop --mcs 0 --mcs-table 3 --rnti 0",
        "--scheme multiplexing --antennas 4x4 --detector ep --mcs 4",
    ],
)
@pytest.mark.parametrize("motion", ["", "--doppler 50 --csi-delay 1ms"])
def test_every_scheme_rides_in_a_slot_and_its_result_opens_again(options, motion):
    link = f"--prbs 7 --profile tdla30 {options} {motion} --frames 3 --snr=-15,45"
    result = run(link, "--output r.json")
    assert [p["frame_errors"] for p in result["points"]][1] == 0 < result["points"][0]["bit_errors"]
    assert run("--output r.json --resume")["config"] == result["config"]


def test_the_throughput_counts_the_slots_true_length():
    for kilohertz in (15, 120):
        result = run("--prbs 3 --snr 50 --frames 2 --subcarrier-spacing", kilohertz)
        rate = result["config"]["frame_bits"] * kilohertz / 15e3
        assert result["points"][0]["throughput_mbit_per_s"] == pytest.approx(rate)


@pytest.mark.parametrize("rate", ["1/8", "30/1024"])
def test_the_lowest_rates_gain_from_every_repeat(rate):
    """Below 1/5 the code only repeats, so it needs the same Eb/N0."""
    link = f"--antennas 1x1 --channel awgn --mod qpsk --code nr-ldpc --rate {rate} --frames 64"
    assert [point(link, "--ebn0", ebn0)["fer"] for ebn0 in (-1.5, 1.3)] == [1, 0]


@pytest.mark.parametrize(
    "options,cause",
    [
        ("--mcs 3", "needs --prbs"),
        ("--prbs 276", "1 to 275"),
        ("--prbs 9 --mcs 28 --mcs-table 2", "0 to 27"),
        ("--prbs 9 --mod 64qam", "as 16qam"),
        ("--prbs 9 --code 133,171", "as nr-ldpc"),
        ("--prbs 9 --frame-bits 1000", "--mcs decide"),
        ("--prbs 9 --ofdm nr20", "not both"),
        ("--prbs 9 --pilots 2", "not both"),
        ("--prbs 9 --subcarrier-spacing 45kHz", "30kHz"),
        ("--prbs 9 --dmrs 3", "cannot fill"),
        ("--prbs 9 --scheme multiplexing --antennas 6x6", "at most 4 layers"),
        ("--prbs 9 --feedback-group 5", "multiple of 12"),
        ("--prbs 9 --csi-error -20", "--estimator known"),
        ("--estimator wiener", "needs --pilots"),
        ("--prbs 9 --estimator ls --estimator-delays 0,1us", "needs --estimator wiener"),
        ("--prbs 9 --estimator-delays 1,3", "with its unit"),
    ],
)
def test_what_a_slot_cannot_have_is_refused_by_name(options, cause):
    assert cause in refusal("run", options)


def test_paths_beyond_the_estimators_delays_get_a_warning():
    link = "--prbs 6 --subcarrier-spacing 15kHz --profile tdl-a --delay-spread 400ns --frames 1"
    assert "--estimator-delays" in " ".join(run(link)["warnings"])
    assert run(link, "--estimator-delays=-250ns,4us")["warnings"] == []
