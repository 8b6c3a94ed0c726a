"""A limit on the work of one evaluation, counted in terms and in values of an integrand."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..errors import EvaluationError

_left: ContextVar[list[int] | None] = ContextVar("work left", default=None)


class TooMuchWork(EvaluationError):
    """The value may exist, but was given up as too dear."""


class _Spent(BaseException):
    """It passes by the evaluators' own handlers, which would try another way."""


@contextmanager
def at_most(work: int) -> Iterator[None]:
    """Raise TooMuchWork once so much has been done."""
    token = _left.set([work])
    try:
        yield
    except _Spent:
        raise TooMuchWork("this value needs too many terms") from None
    finally:
        _left.reset(token)


def spend(work: int = 1) -> None:
    if (left := _left.get()) is not None:
        left[0] -= work
        if left[0] < 0:
            raise _Spent
