"""The reference that is made from the source: it is current, and its examples run."""

import doctest
import inspect
import os
import pydoc
import re
import sys

import jedi
import numpy as np
import pytest

from harness import BUILD, ROOT, beamlink, call

long = pytest.mark.long  # Python cannot load a sanitized library


def keywords():
    flags = re.findall(r"^  --(\S+)", beamlink("run --help all").stdout, re.MULTILINE)
    assert len(flags) > 90
    return [flag.replace("-", "_") for flag in flags]


def test_the_generated_files_are_current():
    script = ROOT / "docs/tools/reference.py"
    call([sys.executable, "-B", script, "--check"], env={**os.environ, "BEAMLINK_BUILD": BUILD})


@long
def test_every_public_function_has_an_example_that_runs(bl, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    for name in set(bl.__all__) - {"BeamlinkWarning"}:
        thing = getattr(bl, name)
        members = vars(thing).items() if inspect.isclass(thing) else []
        texts = [inspect.getdoc(x) for x in [thing, *(m for n, m in members if n[0] != "_")]]
        assert all(">>> " in text for text in texts), name
        known = {"beamlink": bl, "np": np}
        examples = doctest.DocTestParser().get_doctest("\n\n".join(texts), known, name, None, 0)
        assert doctest.DocTestRunner().run(examples).failed == 0, name


@long
def test_help_lists_every_option_of_a_run(bl):
    text = pydoc.plain(pydoc.render_doc(bl.run))
    assert all(f"\n    {keyword} : " in text for keyword in keywords())
    assert set(keywords()) < set(inspect.signature(bl.run).parameters)


@long
def test_an_editor_completes_every_option_of_a_run():
    project = jedi.Project(".", added_sys_path=[BUILD / "python"])
    script = jedi.Script(
        "import beamlink\nbeamlink.run(", project=project, environment=jedi.InterpreterEnvironment()
    )
    assert {f"{keyword}=" for keyword in keywords()} < {each.name for each in script.complete()}
