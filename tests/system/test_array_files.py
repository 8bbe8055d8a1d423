"""Channels and precoders in the files that NumPy, MATLAB and Sionna write."""

import io
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from harness import beamlink, counts, refusal, run
from matlab import save_matlab_73

LINK = "--snr 9 --frames 100 --channel-file"
H = np.random.default_rng(1).integers(-9, 9, (100, 3, 2, 2)) @ [1, 1j] / 8
LAST = H.transpose(1, 2, 0)
PARTS = np.stack([H.real, H.imag], -1)


def counts_of(array):
    np.save("clean.npy", array)
    return counts(run(LINK, "clean.npy"))


@pytest.mark.parametrize(
    "name,save",
    [
        ("h.npz", lambda name: np.savez(name, H=H, snr=np.arange(9), note="text", fc=2e9)),
        ("h.npz", lambda name: np.savez_compressed(name, H)),
        ("h.mat", lambda name: savemat(name, {"H": LAST, "t": np.arange(9), "s": {"a": 1}})),
        ("h.mat", lambda name: savemat(name, {"H": LAST.astype("c8")}, do_compression=True)),
        ("h.dat", lambda name: save_matlab_73(name, H=LAST)),
        ("h.npy", lambda name: np.save(name, H.reshape(100, 1, 3, 1, 2, 1, 1))),
        ("h.npy", lambda name: np.save(name, H.reshape(1, 100, 3, 2, 1))),
        ("h.npy", lambda name: np.save(name, PARTS)),
        ("h.npy", lambda name: np.save(name, np.asfortranarray(PARTS, ">f2"))),
    ],
    ids=range(9),
)
def test_any_form_gives_the_counts_of_the_plain_one(name, save):
    save(name)
    assert counts(run(LINK, name)) == counts_of(H)


def test_real_integer_and_single_matrices_are_read_and_announced():
    for array, meant, said in [
        (H.real, H.real + 0j, "no imaginary parts"),
        ((8 * PARTS).astype("i2"), 8 * H, "imaginary parts on the last axis"),
        (H[0], H[:1], "1 frame of Nr x Nt = 3 x 2"),
        (H[:, :1].reshape(100, 1, 1, 1, 2, 1, 1), H[:, :1], "Nr x Nt = 1 x 2"),
    ]:
        np.save("h.npy", array)
        assert counts(run(LINK, "h.npy")) == counts_of(meant)
        assert said in beamlink("run --dry-run", LINK, "h.npy").stderr


def test_matlab_keeps_subcarriers_before_frames():
    wide = H.reshape(10, 10, 3, 2)
    savemat("h.mat", {"H": wide.transpose(2, 3, 1, 0)})
    assert counts(run(LINK, "h.mat")) == counts_of(wide)


def test_a_mat_file_with_its_frames_first_is_noticed():
    savemat("long.mat", {"H": H})
    assert "--channel-order frames-first" in refusal("run", LINK, "long.mat")
    assert counts(run(LINK, "long.mat --channel-order frames-first")) == counts_of(H)
    savemat("short.mat", {"H": H[:8]})
    assert "--channel-order frames-first" in run(LINK, "short.mat")["warnings"][0]


@pytest.mark.parametrize("name", ["two.npz", "two.mat"])
def test_several_arrays_are_named_and_one_is_chosen(name):
    np.savez("two.npz", up=H, down=H[::2])
    savemat("two.mat", {"up": LAST, "down": LAST[..., ::2]})
    message = refusal("run", LINK, name)
    assert "up (" in message and "down (" in message
    assert counts(run(LINK, f"{name}:down")) == counts_of(H[::2])
    assert "'side'" in refusal("run", LINK, f"{name}:side")
    assert "is an input" in refusal("run", LINK, f"{name}:up --output", name)


def test_a_precoder_may_come_from_these_files_too():
    theta = np.array([[0.6, -0.8j], [0.8, 0.6j]])
    np.save("p.npy", theta)
    savemat("p.mat", {"Theta": theta, "H": LAST})
    link = "--scheme fp --snr 9 --frames 9 --precoder"
    assert run(link, "p.mat:Theta")["config"] == run(link, "p.npy")["config"]


def test_axes_of_unknown_meaning_are_refused():
    np.save("h.npy", np.ones((9, 1, 2, 1, 2, 1, 4), complex))
    assert "(9, 1, 2, 1, 2, 1, 4)" in refusal("run", LINK, "h.npy")


def test_the_size_is_checked_before_anything_is_unpacked():
    """Neither file has its values, so only a reader that goes by the header can count them."""
    header = io.BytesIO()
    shape = {"descr": "<c16", "fortran_order": False, "shape": (10**9, 2, 2)}
    np.lib.format.write_array_header_1_0(header, shape)
    with zipfile.ZipFile("h.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("H.npy", header.getvalue())
    savemat("h.mat", {"H": LAST[:2]})
    small, large = (np.array([2, 2, frames], "<i4").tobytes() for frames in (100, 10**9))
    Path("h.mat").write_bytes(Path("h.mat").read_bytes().replace(small, large))
    for name in ("h.npz", "h.mat"):
        assert "4000000000 values; the limit" in refusal("run", LINK, name)


@pytest.mark.parametrize("name", ["h.npz", "5.mat", "7.mat", "73.mat"])
def test_a_damaged_file_is_refused(name):
    np.savez("h.npz", H=H)
    savemat("5.mat", {"H": LAST})
    savemat("7.mat", {"H": LAST}, do_compression=True)
    save_matlab_73("73.mat", H=LAST)
    whole = Path(name).read_bytes()
    damaged = [whole[:-20], whole[: len(whole) // 2], whole[:140]]
    if name != "5.mat":  # which has no checksum
        at = whole.index(b"\x78\x5e", 512) + 300 if name == "73.mat" else -300  # in the values
        damaged.append(whole[:at] + bytes([whole[at] ^ 4]) + whole[at:][1:])
    for data in damaged:
        Path(name).write_bytes(data)
        assert "damaged" in refusal("run", LINK, name), len(data)


def test_a_result_for_matlab_has_the_json_fields_and_resumes():
    result = run("--snr 9,12 --frames 50 --seed 9007199254740993 --name café --output r.mat")
    saved = loadmat("r.mat", simplify_cells=True)
    for field in ("snr_db", "ber", "ber_low", "bit_errors", "stopped_by"):
        expected = [point[field] for point in result["points"]]
        assert list(saved[field]) == list(saved["curves"][field]) == expected
    assert saved["label"] == "café" and saved["config"]["seed"] == 9007199254740993
    assert "café" in beamlink("plot r.mat").stdout
    deeper = run("--frames 90 --output r.mat --resume")
    assert counts(deeper) == counts(run("--snr 9,12 --frames 90 --seed 9007199254740993"))
    savemat("h.mat", {"H": LAST})
    assert "not a Beamlink result" in refusal("plot h.mat")


def response(frames, tones, nr, nt):
    """Four equal Rayleigh paths, as frames x subcarriers x Nr x Nt."""
    paths = np.random.default_rng(2).normal(size=(frames, 4, nr, nt, 2)) @ [1, 1j] / np.sqrt(8)
    return np.einsum("kl,flrt->fkrt", np.exp(-2j * np.pi * np.outer(tones, range(4)) / 64), paths)


def advice(text, option):
    return re.search(rf"give (--{option} \S+)", text)[1]


WIDE = response(20, range(-32, 32), 3, 2)
ONE_ANTENNA = response(100, range(-32, 32), 1, 1)


@pytest.mark.parametrize(
    "array,meant",
    [
        (WIDE.transpose(0, 2, 3, 1), WIDE),
        (WIDE.transpose(0, 2, 1, 3), WIDE),
        (H[..., None], H),
        (WIDE[..., 0].transpose(0, 2, 1), WIDE[..., :1]),
        (ONE_ANTENNA[:20, :, 0, 0], ONE_ANTENNA[:20]),
    ],
    ids=range(5),
)
def test_subcarriers_that_are_read_as_antennas_get_a_warning_and_a_remedy(array, meant):
    np.save("h.npy", array)
    warning = beamlink("run --dry-run --streams 1 --channel-file h.npy", status=None).stderr
    assert "looks like subcarriers" in warning
    stated = run(LINK, "h.npy", advice(warning, "channel-axes"))
    assert counts(stated) == counts_of(meant)
    assert not any("--channel-axes" in warning for warning in stated["warnings"])


def cells(arrays):
    holder = np.empty((len(arrays), 1), object)
    for index, array in enumerate(arrays):
        holder[index, 0] = array
    return holder


INTEL = response(20, range(-15, 15), 3, 2)
PACKETS = INTEL.transpose(0, 3, 2, 1)
LONG = response(2, range(128), 2, 2)


@pytest.mark.parametrize(
    "name,array,meant",
    [
        ("h.npy", WIDE.transpose(0, 2, 3, 1)[:, None, :, None, :, None], WIDE),
        ("h.npy", LONG.transpose(0, 2, 3, 1), LONG),
        ("h.mat", ONE_ANTENNA[..., 0, 0], ONE_ANTENNA),
        ("h.mat", cells(PACKETS), INTEL),
        ("h.mat", cells([{"rssi": 3, "perm": [1, 2], "csi": csi} for csi in PACKETS]), INTEL),
    ],
    ids=["sionna", "deepmimo", "nexmon", "cells", "structs"],
)
def test_a_refusal_names_the_axes_that_read_the_file(name, array, meant):
    np.save(name, array) if name == "h.npy" else savemat(name, {"csi": array})
    stated = run(LINK, name, advice(refusal("run", LINK, name), "channel-axes"))
    assert counts(stated) == counts_of(meant)


def test_cells_of_matrices_and_a_structs_field_are_read():
    for holder in (cells([H[0].real, *H[1:]]), {"H": np.dstack([H[0].real, *H[1:]]), "fc": 2e9}):
        savemat("h.mat", {"channel": holder})
        assert counts(run(LINK, "h.mat")) == counts_of([H[0].real, *H[1:]])


def test_sionnas_paths_are_not_taken_for_antennas():
    np.save("h.npy", np.ones((50, 1, 1, 2, 1, 14, 1), complex))
    assert "14 paths" in refusal("run", LINK, "h.npy")
    np.save("h.npy", np.ones((1, 2, 1, 4, 14, 1), complex))
    assert "ray tracer" in run(LINK, "h.npy")["warnings"][0]


@pytest.mark.parametrize(
    "options,cause",
    [
        ("--channel-axes frames,rx", "3 axes"),
        ("--channel-axes frames,rx,antennas", "'antennas' is no axis"),
        ("--channel-axes rx,frames,tx", "limits are 64"),
        ("--channel-axes frames,1,tx", "marked 1"),
        ("--channel-axes frames,rx,parts", "real array"),
        ("--channel-axes frames,rx,tx --channel-order frames-last", "not both"),
        ("--channel-keep-subcarriers 0:3", "of the file's 1"),
    ],
)
def test_axes_that_do_not_fit_are_refused(options, cause):
    np.save("h.npy", H)
    assert cause in refusal("run", LINK, "h.npy", options)


def test_null_subcarriers_are_named_and_can_be_left_out(link):
    h = response(100, range(64), 1, 1)
    meant = h[:, [*range(38, 64), *range(1, 27)]]
    h[:, [0, *range(27, 38)]] = 30
    np.save("h.npy", h)
    (warning,) = run(LINK, "h.npy --channel-normalize", link.route())["warnings"]
    assert "subcarriers 0,27:37 " in warning
    stated = run(LINK, "h.npy", advice(warning, "channel-keep-subcarriers"), link.route())
    assert counts(stated) == counts_of(meant) and stated["warnings"] == []


def test_formats_that_we_do_not_read_are_named():
    savemat("4.mat", {"H": H[0]}, format="4")
    Path("text.mat").write_text("# Created by Octave 7.3.0\n# name: H\n# type: matrix\n 1 0\n")
    assert "version 4" in refusal("run", LINK, "4.mat")
    assert "version 4" in refusal("run --scheme fp --precoder 4.mat")
    assert "Octave's text" in refusal("run", LINK, "text.mat")
