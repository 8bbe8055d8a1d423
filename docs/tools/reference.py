#!/usr/bin/python3
"""Writes the parts of the manual that come from the source, after a build.

    docs/tools/reference.py            writes them
    docs/tools/reference.py --check    only names those that are out of date, and then fails
"""

import os
import sys
from pathlib import Path

import c_reference
import option_reference
import python_reference

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = Path(os.environ.get("BEAMLINK_BUILD", ROOT / "build")) / "bin"
PACKAGE = ROOT / "client/python/beamlink"


def generated_files() -> dict[Path, str]:
    run_help = option_reference.read_help(PROGRAMS / "beamlink", "run")
    notice = "<!-- docs/tools/reference.py writes this page from the source. -->\n\n"
    header = ROOT / "common/api/beamlink/beamlink.h"
    return {
        ROOT / "docs/reference/options.md": notice + option_reference.run_page(run_help),
        ROOT / "docs/reference/commands.md": notice + option_reference.commands_page(PROGRAMS),
        ROOT / "docs/reference/python.md": notice + python_reference.page(PACKAGE),
        ROOT / "docs/reference/c.md": notice + c_reference.page(header.read_text()),
        PACKAGE / "_keywords.py": python_reference.keywords_module(PACKAGE, run_help),
    }


def main() -> None:
    files = generated_files()
    stale = [path for path, text in files.items() if not path.exists() or path.read_text() != text]
    if sys.argv[1:] == ["--check"] and stale:
        sys.exit(f"Run docs/tools/reference.py; out of date: {', '.join(p.name for p in stale)}")
    for path in stale:
        path.write_text(files[path])
        print("wrote", path.relative_to(ROOT))


if __name__ == "__main__":
    main()
