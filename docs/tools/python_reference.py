"""The reference of the Python package, from its docstrings, which are in NumPy's style."""

import ast
import re
import textwrap
from pathlib import Path
from typing import Union

from option_reference import Help

Definition = Union[ast.FunctionDef, ast.ClassDef]
ORDER = ["run", "Result", "load", "Link", "measure", "estimate", "BeamlinkWarning"]


def definitions(package: Path) -> dict[str, Definition]:
    found: dict[str, Definition] = {}
    for path in sorted(set(package.glob("_*.py")) - {package / "_keywords.py"}):
        for node in ast.parse(path.read_text()).body:
            if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
                found[node.name] = node
    return found


def docstring(node: Union[Definition, ast.Module]) -> str:
    text = ast.get_docstring(node)
    if not text:
        raise ValueError(f"{getattr(node, 'name', 'the package')} needs a docstring")
    return text


def signature(function: ast.FunctionDef) -> str:
    """The parameters and their defaults, without the annotations."""
    arguments = ast.parse(ast.unparse(function)).body[0]
    for node in ast.walk(arguments):
        if isinstance(node, ast.arg):
            node.annotation = None
    assert isinstance(arguments, ast.FunctionDef)
    return re.sub(r"^self(, )?", "", ast.unparse(arguments.args))


def item_list(section: str) -> str:
    items = ""
    for head, body in re.findall(r"^(\S.*)((?:\n    .*)*)", section, re.MULTILINE):
        name, _, kind = head.partition(" : ")
        items += f"- `{name}`{', ' + kind if kind else ''}. {' '.join(body.split())}\n"
    return items + "\n"


def as_markdown(text: str) -> str:
    summary, *sections = re.split(r"\n\n(\w+)\n-{3,}\n", text)
    markdown = summary + "\n\n"
    for title, section in zip(sections[0::2], sections[1::2]):
        if title == "Examples":
            remark, prompt, code = section.partition(">>>")
            markdown += f"{remark}```pycon\n{prompt}{code}\n```\n\n"
        else:
            markdown += f"**{title}**\n\n{item_list(section)}"
    return markdown


def entry(node: Definition, level: str, owner: str) -> str:
    text = f"{level} {owner}.{node.name}\n\n"
    if isinstance(node, ast.FunctionDef):
        text += f"`{node.name}({signature(node)})`\n\n"
    text += as_markdown(docstring(node))
    if isinstance(node, ast.ClassDef):
        for method in node.body:
            if isinstance(method, ast.FunctionDef) and not method.name.startswith("_"):
                text += entry(method, "###", node.name)
    return text


def page(package: Path) -> str:
    module = ast.parse((package / "__init__.py").read_text())
    public = re.findall(r'"(\w+)"', (package / "__init__.py").read_text().split("__all__")[1])
    text = f"# The Python package\n\n{docstring(module)}\n\n"
    text += (
        "The examples assume `import beamlink` and `import numpy as np`. The keywords are\n"
        "[the options of a run](options.md), and [the guide](../guides/python.md) says how to\n"
        "install the package.\n\n"
    )
    found = definitions(package)
    for name in sorted(public, key=ORDER.index):
        text += entry(found[name], "##", "beamlink")
    return text.rstrip() + "\n"


def keywords_module(package: Path, run: Help) -> str:
    """A declaration of `run` with a parameter for each option, and a docstring that lists them."""
    text, parameters = docstring(definitions(package)["run"]), ""
    for title, options in run.groups.items():
        text += f"\n\n{title}\n{'-' * len(title)}"
        for option in options:
            keyword = option.name.replace("-", "_")
            meaning = re.sub(r"--([a-z0-9-]+)", lambda m: m[1].replace("-", "_"), option.meaning)
            text += f"\n{keyword} : {option.placeholder or 'bool'}\n"
            text += textwrap.fill(meaning, 96, initial_indent="    ", subsequent_indent="    ")
            parameters += f"    {keyword}: Any = None,\n"
    return f'''\
"""Declares `run` with each of its options, for editors and for `help`.

docs/tools/reference.py writes this file from the table of options. The function is in _run.py.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from ._result import Result


def run(
    scenario: str | os.PathLike[str] | None = None,
    *,
    progress: Callable[[Result], object] | None = None,
{parameters}) -> Result:
    """{textwrap.indent(text, "    ").lstrip()}
    """
    raise NotImplementedError("this only declares beamlink.run")
'''
