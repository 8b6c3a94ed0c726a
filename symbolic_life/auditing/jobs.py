"""Independent pieces of work, run in turn or shared among processes."""

import os
import pickle
import sys
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from ..errors import SymbolicLifeError
from .packing import packed
from .workers import Worker, can_fork, forked, fresh

Progress = Callable[[str, int, int], None]
_MOST_WORKERS = 4
_FEWEST_JOBS_TO_SHARE = 12


class WorkerError(SymbolicLifeError):
    """A process that shared the work has died."""


@dataclass(frozen=True)
class Job:
    """Jobs of one `group` build on each other's results, and so stay in one process."""

    label: str
    run: Callable[[], Any]
    group: str | None = None


def _outcome(work: list[Callable[[], Any]]) -> bytes:
    try:
        return packed([run() for run in work])
    except Exception as error:
        return packed(error)


def _run_numbered(jobs: list[Job], request: bytes) -> bytes:
    return _outcome([jobs[index].run for index in pickle.loads(request)])


def _run_sent(request: bytes) -> bytes:
    """The answer is None for work that only the caller can do, as with a class of its script."""
    try:
        work = pickle.loads(request)
    except Exception:
        return packed(None)
    return _outcome(work)


def _sendable(jobs: list[Job], batch: list[int]) -> bytes:
    try:
        return packed([jobs[index].run for index in batch])
    except Exception:
        return b""  # which the worker hands back


def _count_workers() -> int:
    from ..model.quantities.quantity import QUANTITIES  # a worker is ready sooner without it

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # A fresh interpreter would not know the caller's own quantities, and so misread a formula.
    has_own = any(not q.__module__.startswith("symbolic_life.") for q in QUANTITIES.values())
    has_interpreter = bool(sys.executable) and not getattr(sys, "frozen", False)
    return min(cores or 1, _MOST_WORKERS) if can_fork() or (has_interpreter and not has_own) else 1


def _shared(
    jobs: list[Job], batches: list[list[int]], count: int
) -> Generator[tuple[list[int], list[Any]], None, None]:
    """Each batch with its results, as it is finished. Those that no worker can do are left out."""
    forks, heard = can_fork(), SimpleQueue[tuple[Worker, bytes | None]]()
    idle: list[Worker] = []
    waiting, busy = list(reversed(batches)), dict[Worker, list[int]]()
    with ExitStack() as ending:
        with suppress(OSError):  # the system may allow no more processes
            for _ in range(count):
                idle.append(
                    forked(partial(_run_numbered, jobs), idle) if forks else fresh(_run_sent)
                )
                ending.callback(idle[-1].end)
        for worker in idle:
            worker.listen(heard)
        while busy or (idle and waiting):
            while idle and waiting:
                worker = idle.pop()
                busy[worker] = waiting.pop()
                worker.ask(packed(busy[worker]) if forks else _sendable(jobs, busy[worker]))
            try:
                worker, answer = heard.get(timeout=0.1)  # Windows lets no signal into a longer wait
            except Empty:
                continue
            if not (batch := busy.pop(worker, None)) or answer == b"":
                continue  # it died with nothing left to do, or could not start
            if answer is None:
                label = jobs[batch[0]].label
                raise WorkerError(f"a worker process died, perhaps short of memory, at {label}")
            if isinstance(results := pickle.loads(answer), Exception):
                raise results
            idle.append(worker)
            if results is not None:
                yield batch, results


def run_jobs(jobs: list[Job], progress: Progress | None, in_parallel: bool) -> list[Any]:
    """Each job's result, in order."""
    report = progress or (lambda what, done, total: None)
    results: dict[int, Any] = {}
    if in_parallel and len(jobs) >= _FEWEST_JOBS_TO_SHARE and (count := _count_workers()) > 1:
        batches: dict[object, list[int]] = {}
        for index, job in enumerate(jobs):
            batches.setdefault(job.group or index, []).append(index)
        longest_first = sorted(batches.values(), key=len, reverse=True)
        with closing(_shared(jobs, longest_first, count)) as finished:
            for batch, found in finished:
                results.update(zip(batch, found, strict=True))
                report(jobs[batch[-1]].label, len(results), len(jobs))
    for index, job in enumerate(jobs):
        if index not in results:
            report(job.label, len(results), len(jobs))
            results[index] = job.run()
    return [results[index] for index in range(len(jobs))]
