import importlib
import os
import signal
import sys

import pytest
import zmq

from harness import BUILD, Lab, compile_protocol


def pytest_configure():
    """A script's `&` makes its command ignore Ctrl-C, and our children would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Python cannot load a sanitized library, and the sanitizers' run leaves out what is long."""
    for item in items:
        if "bl" in item.fixturenames:
            item.add_marker(pytest.mark.long)


def pytest_runtest_setup(item):
    if item.get_closest_marker("thorough") and not os.environ.get("CI"):
        pytest.skip("this is slow, or needs root or a container image; CI=true runs it")


@pytest.fixture(autouse=True)
def clean_surroundings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("BEAMLINK_CONNECT", "BEAMLINK_KEY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    yield lab
    lab.close()


@pytest.fixture
def link(lab):
    return lab.start_all()


@pytest.fixture(scope="session")
def bl():
    """The Python package, as the build leaves it."""
    sys.path.insert(0, str(BUILD / "python"))
    return importlib.import_module("beamlink")


@pytest.fixture(scope="session")
def wire(tmp_path_factory):
    return compile_protocol(tmp_path_factory.mktemp("wire"))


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
