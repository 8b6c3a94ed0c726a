"""Limits on work, counted in what is done and never in time."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..errors import EvaluationError


class TooMuchWork(EvaluationError):
    """The answer may exist, but was given up as too dear."""


class _Spent(BaseException):
    """It passes by the handlers on its way, which would try another route or cache a failure."""


class Meter:
    """One kind of work. Within two limits, only the inner one is charged."""

    def __init__(self, complaint: str) -> None:
        self._left: ContextVar[list[int] | None] = ContextVar(complaint, default=None)
        self._complaint = complaint

    @contextmanager
    def at_most(self, work: int) -> Iterator[None]:
        """Raise TooMuchWork once so much has been done."""
        token = self._left.set([work])
        try:
            yield
        except _Spent as spent:
            if spent.args[0] is not self:
                raise
            raise TooMuchWork(self._complaint) from None
        finally:
            self._left.reset(token)

    def is_limited(self) -> bool:
        return self._left.get() is not None

    def spend(self, work: int = 1) -> None:
        if (left := self._left.get()) is not None:
            left[0] -= work
            if left[0] < 0:
                raise _Spent(self)


_EVALUATION = Meter("this value needs too many terms")
"""Terms of sums, and values of integrands."""
at_most, spend, is_limited = _EVALUATION.at_most, _EVALUATION.spend, _EVALUATION.is_limited
ALGEBRA = Meter("this formula needs too much algebra")
"""Terms of polynomials in the normal form."""
