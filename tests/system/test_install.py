"""The ways to get Beamlink, each used away from the checkout."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest

from harness import BUILD, ROOT, call, counts, run

pytestmark = pytest.mark.deployment

PROGRAMS = "beamlink beamlink-mat beamlink-channel beamlink-tx beamlink-rx libbeamlink.so"
PYTHON_BINARIES = "beamlink-mat libbeamlink-python.so"


def assert_no_library_comes_from_the_current_directory(folder, expected):
    """The loader reads an empty or relative entry of a RUNPATH from wherever the user stands."""
    files = [path for path in Path(folder).rglob("*") if path.is_file()]
    binaries = [path for path in files if is_linked_binary(path)]
    assert set(expected.split()) <= {path.name for path in binaries}
    for path in binaries:
        dynamic = call("readelf --dynamic", path).stdout
        for entries in re.findall(r"\((?:RUNPATH|RPATH)\).*\[(.*)\]", dynamic):
            assert all(e.startswith(("/", "$ORIGIN")) for e in entries.split(":")), (path, entries)


def is_linked_binary(path):
    with open(path, "rb") as file:
        return file.read(4) == b"\x7fELF" and path.suffix != ".o"


def test_nothing_in_the_build_loads_libraries_from_the_current_directory():
    assert_no_library_comes_from_the_current_directory(BUILD, f"{PROGRAMS} {PYTHON_BINARIES}")


def test_a_folder_of_downloads_cannot_replace_our_libraries():
    for name in re.findall(r"\[(lib.*)\]", call("readelf -d", BUILD / "bin/beamlink-mat").stdout):
        Path(name).write_text("not a library")
    run("--snr 12 --output r.mat")
    assert_package_works("/usr/bin/python3", place=BUILD, PYTHONPATH=str(BUILD / "python"))


def assert_package_works(python, place=None, **variables):
    script = """
import beamlink
beamlink.run(snr=12).save("python.mat")
print(beamlink.__file__, beamlink.load("python.mat").bit_errors[0])
"""
    path, errors = call([python, "-c", script], env=variables).stdout.split()
    assert Path(path).is_relative_to(place or Path.cwd())
    assert int(errors) == run("--snr 12")["points"][0]["bit_errors"]


def install_with_pip(source):
    call("/usr/bin/python3 -m venv --system-site-packages fresh")
    call("fresh/bin/pip install --no-index --no-cache-dir", [source], timeout=900)
    assert_package_works(Path("fresh/bin/python").absolute())
    (package,) = Path("fresh").glob("lib/*/site-packages/beamlink")
    assert_no_library_comes_from_the_current_directory(package, PYTHON_BINARIES)


@pytest.mark.thorough
def test_pip_installs_the_wheel():
    install_with_pip(call(ROOT / "deploy/wheel.sh", Path("wheels").resolve(), BUILD).stdout.strip())


def test_the_wheels_script_prints_only_its_path(monkeypatch):
    """CMake is replaced by a script that talks, since a real build would take minutes."""
    Path("cmake").write_text("#!/bin/sh\necho CMake says: $*\n")
    Path("cmake").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{os.environ['PATH']}")
    Path("new").mkdir()
    Path("new/python").symlink_to(BUILD / "python")
    done = call(ROOT / "deploy/wheel.sh", "wheels new")
    assert done.stdout.splitlines() == [str(path) for path in Path("wheels").iterdir()]
    assert "CMake says: -S" in done.stderr and "CMake says: --build" in done.stderr


@pytest.mark.thorough
def test_pip_installs_from_a_git_url():
    shutil.copytree(ROOT, "source", ignore=shutil.ignore_patterns("build", "build-*", ".git"))
    git = "git -C source -c user.name=test -c user.email=test@example.org"
    for step in ("init", "add .", "commit -m source"):
        call(git, step)
    install_with_pip(f"git+{Path('source').resolve().as_uri()}#subdirectory=client/python")


@pytest.mark.thorough
def test_the_package_has_everything_and_runs(lab):
    call("cpack --config", BUILD / "CPackConfig.cmake", "-B", Path("package").resolve())
    (package,) = Path("package").glob("*.deb")
    depends = re.findall(r"lib[\w.+-]+", call("dpkg-deb --field", package, "Depends").stdout)
    assert "libzmq5" in depends and [n for n in depends if "blas" in n] == ["libopenblas0-pthread"]
    call("dpkg-deb --extract", package, "root")
    usr = Path("root/usr").resolve()
    assert_no_library_comes_from_the_current_directory(usr, "beamlink beamlink-mat beamlink-rx")
    lab.address = lab.start(usr / "bin/beamlink", "up --bind 127.0.0.1:0").first_line()
    result = call(usr / "bin/beamlink", "run --snr 12 --format json", lab.route()).stdout
    assert counts(json.loads(result)) == counts(run("--snr 12"))
    assert_package_works("/usr/bin/python3", PYTHONPATH=str(usr / "lib/python3/dist-packages"))
    call(usr / "bin/beamlink", "run --snr 12 --output r.mat")
    assert "--csi-bits" in call("man -l", usr / "share/man/man1/beamlink-run.1").stdout
    for name in (
        "beamlink/beamlink.proto",
        "man/man1/beamlink-rx.1",
        "bash-completion/completions/beamlink",
    ):
        assert (usr / "share" / name).stat().st_size


def test_the_installed_examples_run_by_their_own_commands(lab, monkeypatch):
    prefix = Path("prefix").resolve()
    call("cmake --install", BUILD, "--prefix", prefix)
    libraries, examples = (
        next(prefix.rglob("libbeamlink.so")).parent,
        prefix / "share/beamlink/examples",
    )
    monkeypatch.setenv("TMPDIR", str(Path.cwd()))
    lab.start_all()

    def commands(name):
        header = re.split(r'\*/|\n"""', (examples / name).read_text())[0]
        lines = re.findall(r"^(?: \*| ) {3}(\S.*)", header, re.M)
        return [line.replace("127.0.0.1:7700", lab.address) for line in lines]

    expected = [
        f"{p['snr_db']:g} dB: BER {p['ber']:.3e}" for p in run("--mod qpsk --snr 6:3:15")["points"]
    ]
    for name in ("curve.c", "follow_run.py"):
        done = call(["bash", "-ec", "\n".join(commands(name))], cwd=examples)
        assert done.stdout.splitlines() == expected
    stages = call(["bash", "-ec", "\n".join(commands("stages.c"))], cwd=examples)
    assert stages.stdout == call(BUILD / "tests/example-stages").stdout
    lab.start(["bash", "-c", commands("stand_in_receiver.py")[0]], cwd=examples)
    lab.await_workers(3)
    exported = call(
        "nm -D --defined-only --format=just-symbols", libraries / "libbeamlink.so"
    ).stdout.split()
    assert all(name.startswith("beamlink_") for name in exported)


@pytest.mark.thorough
def test_the_quick_start_works_in_a_fresh_clone():
    if (ROOT / ".git").exists():
        call("git clone --quiet", [ROOT.as_uri()], "clone")
    else:
        shutil.copytree(ROOT, "clone", ignore=shutil.ignore_patterns("build", "build-*"))
    done = call("clone/deploy/quickstart.sh", timeout=900)
    assert "95% interval" in done.stdout and "attached" not in done.stderr
    assert "<svg" in Path("clone/build/first-curve.svg").read_text()
    call("pgrep -f", [f"^{Path('clone').resolve()}/build/bin"], status=1)
