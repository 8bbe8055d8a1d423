"""Runs the manual. A block marked `console` needs daemons or installs things, so the tests of those
features cover it."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from harness import BUILD, ROOT, call

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks_of(page, language="sh"):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.long
@pytest.mark.parametrize("page", filter(blocks_of, PAGES), ids=lambda page: page.name)
def test_the_commands_work(page):
    shutil.copy(ROOT / "README.md", ".")
    shutil.copytree(ROOT / "deploy/scenarios", "deploy/scenarios")
    Path("build").symlink_to(BUILD)
    path = f"{BUILD / 'bin'}:{os.environ['PATH']}"
    call(["bash", "-ec", "".join(blocks_of(page))], env={**os.environ, "PATH": path})


@pytest.mark.long
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks_of(p, "python")], ids=lambda page: page.name
)
def test_the_python_works(page):
    script = "".join(blocks_of(page, "python"))
    call([sys.executable, "-c", script], env={**os.environ, "PYTHONPATH": str(BUILD / "python")})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text()):
        path = page.parent / target
        assert path.exists(), target
        assert not anchor or f"# {anchor}\n" in re.sub(
            r"(?<=\w) ", "-", re.sub("['?]", "", path.read_text().lower())
        )
