"""Independent pieces of work, run in turn or shared among forked processes."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, cast

from ..errors import SymbolicLifeError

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


def _serve(jobs: list[Job], line: Connection, others: list[Connection]) -> None:
    """Run each batch that is asked for. Only the parent answers a signal, and ends its workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    for other in others:  # so that this process sees the end of its line if the parent is killed
        other.close()
    with suppress(EOFError, OSError):
        while True:
            batch = line.recv()
            try:
                line.send([jobs[index].run() for index in batch])
            except Exception as error:
                line.send(error)


def _shared(
    jobs: list[Job], batches: list[list[int]], workers: int
) -> Generator[tuple[list[int], list[Any]], None, None]:
    """Each batch with its results, as it is finished."""
    fork = multiprocessing.get_context("fork")
    lines: list[Connection] = []
    processes, waiting, busy = [], list(reversed(batches)), dict[Connection, list[int]]()
    try:
        for _ in range(workers):
            own, theirs = fork.Pipe()
            lines.append(own)
            processes.append(fork.Process(target=_serve, args=(jobs, theirs, lines), daemon=True))
            processes[-1].start()
            theirs.close()
        idle = list(lines)
        while waiting or busy:
            try:
                while idle and waiting:
                    line = idle.pop()
                    busy[line] = waiting.pop()
                    line.send(busy[line])
                line = cast(Connection, wait(list(busy))[0])
                results = line.recv()
            except (EOFError, OSError):
                label = jobs[busy[line][0]].label
                raise WorkerError(
                    f"a worker process died, perhaps short of memory, at {label}"
                ) from None
            if isinstance(results, Exception):
                raise results
            idle.append(line)
            yield busy.pop(line), results
    finally:
        for process in processes:
            process.kill()
            process.join()


def run_jobs(jobs: list[Job], progress: Progress | None, in_parallel: bool) -> list[Any]:
    """Each job's result, in order."""
    report = progress or (lambda what, done, total: None)
    results: dict[int, Any] = {}
    # Forking is safe only on Linux; a fresh process would spend more on imports than it saves.
    workers = min(len(os.sched_getaffinity(0)), _MOST_WORKERS) if sys.platform == "linux" else 1
    if not in_parallel or workers < 2 or len(jobs) < _FEWEST_JOBS_TO_SHARE:
        for index, job in enumerate(jobs):
            report(job.label, index, len(jobs))
            results[index] = job.run()
        return list(results.values())
    batches: dict[object, list[int]] = {}
    for index, job in enumerate(jobs):
        batches.setdefault(job.group or index, []).append(index)
    longest_first = sorted(batches.values(), key=len, reverse=True)
    with closing(_shared(jobs, longest_first, workers)) as finished:
        for batch, found in finished:
            results.update(zip(batch, found, strict=True))
            report(jobs[batch[-1]].label, len(results), len(jobs))
    return [results[index] for index in range(len(jobs))]
