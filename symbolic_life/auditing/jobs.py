"""Independent pieces of work, run in turn or shared among forked processes."""

import multiprocessing
import os
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass
from typing import Any

Progress = Callable[[str, int, int], None]
_MOST_WORKERS = 4
_FEWEST_JOBS_TO_SHARE = 12
_inherited: list["Job"] = []


@dataclass(frozen=True)
class Job:
    """Jobs of one `group` build on each other's results, and so stay in one process."""

    label: str
    run: Callable[[], Any]
    group: str | None = None


def _run_batch(indices: list[int]) -> list[Any]:
    return [_inherited[index].run() for index in indices]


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
    _inherited[:] = jobs
    pool = ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("fork"))
    try:
        longest_first = sorted(batches.values(), key=len, reverse=True)
        pending = {pool.submit(_run_batch, batch): batch for batch in longest_first}
        for finished in as_completed(pending):
            results.update(zip(pending[finished], finished.result(), strict=True))
            report(jobs[pending[finished][-1]].label, len(results), len(jobs))
    finally:
        pool.shutdown(cancel_futures=True)
        _inherited.clear()
    return [results[index] for index in range(len(jobs))]
