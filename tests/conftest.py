import gc
import json
import os
import re
import sys
from dataclasses import dataclass, replace
from functools import cache

import pytest

os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")
gc.set_threshold(200_000, 20, 20)
GOMPERTZ = re.compile(
    r"Art\. 5, deaths|Art\. 6, second .*|Northampton, .*|II, Art\. 1"
    r"|discount|III e|IV b|VII c|premiums for ten years"
)


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch):
    """The command line, run in this process: `cli("value", "1 + 1").out`."""
    from symbolic_life.cli import main

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["symbolic-life", *map(str, arguments)])
        monkeypatch.setenv("COLUMNS", "80")
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        captured = capsys.readouterr()
        return Run(stop.value.code or 0, captured.out, captured.err)

    return run


@pytest.fixture(scope="session")
def bundled_paper():
    """A bundled paper; of Gompertz's, which is long, a part with each kind of entry."""
    from symbolic_life.auditing.audit import find_paper

    def part(name):
        paper = find_paper(name)
        kept = (item for item in paper.items if name != "gompertz" or GOMPERTZ.fullmatch(item.id))
        return replace(paper, items=tuple(kept))

    return cache(part)


@pytest.fixture(scope="session")
def bundled_audit(bundled_paper):
    """The audit of a bundled paper, made once in each process."""
    import symbolic_life as sl

    return cache(lambda name: sl.audit(bundled_paper(name)))
