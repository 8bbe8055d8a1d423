"""Writes the first inputs of each fuzz target into DIR/TARGET: seeds.py DIR"""

import json
import shutil
import sys
from pathlib import Path

import beamlink_pb2 as wire
import numpy as np
import scipy.io

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests/system"))
from matlab import save_matlab_73  # noqa: E402


def main(corpus):
    for target in ("message", "options", "result", "npy", "npz", "mat", "paths"):
        (corpus / target).mkdir(parents=True, exist_ok=True)
    for path in ROOT.glob("deploy/scenarios/*.ini"):
        shutil.copy(path, corpus / "options")
    for path in ROOT.glob("tests/system/stored/*/*.*"):
        shutil.copy(path, corpus / "result")
    np.save(corpus / "npy/c.npy", np.ones((3, 2, 2), "<c8"))
    np.save(corpus / "npy/fortran.npy", np.ones((2, 1, 3), ">c16", order="F"))
    np.save(corpus / "npy/parts.npy", np.ones((3, 1, 2, 1, 2, 1, 1, 2), "i2"))
    arrays = {"H": np.ones((2, 2, 5), "c8"), "snr": np.arange(3.0), "note": "text"}
    np.savez(corpus / "npz/stored.npz", **arrays)
    np.savez_compressed(corpus / "npz/deflated.npz", **arrays)
    scipy.io.savemat(corpus / "mat/v5.mat", {**arrays, "s": {"a": 1}})
    scipy.io.savemat(corpus / "mat/v7.mat", arrays, do_compression=True)
    save_matlab_73(corpus / "mat/v73.mat", H=np.ones((2, 2, 5), complex))
    gains, delays = np.ones((3, 2, 1, 2), "c8"), np.array([[0, 1e-7], [2e-8, -1], [0, 3e-7]])
    np.savez(corpus / "paths/ours.npz", a=gains, tau=delays)
    np.savez(corpus / "paths/sionna.npz", a=gains[:, None, :, None, :, :, None], tau=delays)
    scipy.io.savemat(corpus / "paths/v5.mat", {"a": gains, "tau": 1e-7 * gains.real})

    config = json.loads((ROOT / "tests/system/stored/format-1/every-option.json").read_text())[
        "config"
    ]
    config = {name: str(value) for name, value in config.items()}
    (corpus / "options/all.ini").write_text("".join(f"{k} = {v}\n" for k, v in config.items()))
    (corpus / "options/matrix.ini").write_text(
        "scheme=fp\nprecoder=Theta=np.array([[.6,-.8j],[.8,0 +.6i]])"
    )
    (corpus / "options/trace.csv").write_text("time (s),SNR (dB)\n0,30\n2.5,-5\n")
    (corpus / "options/link.csv").write_text("time,gain,delay (us)\n0,0,20\n2.5,-5,30\n")
    (corpus / "options/sweep.ini").write_text("sweep=code=5,7;none\nsweep=seed=1:3\ntarget-ber=.1")
    settings = [{"name": name, "value": value} for name, value in config.items()]
    work = {"settings": settings, "frames": 1, "matrices": bytes(72)}
    bodies = {
        "start": {"run": "a", "settings": settings},
        "fetch": {"run": "a"},
        "carry": {"work": work},
        "receive": work,
        "hello": {"role": 2, "credit": 1, "name": "r", "only": settings[:2]},
        "done": {"errors": [0, 3], "seconds": 0.1},
        "report": {"run": "a", "state": 1},
    }
    for name, body in bodies.items():
        envelope = wire.Envelope(protocol=1, **{name: body})
        (corpus / "message" / name).write_bytes(envelope.SerializeToString())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
