"""Runs the manual. A block marked `console` needs daemons or installs things, so the tests of those
features cover it."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from harness import BUILD, ROOT, call

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def name_of(page):
    return str(page.relative_to(ROOT))


def blocks_of(page, language="sh"):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def case_of(page):
    """The guides and the studies run whole curves, so only CI follows them."""
    is_slow = page.parent.name in ("guides", "studies")
    return pytest.param(page, marks=[pytest.mark.thorough] if is_slow else [])


@pytest.mark.long
@pytest.mark.parametrize("page", map(case_of, filter(blocks_of, PAGES)), ids=name_of)
def test_the_commands_work(page):
    shutil.copy(ROOT / "README.md", ".")
    shutil.copytree(ROOT / "deploy/scenarios", "deploy/scenarios")
    Path("build").symlink_to(BUILD)
    path = f"{BUILD / 'bin'}:{os.environ['PATH']}"
    call(["bash", "-ec", "".join(blocks_of(page))], env={**os.environ, "PATH": path})


@pytest.mark.long
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks_of(p, "python")], ids=name_of
)
def test_the_python_works(page):
    script = "".join(blocks_of(page, "python"))
    call([sys.executable, "-c", script], env={**os.environ, "PYTHONPATH": str(BUILD / "python")})


def links_of(page):
    found = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text())
    return [((page.parent / (target or page.name)).resolve(), anchor) for target, anchor in found]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text().lower(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_somewhere(page):
    for path, anchor in links_of(page):
        assert path.exists() and (not anchor or anchor in anchors_of(path)), (path, anchor)


def test_the_contents_list_every_page():
    contents = ROOT / "docs/contents.md"
    assert {path for path, _ in links_of(contents)} == set(PAGES) - {contents, ROOT / "README.md"}


def test_the_source_names_only_pages_that_exist():
    for folder in "client", "common", "deploy", "proto", "server", "tests":
        for path in filter(Path.is_file, (ROOT / folder).rglob("*")):
            for name in re.findall(rb"docs/[\w/.-]+\.md", path.read_bytes()):
                assert "__pycache__" in path.parts or (ROOT / name.decode()).exists(), (path, name)
