import gc
import json
import os
import sys
from dataclasses import dataclass

import pytest

os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")
gc.set_threshold(200_000, 20, 20)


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
def bundled_audit():
    """The audit of a bundled paper, made once in each process."""
    from functools import cache

    import symbolic_life as sl

    return cache(sl.audit)
