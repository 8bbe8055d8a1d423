"""Beamlink's messages as the module `wire`, compiled from the .proto file that comes with it."""

import importlib
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any


def compile_messages() -> Any:
    here = Path(__file__).resolve().parent
    installed, checked_out = here.parent, here.parents[1] / "proto"
    folder = installed if (installed / "beamlink.proto").exists() else checked_out
    with tempfile.TemporaryDirectory() as out:
        subprocess.run(
            ["protoc", f"--python_out={out}", f"-I{folder}", "beamlink.proto"], check=True
        )
        sys.path.insert(0, out)
        return importlib.import_module("beamlink_pb2")


wire = compile_messages()
