"""The ways to get Beamlink, each used away from the checkout."""

import json
import os
import shutil
from pathlib import Path

import pytest

from harness import BUILD, ROOT, call, counts, run

pytestmark = pytest.mark.deployment


def test_the_package_has_everything_and_runs(lab):
    call("cpack --config", BUILD / "CPackConfig.cmake", "-B", Path("package").resolve())
    (package,) = Path("package").glob("*.deb")
    assert "libzmq5" in call("dpkg-deb --field", package, "Depends").stdout
    call("dpkg-deb --extract", package, "root")
    usr = Path("root/usr").resolve()
    lab.address = lab.start(usr / "bin/beamlink", "up --bind 127.0.0.1:0").first_line()
    result = call(usr / "bin/beamlink", "run --snr 12 --format json", lab.route()).stdout
    assert counts(json.loads(result)) == counts(run("--snr 12"))
    assert "--csi-bits" in call("man -l", usr / "share/man/man1/beamlink-run.1").stdout
    for name in (
        "beamlink/beamlink.proto",
        "man/man1/beamlink-rx.1",
        "bash-completion/completions/beamlink",
    ):
        assert (usr / "share" / name).stat().st_size


def test_a_program_links_against_the_installed_library():
    prefix = Path("prefix").resolve()
    call("cmake --install", BUILD, "--prefix", prefix)
    libraries = next(prefix.rglob("libbeamlink.so")).parent
    environment = {
        **os.environ,
        "PKG_CONFIG_PATH": str(libraries / "pkgconfig"),
        "LD_LIBRARY_PATH": str(libraries),
    }
    flags = call("pkg-config --cflags --libs beamlink", env=environment).stdout
    call("cc -o curve", prefix / "share/beamlink/examples/curve.c", flags)
    expected = [
        f"{p['snr_db']:g} dB: BER {p['ber']:.3e}" for p in run("--mod qpsk --snr 6:3:15")["points"]
    ]
    assert call("./curve", env=environment).stdout.splitlines() == expected
    exported = call(
        "nm -D --defined-only --format=just-symbols", libraries / "libbeamlink.so"
    ).stdout.split()
    assert all(name.startswith("beamlink_") for name in exported)


def test_the_quick_start_works_in_a_fresh_clone():
    if (ROOT / ".git").exists():
        call("git clone --quiet", [ROOT.as_uri()], "clone")
    else:
        shutil.copytree(ROOT, "clone", ignore=shutil.ignore_patterns("build", "build-*"))
    assert "95% interval" in call("clone/deploy/quickstart.sh", timeout=900).stdout
    assert "<svg" in Path("clone/build/first-curve.svg").read_text()
    call("pgrep -f", [f"^{Path('clone').resolve()}/build/bin"], status=1)
