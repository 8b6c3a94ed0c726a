"""Work shared among fresh interpreters, as it is where processes cannot be forked."""

import json
import os
import pickle
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest
import sympy as sp

import symbolic_life as sl
from symbolic_life.auditing import jobs
from symbolic_life.auditing.audit import audit_papers, find_source
from symbolic_life.auditing.jobs import Job, run_jobs
from symbolic_life.auditing.packing import packed
from symbolic_life.model.quantities.quantity import QUANTITIES

# No guard for __main__: a process that ran this again would print "started" again.
SCRIPT = """
import sys, time
from functools import partial
from pathlib import Path
from symbolic_life import cli
from symbolic_life.auditing import jobs
print("started", flush=True)
jobs.can_fork = lambda: False
def wait():
    work = [jobs.Job("", Path("busy").touch), jobs.Job("", partial(time.sleep, 600))]
    list(jobs._shared(work, [[0, 1]], 1))
cli.app.command()(wait)
cli.main()
"""
PAPER = """format = 1
basis = { life_table = "kersseboom", interest = "5%" }
[[formula]]
id = "recursion"
printed = "annuity_due(x) = 1 + annuity_immediate(x)"
""" + "".join(
    f'[[figure]]\nid = "{n}"\nprinted = "{n * n + (n == 7) * 5}"\nquantity = "{n}^2"\n'
    for n in range(11)
)


@pytest.fixture
def no_fork(monkeypatch):
    monkeypatch.setattr(jobs, "can_fork", lambda: False)
    monkeypatch.setattr(jobs, "_count_workers", lambda: 2)


def test_the_findings_are_those_of_one_process(tmp_path, no_fork):
    (tmp_path / "paper.toml").write_text(PAPER)
    (tmp_path / "notes.md").write_text("So $d = i v$, and $\\frac{1}{8} = 0.152$.\n")
    sources = [find_source(tmp_path / name) for name in ("paper.toml", "notes.md")]
    alone = sl.report(audit_papers(sources), "json")
    done = []
    shared = sl.report(audit_papers(sources, lambda _, n, of: done.append(n), True), "json")
    assert shared == alone
    assert done == [*range(1, 15)]  # a job that is done here is announced before, not after
    verdicts = [f["verdict"] for paper in json.loads(shared)["papers"] for f in paper["findings"]]
    assert verdicts[:13] == ["proved", *["exact"] * 7, "differs", *["exact"] * 3, "proved"]


def test_what_cannot_be_sent_is_done_here(no_fork):
    work = [os.getpid] * 11 + [lambda: os.getpid(), partial(print, "not into the pipe")]
    *elsewhere, here, printed = run_jobs([Job("", run) for run in work], None, True)
    assert len(set(elsewhere)) in (1, 2) and os.getpid() not in elsewhere
    assert (here, printed) == (os.getpid(), None)


@pytest.mark.parametrize("interpreter", ["missing", "false"])
def test_without_a_working_interpreter_all_is_done_here(no_fork, monkeypatch, interpreter):
    monkeypatch.setattr(sys, "executable", interpreter)
    assert run_jobs([Job("", os.getpid)] * 12, None, True) == [os.getpid()] * 12


def test_a_caller_s_own_quantity_keeps_the_work_here(monkeypatch):
    monkeypatch.setattr(jobs, "can_fork", lambda: False)
    monkeypatch.setitem(QUANTITIES, "mine", type("mine", (), {}))
    assert run_jobs([Job("", os.getpid)] * 12, None, True) == [os.getpid()] * 12


def test_an_expression_arrives_as_it_was_left():
    x = sp.Symbol("x")
    for left in (sp.Pow(sp.sqrt(x), 2, evaluate=False), sp.Eq(x, x, evaluate=False)):
        arrived = pickle.loads(packed(sp.Tuple(left, sp.Max(x, 1), sl.annuity_due(x))))
        assert arrived.args == (left, sp.Max(x, 1), sl.annuity_due(x))


@pytest.mark.skipif(sys.platform != "linux", reason="the workers are found through /proc")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, 9])
def test_a_script_without_a_guard_runs_once_and_its_workers_end_with_it(tmp_path, number):
    (tmp_path / "script.py").write_text(SCRIPT)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [sys.executable, "script.py", "wait"]
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **pipes) as run:
        while not (tmp_path / "busy").exists():
            assert run.poll() is None
            time.sleep(0.02)
        (worker,) = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
        os.killpg(run.pid, number)  # as a terminal sends it
        out, err = run.communicate(timeout=120)  # the worker holds stderr until it ends
    expected = (b"", -9) if number == 9 else (b"symbolic-life: stopped\n", 128 + number)
    assert (out, err, run.returncode) == (b"started\n", *expected)
    assert number == 9 or not Path("/proc", worker).exists()
