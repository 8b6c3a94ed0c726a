"""Processes that answer requests: forks of this one, or fresh interpreters.

A fresh one is not made by `multiprocessing`, which would run the caller's script again in it.
"""

import gc
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from queue import SimpleQueue
from typing import IO, NoReturn

Answering = Callable[[bytes], bytes]
_READY = b"symbolic_life worker\n"
_BOOT = "import sys; sys.path[:] = sys.argv[2:]; import {0} as w, {1} as m; w.serve_fresh(m.{2})"


def can_fork() -> bool:
    """Forking is safe only on Linux."""
    return sys.platform == "linux" and "fork" in multiprocessing.get_all_start_methods()


@dataclass(frozen=True, eq=False)
class Worker:
    requests: IO[bytes]
    answers: IO[bytes]
    kill: Callable[[], object]
    wait: Callable[[], object]

    def ask(self, request: bytes) -> None:
        with suppress(OSError):  # the listener reports a death
            _send(self.requests, request)

    def listen(self, heard: "SimpleQueue[tuple[Worker, bytes | None]]") -> None:
        """Pass on each answer, and at the end None; or b"" if the process never got ready.

        A thread does this, since not all systems can wait on several pipes.
        """

        def run() -> None:
            is_ready = False
            with self.answers, suppress(EOFError, OSError, pickle.UnpicklingError):
                # A start-up script may have printed something.
                is_ready = any(line.endswith(_READY) for line in self.answers)
                while is_ready:
                    heard.put((self, pickle.load(self.answers)))
            heard.put((self, None if is_ready else b""))

        threading.Thread(target=run, daemon=True).start()

    def end(self) -> None:
        self.kill()
        self.wait()
        with suppress(OSError):
            self.requests.close()


def forked(answering: Answering, others: list[Worker]) -> Worker:
    (asked, asking), (hearing, answered) = os.pipe(), os.pipe()

    def serve() -> None:
        # Without its parent's ends of the pipes, it sees their end if the parent is killed.
        for end in (
            asking,
            hearing,
            *(f.fileno() for w in others for f in (w.requests, w.answers)),
        ):
            os.close(end)
        _serve(answering, asked, answered)

    process = multiprocessing.get_context("fork").Process(target=serve, daemon=True)
    process.start()
    os.close(asked)
    os.close(answered)
    return Worker(os.fdopen(asking, "wb"), os.fdopen(hearing, "rb"), process.kill, process.join)


def fresh(answering: Answering) -> Worker:
    """`answering` is a function of a module. The terminal's Ctrl-C does not reach the process."""
    code = _BOOT.format(__name__, answering.__module__, answering.__name__)
    thresholds = ",".join(map(str, gc.get_threshold()))
    process = subprocess.Popen(
        [sys.executable, "-c", code, thresholds, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=os.name == "posix",
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    assert process.stdin and process.stdout
    return Worker(process.stdin, process.stdout, process.kill, process.wait)


def serve_fresh(answering: Answering) -> NoReturn:
    """The standard streams become private, so that nothing else reads or prints into them."""
    gc.set_threshold(*map(int, sys.argv[1].split(",")))
    asked, answered, nothing = os.dup(0), os.dup(1), os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    _serve(answering, asked, answered)


def _serve(answering: Answering, asked: int, answered: int) -> NoReturn:
    """Only the parent answers a signal. When it is gone, so is this process, even in mid-job."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    requests: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        with open(asked, "rb") as stream, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                requests.put(pickle.load(stream))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(OSError), open(answered, "wb") as stream:
        stream.write(_READY)
        stream.flush()
        while True:
            _send(stream, answering(requests.get()))
    os._exit(0)


def _send(stream: IO[bytes], message: bytes) -> None:
    pickle.dump(message, stream)
    stream.flush()
