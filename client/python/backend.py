"""Builds the wheel, for pip (PEP 517) and for deploy/wheel.sh: backend.py OUTPUT BUILD

The library is loaded with ctypes, so one wheel serves every Python 3 on its platform.
"""

import base64
import hashlib
import re
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
METADATA = """\
Metadata-Version: 2.1
Name: beamlink
Version: {version}
Summary: Error rates of beamformed MIMO links, and their stages on NumPy arrays
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Provides-Extra: plot
Requires-Dist: matplotlib; extra == "plot"
"""
WHEEL = "Wheel-Version: 1.0\nGenerator: beamlink\nRoot-Is-Purelib: false\nTag: {tag}\n"


def cmake(*arguments: object) -> None:
    """Standard output is kept for the wheel's path."""
    subprocess.run(["cmake", *map(str, arguments)], check=True, stdout=sys.stderr)


def compile_package(build: Path) -> None:
    try:
        if not (build / "CMakeCache.txt").exists():
            cmake("-S", ROOT, "-B", build, "-GNinja", "-DBUILD_TESTING=OFF")
        cmake("--build", build, "--target", "python-package")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"{error}\nOn Debian, `deploy/install-packages.sh build` installs what is needed.")


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def pack(build: Path, directory: Path) -> str:
    version = re.findall(r"beamlink VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
    tag = "py3-none-" + re.sub(r"\W", "_", sysconfig.get_platform())
    info, name = f"beamlink-{version}.dist-info", f"beamlink-{version}-{tag}.whl"
    paths = sorted(path for path in (build / "python/beamlink").iterdir() if path.is_file())
    files = {f"beamlink/{path.name}": path.read_bytes() for path in paths}
    files[f"{info}/METADATA"] = METADATA.format(version=version).encode()
    files[f"{info}/WHEEL"] = WHEEL.format(tag=tag).encode()
    record = "".join(record_line(*file) for file in files.items()) + f"{info}/RECORD,,\n"
    directory.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(directory / name, "w") as wheel:
        for member, content in {**files, f"{info}/RECORD": record.encode()}.items():
            entry = zipfile.ZipInfo(member)
            entry.external_attr = (0o100755 if content.startswith(b"\x7fELF") else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return name


def build_wheel(
    wheel_directory: str, config_settings: Any = None, metadata_directory: Any = None
) -> str:
    with tempfile.TemporaryDirectory() as build:
        compile_package(Path(build))
        return pack(Path(build), Path(wheel_directory))


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    raise RuntimeError("the source is the whole repository; install from its URL, or make a wheel")


if __name__ == "__main__":
    output, build = map(Path, sys.argv[1:])
    compile_package(build)
    print(output / pack(build, output))
