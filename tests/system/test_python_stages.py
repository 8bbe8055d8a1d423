"""Chains that a user builds from `Link`."""

import itertools
import math
import os

import numpy as np
import pytest

import oracle
from harness import point, refusal

pytestmark = pytest.mark.long  # Python cannot load a sanitized library


def gaussian(rng, *shape):
    return rng.normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


def numpy_channel(link, rng, frames, powers):
    """Paths one sample apart. Returns the response, and a function that convolves with them."""
    taps = gaussian(rng, frames, len(powers), link.rx_antennas, link.tx_antennas)
    taps *= np.sqrt(np.divide(powers, sum(powers)))[:, None, None]

    def convolve(x):
        y = taps[:, 0] @ x
        for delay in range(1, len(powers)):
            y[..., delay:] += taps[:, delay] @ x[..., :-delay]
        return y

    if not link.fft_size:
        return taps[:, 0], convolve
    return np.fft.fft(taps, link.fft_size, axis=1)[:, link.frequencies], convolve


def same_ber(result, options):
    expected = point([f"--{name}={value}" for name, value in options.items()])
    spread = math.hypot(result.ber_standard_error[0], expected["ber_standard_error"])
    return abs(result.ber[0] - expected["ber"]) < 4 * spread and spread < 0.06 * expected["ber"]


FLAT, OFDM = {"snr": 13}, {"snr": 12, "subcarriers": 32, "used-subcarriers": 28, "taps": "0,-3,-6"}


@pytest.mark.parametrize("code", ["133,171", "nr-ldpc"])
@pytest.mark.parametrize("options", [FLAT, OFDM], ids=["flat", "ofdm"])
def test_a_chain_with_numpy_s_channel_has_the_ber_of_a_run(bl, options, code):
    options = {**options, "code": code, "frame-bits": 448, "frames": 4000}
    link = bl.Link(**{name: options[name] for name in options.keys() - {"snr", "frames"}})
    rng = np.random.default_rng(1)

    def chain(frames, snr_db):
        bits = rng.integers(2, size=(frames, link.frame_bits))
        h, convolve = numpy_channel(
            link, rng, frames, 10 ** -np.arange(0, 0.7 if link.fft_size else 0.1, 0.3)
        )
        x, v = link.transmit(bits, h)
        y = convolve(x)
        y += gaussian(rng, *y.shape) * np.sqrt(2 / 10 ** (snr_db / 10))
        return link.decode(link.detect(y, h @ v, snr_db)) != bits

    assert same_ber(bl.measure(chain, **options), options)


@pytest.mark.parametrize(
    "options",
    [
        {"channel": "rician", "k-factor": 3, "tx-correlation": 0.5, "antennas": "3x2"},
        {"ofdm": "wifi20", "profile": "tgn-d", "pilots": 2, "feedback-codebook": "nr"},
    ],
    ids=["flat", "ofdm"],
)
def test_our_own_fading_and_noise_give_it_too(bl, options):
    link, rng = bl.Link(**options, frame_bits=500), np.random.default_rng(1)

    def chain(frames, snr_db):
        bits, h = rng.integers(2, size=(frames, link.frame_bits)), link.fading(frames)
        x, v = link.transmit(bits, h, snr_db)
        y = link.add_noise(link.propagate(x, h), snr_db)
        return link.decode(link.detect(y, None if link.pilots else h @ v, snr_db)) != bits

    options = {**options, "frame-bits": 500, "snr": 14, "frames": 6000}
    assert same_ber(bl.measure(chain, **options), options)
    silence = np.zeros((1, link.rx_antennas, link.samples))
    assert (link.fading(1) != link.fading(1)).all()
    assert (link.add_noise(silence, 0) != link.add_noise(silence, 0)).all()


@pytest.mark.parametrize(
    "options",
    [
        {"mod": "qpsk", "detector": "sphere"},
        {"mod": "qpsk", "code": "none", "scheme": "open-loop"},
        {"mod": "16qam", "scheme": "fp", "code": "nr-ldpc", "detector": "sphere"},
        {"mod": "8hex", "scheme": "pp", "antennas": "4x3", "precoded": [1, 3]},
        {"mod": "qpsk", "subcarriers": 8, "used_subcarriers": 6, "taps": [0, 0]},
    ],
    ids=range(5),
)
def test_the_llrs_are_those_of_trying_every_codeword(bl, options):
    link, rng = bl.Link(**options, frame_bits=100), np.random.default_rng(1)
    bits, h = rng.integers(2, size=(3, 100)), link.fading(3)
    x, v = link.transmit(bits, h)
    y = link.add_noise(link.propagate(x, h), 25)
    llrs, hv = link.detect(y, h @ v, 25), h @ v

    def codewords(samples):
        """[frame][codeword on a subcarrier][subcarrier][antenna][slot]"""
        if link.fft_size:
            symbols = samples.reshape(*samples.shape[:2], -1, link.cyclic_prefix + link.fft_size)
            samples = np.fft.fft(np.delete(symbols, range(link.cyclic_prefix), -1), norm="ortho")[
                ..., link.frequencies
            ]
        return samples.reshape(*samples.shape[:2], -1, link.slots, len(link.frequencies)).transpose(
            0, 2, 4, 1, 3
        )

    def spread(labels):
        weights = 2 ** np.arange(link.symbol_bits)[::-1]
        symbols = link.constellation[
            labels.reshape(*labels.shape[:-1], -1, link.symbol_bits) @ weights
        ]
        return np.einsum("tsn,...n->...st", link.dispersion, symbols)

    size, used = link.slots * link.streams * link.symbol_bits, len(link.frequencies)
    sent = v.reshape(3, 1, used, *v.shape[-2:]) @ spread(
        link.encode(bits).reshape(3, -1, used, size)
    )
    assert sent == pytest.approx(codewords(x), abs=1e-5)
    labels = np.array(list(itertools.product([0, 1], repeat=size)))
    expected = hv.reshape(3, 1, used, 1, *hv.shape[-2:]) @ spread(labels)
    misses = (abs(codewords(y)[:, :, :, None] - expected) ** 2).sum(axis=(-1, -2))
    exact = [misses[..., bit == 1].min(-1) - misses[..., bit == 0].min(-1) for bit in labels.T]
    assert llrs == pytest.approx(
        np.stack(exact, -1).reshape(3, -1) / link.noise_variance(25), rel=1e-3, abs=0.02
    )


def test_known_bits_do_not_drown_the_others(bl):
    for code in ("133,171", "nr-ldpc"):
        link, rng = bl.Link(code=code, rate="1/2"), np.random.default_rng(1)
        bits = rng.integers(2, size=(9, link.frame_bits))
        signs = 1 - 2.0 * link.encode(bits)
        llrs = 8 * signs + 4 * rng.normal(size=signs.shape)
        llrs[:, ::50] = np.inf * signs[:, ::50]
        assert (link.decode(llrs) == bits).all()


def test_wrong_arrays_raise(bl):
    link = bl.Link(frame_bits=10)
    bits, h = np.zeros((3, 10), bool), link.fading(3)
    x, v = link.transmit(bits, h)
    assert link.decode(link.detect(x[:0], v[:0], 9)).shape == (0, 10)
    assert not link.decode(
        link.detect(np.asfortranarray(h @ x, ">c16")[::-1], (h @ v)[::-1], 99)
    ).any()
    assert np.isfinite(link.detect(x * 1e11, h * 0, 400)).all()
    for cause, attempt in [
        (r"expected \(frames, 10\)", lambda: link.transmit(bits[:, :9], h)),
        (r"expected \(1, 2, 2\)", lambda: link.transmit(bits[0], h)),
        (r"expected \(3, 2, 2\)", lambda: link.transmit(bits, h[:2])),
        ("0 or 1", lambda: link.transmit(bits + 0.5, h)),
        ("dtype uint8", lambda: link.decode(1 - 2 * link.encode(bits))),
        (r"a number, or \(3,\)", lambda: link.detect(x, v, [9, 9])),
        ("0 or 1", lambda: link.transmit(bits + 256, h)),
        ("NaN", lambda: link.transmit(bits, h * np.nan)),
        ("too large", lambda: link.detect(x.astype(complex) * 1e300, v, 9)),
        ("shape", lambda: link.detect(x.swapaxes(1, 2), v, 9)),
        ("dtype object", lambda: link.detect(x, None, 9)),
        ("snr_db", lambda: link.detect(x, v, math.nan)),
        ("dtype complex", lambda: link.decode(np.zeros((3, link.sent_bits), complex))),
        ("NaN", lambda: link.decode(np.full((3, link.sent_bits), np.nan))),
        ("negative", lambda: link.fading(-1)),
        ("csi_bits does not apply", lambda: bl.Link(csi_bits=3)),
        ("snr is an option of a run", lambda: bl.Link(snr=3)),
        ("snr_db", lambda: bl.Link(feedback_codebook="nr", frame_bits=10).transmit(bits, h)),
    ]:
        with pytest.raises(ValueError, match=cause):
            attempt()


def test_own_counts_get_intervals_targets_and_no_counts_of_ours(bl):
    rng = np.random.default_rng(1)

    def chain(frames, snr_db):
        return rng.binomial(100, oracle.q(10 ** (snr_db / 20)), frames)

    found = bl.measure(chain, frame_bits=100, target_ber=oracle.q(3), precision=0.02)
    assert found.target["snr_db"] == pytest.approx(20 * np.log10(3), abs=0.03)
    one = bl.estimate([0] * 1000, frame_bits=100)
    assert one.fer_high[0] == pytest.approx(1 - 0.05**0.001) and one.predicted_diversity is None
    one.save("r.json")
    for more in ("", "--frame-bits 100"):
        assert "chain" in refusal("run --output r.json --resume", more)
    for errors, cause in (
        ([0.5], "whole numbers"),
        ([101], "only 100 bits"),
        (np.ones((1, 9), bool), "9 bits"),
    ):
        with pytest.raises(ValueError, match=cause):
            bl.estimate(errors, frame_bits=100)


def test_float_bits_one_frame_and_an_snr_for_each_frame_are_taken(bl):
    link, rng = bl.Link(frame_bits=2000, mod="qpsk"), np.random.default_rng(1)
    bits, h, snrs = rng.integers(2, size=(3, 2000)), link.fading(3), np.array([40, 0, 0])
    x, v = link.transmit(bits.astype("f4"), h)
    assert (x == link.transmit(bits, h)[0]).all()
    assert (x[0] == link.transmit(bits[0], h[0])[0]).all()
    y = link.add_noise(h @ x, snrs)
    powers = (abs(y - h @ x) ** 2).mean(axis=(1, 2))
    assert powers == pytest.approx(link.noise_variance(snrs), rel=0.12)
    alone = [link.detect(*frame) for frame in zip(y, h @ v, snrs)]
    assert (link.detect(y, h @ v, snrs) == alone).all() and (link.decode(alone[0]) == bits[0]).all()
    assert repr(link).startswith("<Link(frame_bits=2000, mod='qpsk'): 2x2 antennas, 2 streams")


@pytest.mark.parametrize("options", [{}, {"subcarriers": 8}], ids=["flat", "ofdm"])
def test_a_link_with_pilots_takes_the_users_own_estimate(bl, options):
    link, bare = (bl.Link(code="nr-ldpc", pilots=pilots, **options) for pilots in (2, 0))
    bits, h = np.random.default_rng(1).integers(2, size=(40, 1024)), link.fading(40)
    x, v = link.transmit(bits, h)
    y = link.add_noise(link.propagate(x, h), 15)
    data = np.delete(y, range(link.samples - bare.samples), axis=-1)
    assert link.detect(y, h @ v, 15) == pytest.approx(bare.detect(data, h @ v, 15))
    assert abs(link.detect(y, h @ v, 15) - link.detect(y, None, 15)).max() > 1


def test_a_link_refuses_to_draw_after_a_fork(bl):
    link = bl.Link()
    if (child := os.fork()) == 0:
        try:
            link.fading(1)
        except RuntimeError as error:
            os._exit(7 if "a seed of its own" in str(error) else 1)
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7


def test_counts_need_the_length_of_their_frames(bl):
    with pytest.raises(ValueError, match="give frame_bits"):
        bl.measure(lambda frames, _: np.ones(frames, int), snr=4, frames=9)
    link = bl.Link()

    def through_a_link(frames, _):
        return link.decode(-np.ones((frames, link.sent_bits))).sum(axis=1)

    assert bl.measure(through_a_link, snr=4, frames=9).bits == [9 * 1024]
