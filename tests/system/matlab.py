"""Writes what MATLAB's `save -v7.3` does, which SciPy cannot."""

import h5py
import numpy as np


def save_matlab_73(path, **arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            parts = np.ascontiguousarray(array.T, complex).view([("real", "f8"), ("imag", "f8")])
            file.create_dataset(name, data=parts, compression="gzip")
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
