"""Arb's working precision, which is one setting for the whole process.

One thread at a time may hold it. The same lock guards the tables that the prover and the
evaluator fill as they go, so that a result does not depend on what other threads are doing.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from threading import RLock
from typing import ParamSpec, TypeVar

from flint import ctx

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

LOCK = RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work at this precision, and leave Arb's as it was."""
    with LOCK:
        before = ctx.prec
        ctx.prec = bits
        try:
            yield
        finally:
            ctx.prec = before


def exclusive(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """The function, run by one thread at a time and whatever precision the caller has set."""

    @wraps(function)
    def run(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        with precision(53):
            return function(*arguments, **named)

    return run
