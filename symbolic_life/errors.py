"""Every error that the package raises on purpose."""

from collections.abc import Mapping


class SymbolicLifeError(Exception):
    """The base of all our errors. Its message is written for the user."""


class InputError(SymbolicLifeError, ValueError):
    """An argument, option or file that cannot be used."""


class ReadError(InputError):
    """Text that the reader refuses. `position` counts characters from 0."""

    def __init__(self, cause: str, text: str = "", position: int = 0) -> None:
        super().__init__(cause, text, position)
        self.cause, self.text, self.position = cause, text, position

    def __str__(self) -> str:
        if not self.text:
            return self.cause
        near = " ".join(self.text[self.position : self.position + 20].split())
        place = f"at '{near}'" if near else "the end"
        return f"{self.cause} (character {self.position + 1}, {place})"


class EvaluationError(SymbolicLifeError):
    """A value that cannot be had."""


class UndefinedError(EvaluationError):
    """The expression has no real value at this point."""


class BeyondLifeError(UndefinedError):
    """The expression asks about an age that nobody reaches."""


class DivergenceError(UndefinedError):
    """A sum or integral is shown to diverge."""


class PrecisionError(EvaluationError):
    """The value may exist, but its digits could not be established."""


class CornerError(PrecisionError):
    """A derivative at a point where it is not known to exist."""


class RuleError(SymbolicLifeError):
    """A rule finds nothing to act on."""


class StepError(SymbolicLifeError):
    """A step of a derivation is false, or is not confirmed. `point` is where it fails."""

    def __init__(
        self, message: str, point: Mapping[str, str] | None = None, is_refuted: bool = False
    ) -> None:
        super().__init__(message)
        self.point, self.is_refuted = dict(point or {}), is_refuted


class FaultyRule(RuntimeWarning):
    """A built-in rule computed a step that the checker refuted."""
