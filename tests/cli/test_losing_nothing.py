"""No input is overwritten, no file is read unseen, and a run stops when it is told to."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import symbolic_life as sl
from symbolic_life.auditing.jobs import Job, run_jobs

TABLE = "age,qx\n60,0.1\n61,0.5\n62,1\n"
PAPER = 'format = 1\n[[table]]\nid = "I"\nfile = "%s"\nkeys = ["n"]\ncolumns = { square = "n^2" }\n'
SQUARES = "n,square\n2,4\n3,9\n"
COMMAND = [sys.executable, "-m", "symbolic_life"]
forks = pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="the work is not shared"
)


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p").mkdir()
    for name, text in {"q.csv": TABLE, "p/paper.toml": PAPER % "t.csv", "p/t.csv": SQUARES}.items():
        Path(name).write_text(text)
    Path("link.csv").symlink_to("q.csv")


@pytest.mark.parametrize(
    "arguments",
    [
        ("value", "survival(60, 1)", "--life-table", "q.csv", "-o", "q.csv"),
        ("value", "survival(60, 1)", "--life-table", "q.csv", "-o", "link.csv"),
        ("check", "p_x + q_x = 1", "--life-table", "q.csv", "-o", "./p/../q.csv"),
        ("derive", "survival(x, 1)", "--life-table", "link.csv", "-o", "q.csv"),
        ("compare", "p/t.csv", "--keys", "n", "--column", "square=n^2", "-o", "p/t.csv"),
        ("audit", "p", "-o", "p/t.csv"),
    ],
)
def test_an_output_never_replaces_an_input(cli, here, arguments):
    run = cli(*arguments)
    assert run.code == 2 and "overwrite a file that this run reads" in run.err
    assert (Path("q.csv").read_text(), Path("p/t.csv").read_text()) == (TABLE, SQUARES)


@pytest.mark.parametrize("file", ["../outside.csv", "link.csv"])
def test_a_file_outside_the_papers_folder_is_named_or_refused(cli, here, file):
    Path("outside.csv").write_text(SQUARES)
    Path("p/link.csv").symlink_to("../outside.csv")
    assert not cli("audit", "p", "--confine", "--json").json["papers"][0]["notes"]
    Path("p/paper.toml").write_text(PAPER % file)
    (paper,) = cli("audit", "p", "--json").json["papers"]
    assert "outside.csv" in paper["notes"][0] and paper["findings"][0]["verdict"] == "exact"
    assert "outside its" in " ".join(cli("audit", "p").out.split())
    refused = cli("audit", "p", "--confine")
    assert refused.code == 2 and "outside.csv is outside" in refused.err


@pytest.mark.parametrize(
    ("first", "later", "message"),
    [
        ("x + y", "exp({0})*sin({0})", "parts"),
        ("10^1000 + 1", "{0}*{0}", "100,000 digits"),
        ("10^1000 + 1", "{0}^2", "100,000 digits"),
    ],
)
def test_definitions_that_explode_meet_a_limit(first, later, message):
    chain = {"w0": first} | {f"w{k + 1}": later.format(f"w{k}") for k in range(60)}
    with pytest.raises(sl.InputError, match=message):
        sl.check("w60 = 1", define=chain)


@pytest.mark.parametrize("meaning", ["y^1000", "y!", "10^y"])
def test_functions_that_explode_meet_a_limit(meaning):
    result = sl.check("f(f(f(f(10)))) = 1", define={"f(y)": meaning})
    assert result.verdict == "unreadable" and "limited" in result.explanation


@forks
def test_a_dead_worker_is_one_error():
    jobs = [Job(str(k), die if k == 5 else os.getpid) for k in range(20)]
    with pytest.raises(sl.SymbolicLifeError, match="worker process died"):
        run_jobs(jobs, None, True)


def die():
    os.kill(os.getpid(), signal.SIGKILL)


@forks
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_an_audit_and_its_workers(number):
    run = subprocess.Popen(
        [*COMMAND, "audit", "dumas"], stderr=subprocess.PIPE, stdout=subprocess.PIPE
    )
    children = Path(f"/proc/{run.pid}/task/{run.pid}/children")
    while len(workers := children.read_text().split()) < 2:
        assert run.poll() is None
        time.sleep(0.05)
    run.send_signal(number)
    assert (*run.communicate(), run.returncode) == (b"", b"symbolic-life: stopped\n", 128 + number)
    assert not any(Path(f"/proc/{worker}").exists() for worker in workers)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no full device")
@pytest.mark.parametrize("kind", ["full", "closed"])
def test_an_output_that_takes_nothing_is_one_line(kind):
    reader, writer = os.pipe()
    os.close(reader)
    with open("/dev/full" if kind == "full" else writer, "w") as output:
        run = subprocess.run([*COMMAND, "value", "1"], stdout=output, stderr=subprocess.PIPE)
    (line,) = run.stderr.decode().splitlines()
    assert run.returncode == 2 and "could not be written" in line
