"""Mortalities that lead to the same reserves.

After S. Dumas, Sur les tables de mortalité qui conduisent aux mêmes réserves mathématiques.
Table II is equivalent to table I with the constant k if ä^I = (1 + k) ä^II.
"""

from contextlib import suppress
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any, Literal, get_args

import sympy as sp
from flint import fmpq

from ..algebra.domain import Domain
from ..algebra.functions import plus
from ..algebra.normal import normal
from ..algebra.numbers import exact
from ..algebra.sums_and_integrals import has_formal_parts
from ..algebra.tidy import simplest, tidy
from ..errors import InputError
from ..model.basis import Basis
from ..model.conventions import natural_domain
from ..model.interest import v
from ..model.mortality.law import Law, WrittenLaw
from ..model.mortality.life_table import LifeTable
from ..model.quantities import (
    annuity_continuous,
    annuity_immediate,
    force,
    pure_endowment,
    survival,
)
from ..numeric.evaluate import as_fraction, evaluate
from ..printing.plain import plain
from ..proving.proof import signs_of

Method = Literal["annuities", "last_payment", "mid_year"]
_DIGITS = 50


def equivalent_survival(x: Any, k: Any, n: Any = sp.oo) -> sp.Expr:
    """p^II_x = p_x (1 - k/a_x), with the annuity in arrear, as a formula on table I.

    For an endowment with `n` years left, the annuity has n - 1 payments.
    """
    return survival(x, 1) * (1 - exact(k) / annuity_immediate(x, plus(exact(n), -sp.S.One)))


def equivalent_force(x: Any, k: Any, n: Any = sp.oo) -> sp.Expr:
    """μ^II_x = μ_x + k/ā_x, as a formula on table I: then ā^I = (1 + k) ā^II at every age.

    For an endowment with `n` years left it grows without bound, and nobody lives to maturity.
    """
    return force(x) + exact(k) / annuity_continuous(x, n)


def equivalent_law(basis: Basis, k: Any) -> WrittenLaw:
    """The law l^II = l (v^x l ā_x/ā_0)^k, whose continuous whole-life reserves are the basis' own.

    Its force is `equivalent_force`. The basis needs a law under which ā has a closed form. Any
    k ≥ 0 gives a law; a negative one is refused unless the force is shown to stay above 0.
    """
    k, x = exact(k), sp.Symbol("x")
    if not isinstance(basis.mortality, Law):
        raise InputError("equivalent_law needs a law; for a life table use equivalent_table")
    domain = _while_alive(basis, x)
    domain = domain.given(*(s >= 0 for s in k.free_symbols - domain.symbols))
    if not domain.nonnegative(k):
        changed = simplest(tidy(basis.mortality.force(x), domain) + k / _closed_annuity(basis, x))
        if not (domain.positive(1 + k) and signs_of(changed, domain) <= {0, 1}):
            raise InputError(
                f"at k = {plain(k)} the force is not shown to stay above 0; any k >= 0 gives a law"
            )
    unpaid = sp.nan
    if domain.positive(basis.rate):  # in letters the form is shorter; it is for positive interest
        with suppress(InputError):
            unpaid = basis.resolve(_share_unpaid(basis.general(), x))
    if unpaid.has(sp.nan, sp.zoo):
        unpaid = _share_unpaid(basis, x)
    alive = tidy(basis.mortality.survival(sp.S.Zero, x), domain)
    conditions = [c for c in domain.conditions if x not in c.free_symbols]
    return WrittenLaw("l", tidy(alive * unpaid**k, domain), conditions)


def _while_alive(basis: Basis, x: sp.Symbol) -> Domain:
    domain = natural_domain([annuity_continuous(x)], basis, positive_interest=True)
    return domain.replaced(basis.values)


def _closed_annuity(basis: Basis, x: sp.Symbol) -> sp.Expr:
    domain = _while_alive(basis, x)
    closed = normal(basis.unfold(annuity_continuous(x), domain), domain)
    if has_formal_parts(closed) or closed.has(sp.Integral):
        raise InputError(
            f"the continuous annuity has no closed form under {plain(basis.mortality)}; "
            "equivalent_force gives the force of table II at any age"
        )
    return simplest(closed, domain)


def _share_unpaid(basis: Basis, x: sp.Symbol) -> sp.Expr:
    """v^x l_x ā_x/ā_0: the part of an annuity from birth that is paid after age x."""
    domain, annuity = _while_alive(basis, x), _closed_annuity(basis, x)
    share = basis.unfold(pure_endowment(0, x), domain) * annuity / annuity.subs(x, 0)
    return simplest(normal(share, domain), domain)


def equivalent_table(
    basis: Basis,
    k: Any = None,
    *,
    premium_change: Any = None,
    age: int | None = None,
    term: int | None = None,
    method: Method = "annuities",
    until: int | None = None,
) -> LifeTable:
    """The table II on which a policy taken at `age` has the reserves of the basis' table I.

    Give k, or `premium_change`, Δ = k/ä_age, by which the net premium is higher on table II. The
    policy is whole-life, or an endowment of `term` years; ω is the age at its last premium. `age`
    defaults to the table's first, and table II starts there. The methods are:

    - "annuities": ä^I = (1 + k) ä^II up to the age `until`, which is ω - 1 by default. The
      reserves agree up to that age, for every later age at entry too. Beyond it, q is table I's.
    - "last_payment": p^II = p (1 - k/a) up to ω - 1. All reserves agree, provided that the sum
      assured in the last year is 1 + Δ (1 + i).
    - "mid_year": claims are paid at mid-year. An endowment's reserves all agree as it stands; a
      whole-life policy must pay 1 + Δ (1 + i)^(1/2) in its last year.

    The table is exact where its formula is rational. Otherwise, as for a law, it is computed to
    50 digits, and a note says so. Outside `equivalent_range` it is refused.
    """
    if (k is None) == (premium_change is None):
        raise InputError("give either k or premium_change")
    family = _Family(basis, age, term, method, until)
    name, scale = ("k", 1) if premium_change is None else ("premium_change", family.annuities[0])
    given = family.number(exact(k if premium_change is None else premium_change))
    return family.table(given * scale, name, Fraction(scale))


def equivalent_range(
    basis: Basis,
    of: Literal["k", "premium_change"] = "k",
    *,
    age: int | None = None,
    term: int | None = None,
    method: Method = "annuities",
    until: int | None = None,
) -> sp.Interval:
    """The values of k, or of the premium change, for which `equivalent_table` is a life table.

    There each changed probability of survival is above 0 and at most 1.
    """
    if of not in ("k", "premium_change"):
        raise InputError(f"the range is that of 'k' or of 'premium_change', not of {of!r}")
    family = _Family(basis, age, term, method, until)
    return family.range(Fraction(1) if of == "k" else family.annuities[0])


@dataclass(frozen=True)
class _Year:
    """Table II's probability of survival: (p - slope k)/(1 + shrink k)."""

    p: Fraction
    slope: Fraction
    shrink: int = 0

    def at(self, k: Fraction) -> Fraction | None:
        """None where it is no probability above 0."""
        below = 1 + self.shrink * k
        p = (self.p - self.slope * k) / below if below > 0 else None
        return p if p is not None and 0 < p <= 1 else None


def _whole(value: Any, what: str, least: int) -> int:
    number = exact(value)
    if not number.is_Integer or number < least:
        raise InputError(f"{what} must be a whole number from {least} on, not {plain(number)}")
    return int(number)


class _Family:
    """The tables that are equivalent to one table for one policy."""

    def __init__(self, basis: Basis, age: Any, term: Any, method: str, until: Any) -> None:
        if not isinstance(basis, Basis):
            raise InputError("an equivalent table needs a Basis: a table with its interest")
        if method not in get_args(Method):
            raise InputError(f"method is one of {', '.join(get_args(Method))}, not {method!r}")
        if until is not None and method != "annuities":
            raise InputError("until applies only to the method 'annuities'")
        self.basis, self.is_exact = basis, True
        self.v = self.number(v)
        self._read_mortality(age, term)
        self.annuities = [Fraction(1)]
        for p in reversed(self.p[: self.term - 1]):
            self.annuities.insert(0, 1 + self.v * p * self.annuities[0])
        self.years = self._mid_year() if method == "mid_year" else self._year_end()
        if not self.years:
            raise InputError("a policy of one year has no reserve to keep")
        if method == "annuities":
            last = self.age + len(self.years) - 1
            until = last if until is None else _whole(until, "until", self.age)
            if until > last:
                raise InputError(f"the annuities can keep their ratio until age {last} at most")
            *self.years, final = self.years[: until - self.age + 1]
            self.years.append(_Year(final.p, final.slope, 1))

    def number(self, expression: sp.Expr) -> Fraction:
        missing = self.basis.resolve(expression).free_symbols
        if missing:
            names = ", ".join(sorted(symbol.name for symbol in missing))
            raise InputError(
                f"an equivalent table needs a number for {names}; "
                "equivalent_survival gives the formula"
            )
        value = evaluate(*self.basis.unfold_at(expression, {}), _DIGITS + 20)
        self.is_exact = self.is_exact and isinstance(value, fmpq)
        return as_fraction(value)

    def _read_mortality(self, age: Any, term: Any) -> None:
        """Sets the age, the term, and table I's probabilities of survival from that age on."""
        mortality = self.basis.mortality
        if not isinstance(mortality, LifeTable | Law) or mortality.free_symbols:
            raise InputError(
                "an equivalent table needs a life table, or a law with its numbers; "
                "equivalent_survival gives the formula"
            )
        if mortality.is_select and age is None:
            raise InputError("a select table needs the age at entry")
        first = mortality.first_age if isinstance(mortality, LifeTable) else 0
        self.age = first if age is None else _whole(age, "age", 0 if mortality.is_select else first)
        if isinstance(mortality, LifeTable) and mortality.is_select:
            mortality = mortality.selected_at(self.age)
        left = sp.ceiling(mortality.remaining(sp.Integer(self.age)))
        if left <= 0:
            raise InputError(f"nobody reaches age {self.age}")
        if term is None and left is sp.oo:
            raise InputError("this mortality has no last age: give a term, or close the table")
        self.term = int(left if term is None else min(left, _whole(term, "term", 1)))
        self.options: dict[str, Any] = {"name": "table II"}
        if isinstance(mortality, LifeTable):
            if self.age + self.term > mortality.end_age:
                raise InputError(f"the table stops at age {mortality.end_age}, within the term")
            self.p = [1 - mortality.q(age) for age in range(self.age, mortality.end_age)]
            self.options = {"name": f"{mortality.name} II", "fractional": mortality.fractional}
        else:
            self.p = [self.number(survival(self.age + t, 1)) for t in range(self.term)]

    def _year_end(self) -> list[_Year]:
        later = zip(self.p, self.annuities[1:], strict=False)
        return [_Year(p, 1 / (self.v * annuity)) for p, annuity in later]

    def _mid_year(self) -> list[_Year]:
        half = self.number(sp.sqrt(v))
        benefits = [Fraction(1)]
        for p in reversed(self.p[: self.term]):
            benefits.insert(0, half * (1 - p) + self.v * p * benefits[0])
        premium = benefits[0] / self.annuities[0]
        years: list[_Year] = []
        for p, benefit, annuity in zip(
            self.p, benefits[1:], [*self.annuities[1:], Fraction(0)], strict=False
        ):
            at_risk = half - self.v * (benefit - premium * annuity)
            if p > 0 and at_risk == 0:
                raise InputError(
                    f"no sum is at risk at age {self.age + len(years)}, so no change of "
                    "mortality there can make up for a change of premium"
                )
            years += [_Year(p, 1 / (self.annuities[0] * at_risk))] if p > 0 else []
        return years

    def range(self, scale: Fraction) -> sp.Interval:
        """Each year asks that slope k < p, and that (slope + shrink) k ≥ p - 1."""
        lower, upper = [], []
        for year in self.years:
            dies_out, none_die = year.p / year.slope, (year.p - 1) / (year.slope + year.shrink)
            rises = year.slope < 0
            lower.append((dies_out, True) if rises else (none_die, False))
            upper.append((-none_die, False) if rises else (-dies_out, True))
        (least, left_open), (less, right_open) = max(lower), max(upper)
        return sp.Interval(exact(least / scale), exact(-less / scale), left_open, right_open)

    def table(self, k: Fraction, name: str, scale: Fraction) -> LifeTable:
        changed = [year.at(k) for year in self.years]
        if None in changed:
            allowed = self.range(scale)
            low, high = _decimal(allowed.inf, ROUND_CEILING), _decimal(allowed.sup, ROUND_FLOOR)
            raise InputError(
                f"no life table: at age {self.age + changed.index(None)} the probability of "
                f"survival would leave (0, 1]; {name} must lie between {low} and {high}"
            )
        rates = [1 - p for p in [*changed, *self.p[len(changed) :]] if p is not None]
        notes = []
        if not self.is_exact:
            rates = [1 - _to_digits(1 - rate) for rate in rates]
            notes.append(f"Its probabilities of survival are rounded to {_DIGITS} digits.")
        return LifeTable.from_q(rates, self.age, notes=notes, **self.options)


def _to_digits(number: Fraction) -> Fraction:
    return Fraction(Context(_DIGITS).divide(number.numerator, number.denominator))


def _decimal(number: sp.Rational, rounding: str) -> str:
    """Six digits, rounded towards the inside of the range."""
    return f"{Context(6, rounding).divide(number.p, number.q):f}"
