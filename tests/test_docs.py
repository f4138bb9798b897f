"""Runs the examples in the docs: `console` blocks in a shell, and `pycon` blocks by doctest."""

import doctest
import importlib
import inspect
import os
import re
import shutil
import subprocess
import sys

import nbclient
import nbformat
import pytest

import boolcount as bc

from .support import ROOT, cli, run

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "examples/README.md"]
MODULES = [
    "boolcount",
    *(
        f"boolcount._api.{name}"
        for name in (
            "approximating",
            "batches",
            "catalogue",
            "certificates",
            "counting",
            "forms",
            "members",
            "oeis",
            "optima",
            "questions",
        )
    ),
    "boolcount.results.certificates",
    "boolcount.models.python.definition",
    "boolcount.models.python.cube",
    "boolcount.results.evidence",
    "boolcount.results.optima",
    "boolcount.results.approximations",
    "boolcount.formats.output",
    "boolcount.formats.batches",
    "boolcount.formats.drafts",
    "boolcount.results.claims",
    "boolcount.formats.reports",
    "boolcount.models.python.property",
    "boolcount.results.answers",
    "boolcount.models.truth_table",
]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda p: str(p.relative_to(ROOT))
    )


def comparable(text):
    """Without times, versions, spacing, the message of a first run, or who won a race."""
    text = re.sub(r"^by boolcount .*(\n  .*)*", "", text, flags=re.MULTILINE)
    text = re.sub(r"\S+(, \S+)* and \S+ counted it|from\s+among[^.]*\.", "", text)
    return re.sub(r"\b\d+\.\d\d\b|boolcount: compiling.*", "", text).split()


@pytest.fixture
def unhurried_path(tmp_path_factory):
    """A PATH whose `boolcount` is the installed one, with a long wait before it tells of progress.
    What an example prints then does not depend on the speed of the machine."""
    installed = os.path.dirname(sys.executable)
    script = tmp_path_factory.mktemp("bin") / "boolcount"
    script.write_text(f"""#!/usr/bin/env python
import runpy
from boolcount.work import progress
progress._DELAY *= 600
runpy.run_path({os.path.join(installed, "boolcount")!r}, run_name=__name__)
""")
    script.chmod(0o755)
    return os.pathsep.join([str(script.parent), installed, os.environ["PATH"]])


@pytest.mark.long
@pages_with("console")
def test_commands(page, tmp_path, unhurried_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    env = {"PATH": unhurried_path, "COLUMNS": "80"}
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, expected = example.partition("\n")
        done = run("-c", command, command=["bash"], cwd=tmp_path, env=env, stderr=subprocess.STDOUT)
        assert comparable(done.stdout) == comparable(expected), command


@pages_with("pycon")
def test_python(page):
    test = doctest.DocTestParser().get_doctest(
        "".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.long
@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    outcome = doctest.testmod(importlib.import_module(name))
    assert outcome.attempted and not outcome.failed


def test_every_public_function_has_an_example_that_is_run():
    public = [getattr(bc, name) for name in bc.__all__]
    for kind in list(filter(inspect.isclass, public)):
        public += (getattr(kind, name) for name in vars(kind) if name[0] != "_")
    for function in filter(inspect.isroutine, public):
        assert ">>>" in function.__doc__ and function.__module__ in MODULES, function


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            linked = page.parent / target if target else page
            assert linked.exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_reference_pages_are_complete():
    catalogue, methods, python = (
        (ROOT / f"docs/{name}.md").read_text() for name in ("catalogue", "methods", "python")
    )
    assert cli("properties", "--format", "markdown").stdout in catalogue
    assert all(f"| `{m['name']}` | {m['family']} |" in methods for m in bc.methods())
    assert all(
        name in python + catalogue for name in bc.__all__ if name.islower() and name[0] != "_"
    )


def test_the_phrase_book_is_in_the_language(by):
    book = (ROOT / "docs/language.md").read_text().partition("## Phrase book")[2]
    for phrase in re.findall(r"`([^`]+)`", book.partition("|")[2]):
        assert 0 < by("enum", phrase, 4).count < 2**16, phrase


@pytest.mark.long
def test_the_notebook_runs_and_prints_what_it_shows():
    def printed(notebook):
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
        return "".join(output.text for output in outputs if output.get("name") == "stdout")

    notebook = nbformat.read(ROOT / "examples/antichains.ipynb", as_version=4)
    shown = printed(notebook)
    nbclient.execute(notebook, timeout=600)
    assert "3741198" in shown and printed(notebook) == shown
