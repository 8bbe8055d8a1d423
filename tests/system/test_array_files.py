"""Channels and precoders in the files that NumPy, MATLAB and Sionna write."""

import io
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
