"""Every example in the manual is run.

A `pycon` block is a doctest. In a `console` block, each `$ symbolic-life` line is run and must
print what follows it, where `...` stands for anything. A block marked `file=NAME` is written to
that file first.
"""

import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import pytest

import symbolic_life

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"^```(\w*)(?: file=(\S+))?\n(.*?)^```", re.M | re.S)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    if re.search("^```(pycon|console)", page.read_text(encoding="utf-8"), re.M)
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, file, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        assert language != "python", "write Python examples as pycon, so that they are run"
        if file:
            Path(file).parent.mkdir(parents=True, exist_ok=True)
            Path(file).write_text(text, encoding="utf-8")
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            report = []
            result = doctest.DocTestRunner(optionflags=FLAGS).run(
                test, out=report.append, clear_globs=False
            )
            assert not result.failed, "".join(report)
            names = test.globs
        elif language == "console":
            for example in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.M)[1:]:
                command, _, expected = example.partition("\n")
                program, *arguments = shlex.split(command)
                assert program == "symbolic-life"
                run = cli(*arguments)
                assert doctest.OutputChecker().check_output(expected, run.out + run.err, FLAGS), (
                    f"{command} printed:\n{run.out}{run.err}"
                )


def test_docstrings():
    results = [
        doctest.testmod(importlib.import_module(module.name), optionflags=FLAGS)
        for module in pkgutil.walk_packages(symbolic_life.__path__, "symbolic_life.")
    ]
    assert not sum(result.failed for result in results)


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(
            r"\]\(([\w./-]+\.md)(?:#[\w-]*)?\)", page.read_text(encoding="utf-8")
        ):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_every_public_rule_is_in_the_manual():
    page = (ROOT / "docs" / "own-derivations.md").read_text(encoding="utf-8")
    cells = " ".join(line.split("|")[1] for line in page.splitlines() if line.startswith("| `"))
    assert set(re.findall(r"`(\w+)", cells)) == set(symbolic_life.rules.__all__)
