"""Arb's working precision, which is one setting for the whole process.

One thread at a time may hold it. The same lock guards the tables that the prover and the
evaluator fill as they go, so that a result does not depend on what other threads are doing.
"""

from collections.abc import Callable
from functools import wraps
from threading import RLock
from typing import ParamSpec, TypeVar

from flint import ctx

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

LOCK = RLock()


class precision:
    """Work at this precision, and leave Arb's as it was."""

    # A class, since every value enters it several times and a generator is slow to enter.
    __slots__ = ("_bits", "_before")

    def __init__(self, bits: int) -> None:
        self._bits = bits

    def __enter__(self) -> None:
        LOCK.acquire()
        self._before = ctx.prec
        try:
            ctx.prec = self._bits
        except BaseException:
            LOCK.release()
            raise

    def __exit__(self, *_: object) -> None:
        ctx.prec = self._before
        LOCK.release()


def exclusive(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """The function, run by one thread at a time and whatever precision the caller has set."""

    @wraps(function)
    def run(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        with precision(53):
            return function(*arguments, **named)

    return run
