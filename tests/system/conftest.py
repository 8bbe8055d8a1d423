import importlib
import sys

import pytest
import zmq

from harness import ROOT, Lab, call


@pytest.fixture(autouse=True)
def clean_surroundings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("BEAMLINK_CONNECT", "BEAMLINK_KEY"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    yield lab
    lab.close()


@pytest.fixture
def link(lab):
    return lab.start_all()


@pytest.fixture(scope="session")
def wire(tmp_path_factory):
    directory = tmp_path_factory.mktemp("wire")
    call("protoc", [f"--python_out={directory}"], "-I", ROOT / "proto", "beamlink.proto")
    sys.path.append(str(directory))
    return importlib.import_module("beamlink_pb2")


@pytest.fixture
def connect(lab):
    """Opens a raw socket to one of the channel daemon's ports."""
    context = zmq.Context()
    sockets = []

    def connect(kind, offset, **options):
        host, port = lab.address.split(":")
        sockets.append(context.socket(kind))
        for name, value in {"rcvtimeo": 20000, **options}.items():
            setattr(sockets[-1], name, value)
        sockets[-1].connect(f"tcp://{host}:{int(port) + offset}")
        return sockets[-1]

    yield connect
    context.destroy(linger=0)
