"""What NumPy finds in captured samples, knowing only the docs and the standards."""

import itertools
import json
import re

import numpy as np
import pytest

from harness import ROOT, beamlink, run

RMS_NS = {  # as the standards' tables give them, with a delay spread of 100 ns where one is needed
    **dict.fromkeys(["tdl-a", "tdl-b", "tdl-c", "tdl-e"], 100),
    **{"tdl-d": 99.37, "tdla30": 30, "tdlb100": 100.37, "tdlc300": 300.29},
    **{"epa": 43.13, "eva": 356.65, "etu": 990.94, "tgn-b": 15.65, "tgn-d": 50.16, "tgn-e": 98.98},
}
FRAMES = 6000


def profile_options(name):
    return f"--profile {name}" + " --delay-spread 100ns" * name.startswith("tdl-")


class Capture:
    """Has `sent` and `received` as frames x subcarriers x antennas x symbols, and H."""

    def __init__(self, options, frames):
        self.config = run(options, "--capture c --frames", frames, "--capture-frames", frames)[
            "config"
        ]
        self.frames, self.h = frames, np.load("c-h.npy")
        size = self.config.get("subcarriers", 1)
        used = self.config.get("used_subcarriers", 1)
        self.bins = np.array([k for k in range(-used // 2, used // 2 + 1) if k or size == 1])[
            -used:
        ]
        self.sent = self.demodulate("tx", self.h.shape[-1], size)
        self.received = self.demodulate("rx", self.h.shape[-2], size)

    def demodulate(self, side, antennas, size):
        prefix = self.config.get("cyclic_prefix", 0)
        samples = np.array([np.fromfile(f"c-{side}{a}.sigmf-data", "<c8") for a in range(antennas)])
        symbols = samples.reshape(antennas, self.frames, -1, prefix + size)[..., prefix:]
        return np.fft.fft(symbols, norm="ortho")[..., self.bins].transpose(1, 3, 0, 2)

    def pilots(self):
        streams, used = self.config["streams"], len(self.bins)
        k, s, p = np.ogrid[:used, :streams, : self.config["pilots"]]
        return np.exp(1j * np.pi * (k * k / used - 2 * p * s / streams))

    def least_squares(self, grid):
        count = self.config["pilots"]
        return grid[..., :count] @ self.pilots().conj().swapaxes(1, 2) / count


def measure_response(name, spacing):
    """From the samples of one antenna, with no noise."""
    link = "--antennas 1x1 --code none --mod qpsk --frame-bits 192 --snr 300"
    ofdm = "--subcarriers 128 --used-subcarriers 96 --cyclic-prefix 128 --subcarrier-spacing"
    capture = Capture(f"{link} {ofdm} {spacing} {profile_options(name)}", FRAMES)
    return (capture.received / capture.sent)[:, :48, 0, 0]


def paths_of(name):
    table = (ROOT / "common/channel/profiles.inc").read_text().split(f" {name.replace('-', '_')}[]")
    rows = np.array(re.findall(r"\{([-\d.e]+),\s+([-\d.]+)\}", table[1].split(";")[0]), float)
    powers = 10 ** (rows[:, 1] / 10)
    return rows[:, 0] * (100e-9 if name.startswith("tdl-") else 1e-9), powers / powers.sum()


@pytest.mark.parametrize("name", RMS_NS)
@pytest.mark.long
def test_a_profile_has_its_delay_spread_and_frequency_correlation(name):
    rms = RMS_NS[name] * 1e-9
    spacing = 1 / (256 * rms)  # so close that the correlation of neighbours is still a parabola
    h = measure_response(name, spacing)
    delays, powers = paths_of(name)
    assert np.sqrt(np.cov(delays, aweights=powers, ddof=0)) == pytest.approx(rms, rel=5e-4)
    for step in (0, 1, 5, 20, 40):
        products = (h[:, step:] * h[:, : 48 - step].conj()).mean(axis=1)
        exact = powers @ np.exp(-2j * np.pi * step * spacing * delays)
        assert abs(abs(products.mean()) - abs(exact)) < 4 * products.std() / np.sqrt(FRAMES)

    def spread(part):  # the correlation of neighbours falls as 1 - (2 pi spacing spread)^2
        a, b = part[:, 1:], part[:, :-1]
        squared = abs(np.vdot(a, b)) ** 2 / (np.vdot(a, a) * np.vdot(b, b)).real
        return np.sqrt(1 - squared) / (2 * np.pi * spacing)

    exact = np.sqrt(1 - abs(powers @ np.exp(-2j * np.pi * spacing * delays)) ** 2)
    error = np.std([spread(part) for part in np.split(h, 20)], ddof=1) / np.sqrt(20)
    assert exact / (2 * np.pi * spacing) == pytest.approx(rms, rel=0.02)
    assert abs(spread(h) - exact / (2 * np.pi * spacing)) < 4 * error < 0.06 * rms


def test_the_line_of_sight_has_its_share_of_tdl_d():
    h = measure_response("tdl-d", 78125)[:, 10]
    assert abs(abs(h.mean()) ** 2 - 0.8878) < 4 * np.sqrt(2 * 0.8878 * 0.1122 / FRAMES)
    assert h.var() == pytest.approx(0.1122, rel=4 / np.sqrt(FRAMES))


@pytest.mark.parametrize("preset", "wifi20 wifi40 wifi80 wifi160 nr5 nr10 nr20 nr40 nr100".split())
def test_a_path_between_samples_is_within_35_db_of_exact(preset):
    link = f"--ofdm {preset} --antennas 1x1 --code none --mod qpsk --frame-bits 8 --snr 300"
    ofdm = json.loads(beamlink("inspect --format json", link).stdout)["ofdm"]
    for samples in (0.5, 3.3, 0.6 * ofdm["prefix_seconds"] * ofdm["sample_rate"] + 0.05):
        delays = np.array([0, samples / ofdm["sample_rate"]])
        options = f"{link} --taps 0,0 --tap-delays 0,{delays[1]}"
        late = json.loads(beamlink("inspect --format json", options).stdout)["ofdm"]
        capture = Capture(options, 8)
        h = (capture.received / capture.sent)[..., 0, 0].T
        delays += late["filter_delay_samples"] / ofdm["sample_rate"]
        hertz = capture.bins * capture.config["subcarrier_spacing"]
        exact = np.exp(-2j * np.pi * np.outer(hertz, delays))
        miss = h - exact @ np.linalg.lstsq(exact, h, rcond=None)[0]
        assert (abs(miss) ** 2).mean(axis=1).max() < 10**-3.5 * (abs(h) ** 2).mean()


def test_numpy_demodulates_a_capture_from_its_pilots():
    link = "--ofdm wifi20 --profile tgn-d --antennas 3x4 --streams 2 --scheme plain --pilots 4"
    capture = Capture(f"{link} --code none --mod qpsk --frame-bits 624 --snr 60", 40)
    assert json.load(open("c-rx3.sigmf-meta"))["global"]["core:sample_rate"] == 20e6
    noise = capture.received - capture.h @ capture.sent
    assert noise.var() == pytest.approx(2e-6, rel=4 / np.sqrt(noise.size))
    symbols = np.linalg.pinv(capture.least_squares(capture.received)) @ capture.received[..., 4:]
    parts = np.stack([symbols.real, symbols.imag], -1).transpose(0, 3, 1, 2, 4)
    data = np.random.default_rng(1).bytes(78 * 40)
    beamlink(
        "send - --output copy --capture c --capture-frames 40 --snr 60",
        f"{link} --code none --mod qpsk --frame-bits 624",
        input=data,
        text=False,
    )
    received = capture.demodulate("rx", 4, 64)
    symbols = np.linalg.pinv(capture.least_squares(received)) @ received[..., 4:]
    scrambled = np.stack([symbols.real, symbols.imag], -1).transpose(0, 3, 1, 2, 4)
    # A payload is added to the frame's own bits, which are what a run sends.
    payload = np.packbits((scrambled > 0) ^ (parts > 0)).tobytes()
    assert payload == data


@pytest.mark.parametrize(
    "bits, loss",
    {"1,3": 0.13, "2,4": 0.039, "3,5": 0.0099, "4,6": 0.0025, "5,7": 6.2e-4, "7,9": 3.8e-5}.items(),
)
def test_givens_angles_lose_what_is_published(bits, loss):
    capture = Capture(f"--antennas 4x2 --frame-bits 8 --pilots 2 --feedback-angles {bits}", 4000)
    used = capture.least_squares(capture.sent)[:, 0]
    best = np.linalg.svd(capture.h)[2][:, :2].swapaxes(1, 2)
    losses = (1 - abs((best * used).sum(axis=1)) ** 2).mean(axis=1)
    rounding = 10 ** np.floor(np.log10(loss)) / 20  # it is given to two digits
    assert abs(losses.mean() - loss) < 4 * losses.std() / np.sqrt(4000) + rounding


def nr_codebook(ports, rank):
    """TS 38.214, 5.2.2.2.1: two polarisations, each with a beam from an oversampled DFT."""
    signs = [[1], [1, -1], [1, 1, -1], [1, 1, -1, -1]][rank - 1]
    apart = [0] if ports == 2 or rank == 1 else [0, 4] if rank == 2 else [4]
    beams, phases = range(1 if ports == 2 else 8), range(4 if rank == 1 else 2)
    entries = []
    for first, offset, n in itertools.product(beams, apart, phases):
        turns = np.outer(range(ports // 2), first + offset * (np.arange(rank) % 2))
        half = np.exp(2j * np.pi * turns / 8)
        entries.append(np.vstack([half, 1j**n * np.array(signs) * half]) / np.sqrt(ports))
    return np.array(entries)


@pytest.mark.parametrize("ports, rank", [(2, 1), (2, 2), (4, 1), (4, 2), (4, 3), (4, 4)])
def test_the_codebook_entry_is_the_best_of_all(ports, rank):
    link = f"--antennas {ports}x4 --streams {rank} --pilots {rank} --feedback-codebook nr"
    capture = Capture(f"{link} --subcarriers 16 --used-subcarriers 12 --taps 0,0 --snr 10", 20)
    used, entries = capture.least_squares(capture.sent), nr_codebook(ports, rank)

    def rate(effective):
        gram = effective.conj().swapaxes(-1, -2) @ effective
        errors = np.linalg.inv(np.eye(rank) + gram * 10 / rank).diagonal(0, -1, -2).real
        return -np.log(errors).sum(axis=-1)

    assert abs(used[:, :, None] - entries).max(axis=(3, 4)).min(axis=2).max() < 1e-5
    best = rate(capture.h[:, :, None] @ entries).max(axis=2)
    assert rate(capture.h @ used) == pytest.approx(best, rel=1e-5)


def test_a_group_shares_the_precoder_of_its_middle():
    capture = Capture("--ofdm wifi20 --profile tgn-e --pilots 2 --feedback-group 5", 3)
    middles = np.minimum(np.arange(52) // 5 * 5 + 2, 51)
    best = np.linalg.svd(capture.h[:, middles])[2].swapaxes(2, 3)
    overlaps = abs((best * capture.least_squares(capture.sent)).sum(axis=2))
    assert overlaps == pytest.approx(1, abs=1e-5)
