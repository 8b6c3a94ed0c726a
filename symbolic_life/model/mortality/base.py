"""What laws and life tables have in common, and the table about which nothing is specified."""

from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from ...algebra.functions import Hazard, Survivors, plus
from ...errors import EvaluationError, InputError

FRACTIONAL = ("udd", "constant", "balducci")


def require_fractional(fractional: str) -> str:
    if fractional not in FRACTIONAL:
        raise InputError(f"fractional is one of {', '.join(FRACTIONAL)}, not '{fractional}'")
    return fractional


class Mortality(sp.Basic):
    """A law or a life table.

    `since` is the time since selection; only a select table looks at it.
    """

    is_commutative = True
    is_select = False
    has_density = True
    """False if some lives end at one instant, so that survival times force misses their deaths."""
    is_unspecified = False
    ends = True
    """Whether l, where it has no formula, is 0 from some age on."""
    fractional: str | None = None
    """How l runs between whole ages, if it is a table."""
    causes: tuple[str, ...] = ()
    """The names of its decrements, if it has several."""
    law: Any = None
    """The law that it stands for, if it hides one."""
    why_no_value = "a value needs a law or a life table, and none is given"
    """What an evaluator says of its l or μ that has no formula, unless it is a table."""

    @property
    def limiting_age(self) -> sp.Expr:
        """The first age that nobody reaches."""
        return sp.oo

    def remaining(self, age: sp.Expr) -> sp.Expr:
        """The time from an age to the limiting age."""
        return plus(self.limiting_age, -age)

    @property
    def conditions(self) -> tuple[sp.Rel, ...]:
        """What its symbolic parameters must satisfy."""
        return ()

    @property
    def parameters(self) -> dict[sp.Symbol, sp.Expr]:
        """Each parameter's usual letter, with its value here."""
        return {}

    @property
    def typical(self) -> dict[sp.Symbol, tuple[sp.Rational, sp.Rational]]:
        """Realistic ranges of its symbolic parameters, where checks put some of their points."""
        return {}

    def general(self) -> "Mortality":
        """The same mortality with each parameter left as its letter."""
        return self

    def with_values(self, values: dict[sp.Symbol, sp.Expr]) -> "Mortality":
        """The same mortality with these values for its parameters."""
        return self.xreplace(values)

    @property
    def underlying(self) -> "Mortality":
        """The law or table itself, without any rating."""
        return self

    @property
    def parts(self) -> tuple["Mortality", ...]:
        """The laws and tables that it is made of."""
        inner = (one for one in self.args if isinstance(one, Mortality) and one is not self.law)
        return tuple(part for one in inner for part in one.parts) or (self,)

    def with_fractional(self, fractional: str) -> "Mortality":
        """The same, with this assumption between the whole ages of each of its tables."""
        inner = (
            a.with_fractional(fractional) if isinstance(a, Mortality) else a for a in self.args
        )
        return self if self.parts == (self,) else self.func(*inner)

    def alone(self, cause: str) -> "Mortality":
        """One of its causes, as it would act without the others."""
        raise EvaluationError(
            f"the cause '{cause}' needs a basis of several decrements: give --decrement"
        )

    def survivors(self, age: sp.Expr, since: sp.Expr = sp.oo) -> sp.Expr:
        """l at an age: 1 at birth for a law, and as given for a table."""
        return Survivors(self, age, *self._selected_at(age, since))

    def survival(self, age: sp.Expr, time: sp.Expr, since: sp.Expr = sp.S.Zero) -> sp.Expr:
        selected = self._selected_at(age, since)
        return Survivors(self, age + time, *selected) / Survivors(self, age, *selected)

    def force(self, age: sp.Expr, since: sp.Expr = sp.S.Zero) -> sp.Expr:
        return Hazard(self, age, *self._selected_at(age, since))

    def _selected_at(self, age: sp.Expr, since: sp.Expr) -> tuple[sp.Expr, ...]:
        return (age - since,) if self.is_select and since is not sp.oo else ()

    def _sympystr(self, printer: Any) -> str:
        raise NotImplementedError

    def _latex(self, printer: Any) -> str:
        raise NotImplementedError


class Unspecified(Mortality):
    """Any mortality at all. A name tells two such tables apart.

    What is proved of it holds for every life table, and for every law under which the sums and
    integrals involved converge. With `fractional` it is any life table under that assumption.
    """

    is_unspecified = True

    def __new__(cls, name: str | Str = "", fractional: str | Str | None = None) -> "Unspecified":
        words = (name,) if fractional is None else (name, require_fractional(str(fractional)))
        return sp.Basic.__new__(cls, *(Str(str(word)) for word in words))

    @property
    def fractional(self) -> str | None:  # type: ignore[override]
        return str(self.args[1]) if self.args[1:] else None

    def with_fractional(self, fractional: str) -> "Unspecified":
        return self.func(self.name, fractional)

    @property
    def name(self) -> str:
        return str(self.args[0])

    def _sympystr(self, printer: Any) -> str:
        return f"mortality({self.name})"

    def _latex(self, printer: Any) -> str:
        return rf"\mathrm{{{''.join(filter(str.isalnum, self.name))}}}"


class UnspecifiedSelect(Unspecified):
    """Any select table: each age at selection has a table of its own, for ever."""

    is_select = True


class Veiled(Mortality):
    """A law whose formula is hidden, so that a proof may use only what is true of all mortality.

    What such a proof borrows, that l has no jump or falls fast enough, it asks of the law.
    """

    @property
    def law(self) -> Mortality:
        return self.args[0]

    @property
    def has_density(self) -> bool:  # type: ignore[override]
        return self.law.has_density

    @property
    def ends(self) -> bool:  # type: ignore[override]
        return self.law.limiting_age is not sp.oo

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self.law))

    def _latex(self, printer: Any) -> str:
        return str(printer._print(self.law))
