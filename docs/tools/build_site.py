"""Builds the site with MkDocs, and checks its links: build_site.py DIR

The manual links to examples, scenarios and source files. A copy of it is made first, in which each
such file or folder is a page too.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import unquote

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
SHOWN_AS_THEY_ARE = {".md", ".svg", ".png"}
LANGUAGES = {".c": "c", ".h": "c", ".cpp": "cpp", ".py": "python", ".ini": "ini", ".sh": "sh"}


def add_source_page(source: Path, copy: Path) -> Path:
    """Shows a file's text, or lists a folder's files. Returns the page."""
    name = source.relative_to(ROOT)
    page = copy / "source" / f"{name}.md"
    if source.is_dir():
        parts = sorted(source.iterdir())
        links = [os.path.relpath(add_source_page(part, copy), page.parent) for part in parts]
        body = "".join(f"- [{part.name}]({link})\n" for part, link in zip(parts, links))
    else:
        text = source.read_bytes().decode(errors="replace")
        shown = "This file is not text.\n" if "\0" in text else text
        body = f"````{LANGUAGES.get(source.suffix, 'text')}\n{shown.rstrip()}\n````\n"
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(f"# {name}\n\n{body}")
    return page


def copy_page(page: Path, copy: Path) -> None:
    copied = copy / page.relative_to(ROOT)

    def link(found: re.Match[str]) -> str:
        target = (page.parent / found[1]).resolve()
        if target.suffix in SHOWN_AS_THEY_ARE or not target.exists():
            return found[0]
        return f"]({os.path.relpath(add_source_page(target, copy), copied.parent)})"

    copied.parent.mkdir(parents=True, exist_ok=True)
    copied.write_text(re.sub(r"\]\(([^)#:]+)\)", link, page.read_text()))


def navigation() -> list[Any]:
    entries: list[Any] = [{"Beamlink": "README.md"}, {"Tutorial": "docs/tutorial.md"}]
    for section in (DOCS / "contents.md").read_text().split("\n## ")[1:]:
        pages = re.findall(r"^- \[(.*)\]\((.*)\)", section, re.MULTILINE)
        entries.append({section.split("\n")[0]: [{name: f"docs/{path}"} for name, path in pages]})
    return entries


def search_only_the_manual(site: Path) -> None:
    """The source files would crowd the manual's own pages out of the results."""
    path = site / "search/search_index.json"
    index = json.loads(path.read_text())
    index["docs"] = [each for each in index["docs"] if not each["location"].startswith("source/")]
    path.write_text(json.dumps(index))


def broken_links(site: Path) -> list[str]:
    """MkDocs checks that a linked page exists, but not that it has the linked heading."""
    texts = {page.resolve(): page.read_text() for page in site.rglob("*.html")}
    broken = []
    for page, text in texts.items():
        for path, anchor in set(re.findall(r'(?:href|src)="([^":#]*)#?([^":]*)"', text)):
            target = (page.parent / unquote(path)).resolve() if path else page
            if not target.exists() or (anchor and f'id="{anchor}"' not in texts.get(target, "")):
                broken.append(f"{page.relative_to(site)}: {path}#{anchor}")
    return broken


def main(site: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder).resolve() / "pages"
        scripts = shutil.ignore_patterns("*.py", "*.sh", "*.yml", "__pycache__")
        shutil.copytree(DOCS, copy / "docs", ignore=scripts)
        for page in [ROOT / "README.md", *DOCS.rglob("*.md")]:
            copy_page(page, copy)
        settings = (DOCS / "tools/mkdocs.yml").read_text()
        added = {"docs_dir": str(copy), "site_dir": str(site), "nav": navigation()}
        settings += "".join(f"{key}: {json.dumps(value)}\n" for key, value in added.items())
        (copy.parent / "mkdocs.yml").write_text(settings)
        command = [sys.executable, "-m", "mkdocs", "build", "--strict"]
        built = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if built.returncode:
        sys.exit(built.stderr)
    search_only_the_manual(site)
    (site / "404.html").unlink()  # its links hold only at the root of a server
    if broken := broken_links(site):
        sys.exit("Broken links:\n" + "\n".join(sorted(broken)))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
