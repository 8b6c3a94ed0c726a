"""Further standard quantities: deaths, commutation columns, varying benefits and variances."""

from typing import ClassVar

import sympy as sp

from ..errors import EvaluationError
from .quantities import (
    annuity_continuous,
    annuity_due,
    curtate_expectation,
    density,
    endowment,
    expectation,
    has_density,
    insurance,
    insurance_continuous,
    integral_over_life,
    pure_endowment,
    survival,
    survivors,
)
from .quantity import REQUIRED, Quantity, Setting
from .statuses import age_of, aged, lives
from .symbols import d as rate_of_discount
from .symbols import delta, discount, i

__all__ = [
    "annuity_continuous_variance",
    "annuity_due_variance",
    "commutation_C",
    "commutation_D",
    "commutation_M",
    "commutation_N",
    "commutation_R",
    "commutation_S",
    "curtate_lifetime_variance",
    "deaths",
    "decreasing_insurance",
    "endowment_variance",
    "increasing_annuity_continuous",
    "increasing_annuity_due",
    "increasing_annuity_immediate",
    "increasing_insurance",
    "increasing_insurance_continuous",
    "insurance_continuous_variance",
    "insurance_variance",
    "lifetime_variance",
]

oo = sp.oo


def _dying(status: sp.Basic) -> sp.Expr:
    return survivors(status) - survivors(aged(status, sp.S.One))


class deaths(Quantity):
    """d_x = l_x - l_{x+1}."""

    letter = "d"
    is_column = True

    def definition(self, setting: Setting) -> sp.Expr:
        return _dying(self.status)


class _Commutation(Quantity):
    """Joint lives are discounted to their mean age. A column is 0 beyond the end of life."""

    signature = {"i": i}
    is_column = True

    def living(self, years: sp.Expr) -> sp.Expr:
        return self._discounted(years) * survivors(aged(self.status, years))

    def dying(self, years: sp.Expr) -> sp.Expr:
        return self._discounted(years + 1) * _dying(aged(self.status, years))

    def _discounted(self, years: sp.Expr) -> sp.Expr:
        ages = [age_of(one) for one in lives(self.status)]
        return discount(self["i"]) ** (sp.Add(*ages) / len(ages) + years)


class commutation_D(_Commutation):
    """D_x = v^x l_x."""

    letter = "D"

    def definition(self, setting: Setting) -> sp.Expr:
        return self.living(sp.S.Zero)


class commutation_N(_Commutation):
    """N_x = D_x + D_{x+1} + ..., so that ä_x = N_x/D_x. Older English texts start at D_{x+1}."""

    letter = "N"

    def definition(self, setting: Setting) -> sp.Expr:
        t = setting.variable()
        return sp.Sum(self.living(t), (t, 0, oo))


class commutation_S(_Commutation):
    """S_x = N_x + N_{x+1} + ..."""

    letter = "S"

    def definition(self, setting: Setting) -> sp.Expr:
        t = setting.variable()
        return sp.Sum((t + 1) * self.living(t), (t, 0, oo))


class commutation_C(_Commutation):
    """C_x = v^(x+1) d_x."""

    letter = "C"

    def definition(self, setting: Setting) -> sp.Expr:
        return self.dying(sp.S.Zero)


class commutation_M(_Commutation):
    """M_x = C_x + C_{x+1} + ..."""

    letter = "M"

    def definition(self, setting: Setting) -> sp.Expr:
        t = setting.variable()
        return sp.Sum(self.dying(t), (t, 0, oo))


class commutation_R(_Commutation):
    """R_x = M_x + M_{x+1} + ..."""

    letter = "R"

    def definition(self, setting: Setting) -> sp.Expr:
        t = setting.variable()
        return sp.Sum((t + 1) * self.dying(t), (t, 0, oo))


class _OverATerm(Quantity):
    signature = {"n": oo, "i": i}

    def endowed(self, time: sp.Expr) -> sp.Expr:
        return discount(self["i"]) ** time * survival(self.status, time)

    def claim_in_year(self, year: sp.Symbol, setting: Setting) -> sp.Expr:
        """The value of 1 for a death in the year from `year`, and within the term."""
        end = year + 1 if setting.is_whole(self["n"]) else sp.Min(year + 1, self["n"])
        dies = survival(self.status, year) - survival(self.status, end)
        return discount(self["i"]) ** (year + 1) * dies

    @property
    def force_of_interest(self) -> sp.Expr:
        return delta if self["i"] == i else sp.log(1 + self["i"])

    @property
    def doubled(self) -> sp.Expr:
        """The rate at twice the force of interest."""
        return (1 + self["i"]) ** 2 - 1


class increasing_annuity_due(_OverATerm):
    """(Iä)_x: 1, 2, 3, ... at the start of each year that begins within the term, if alive."""

    letter = r"(I\ddot{a})"
    whole = ("n",)

    def definition(self, setting: Setting) -> sp.Expr:
        t = setting.variable()
        return sp.Sum((t + 1) * self.endowed(t), (t, 0, setting.ceiling(self["n"]) - 1))


class increasing_annuity_immediate(_OverATerm):
    """(Ia)_x: 1, 2, 3, ... at the end of each year that ends within the term, if alive."""

    letter = "(Ia)"
    whole = ("n",)

    def definition(self, setting: Setting) -> sp.Expr:
        t = setting.variable()
        return sp.Sum(t * self.endowed(t), (t, 1, setting.floor(self["n"])))


class increasing_annuity_continuous(_OverATerm):
    """(Īā)_x = ∫ t v^t tp_x dt: paid at the rate t at time t."""

    letter = r"(\bar{I}\bar{a})"

    def definition(self, setting: Setting) -> sp.Expr:
        t = setting.variable()
        return integral_over_life(t * self.endowed(t), t, self.status, sp.S.Zero, self["n"])


class increasing_insurance(_OverATerm):
    """(IA)_x: k at the end of the k-th year, for a death in that year and within the term."""

    letter = "(IA)"
    whole = ("n",)
    is_term_insurance = True

    def definition(self, setting: Setting) -> sp.Expr:
        t = setting.variable()
        claim = (t + 1) * self.claim_in_year(t, setting)
        return sp.Sum(claim, (t, 0, setting.ceiling(self["n"]) - 1))


class decreasing_insurance(_OverATerm):
    """(DA)_x: n for a death in the first year, n - 1 in the second, ..., at the year's end."""

    signature = {"n": REQUIRED, "i": i}
    letter = "(DA)"
    whole = ("n",)
    is_term_insurance = True

    def definition(self, setting: Setting) -> sp.Expr:
        if self["n"] is oo:
            raise EvaluationError("a decreasing insurance needs a finite term")
        t = setting.variable()
        claim = (self["n"] - t) * self.claim_in_year(t, setting)
        return sp.Sum(claim, (t, 0, setting.ceiling(self["n"]) - 1))


class increasing_insurance_continuous(_OverATerm):
    """(ĪĀ)_x = ∫ t v^t tp_x μ_{x+t} dt: t at the moment of a death at time t."""

    letter = r"(\bar{I}\bar{A})"
    is_term_insurance = True

    def definition(self, setting: Setting) -> sp.Expr:
        x, n, rate = self.args
        if not has_density(x):
            at_end = 0 if n is oo else n * pure_endowment(x, n, rate)
            rising = self.force_of_interest * increasing_annuity_continuous(x, n, rate)
            return annuity_continuous(x, n, i=rate) - rising - at_end
        t = setting.variable()
        return integral_over_life(t * discount(rate) ** t * density(x, t), t, x, sp.S.Zero, n)


class _Variance(Quantity):
    """Written as Var[...] around the quantity that is the mean."""

    mean: type[Quantity]

    def _latex(self, printer: sp.printing.printer.Printer, exp: str | None = None) -> str:
        mean = printer._print(self.mean(self.status, **self.arguments))
        return rf"\operatorname{{Var}}\left[{mean}\right]" + (f"^{{{exp}}}" if exp else "")


class insurance_variance(_Variance):
    """The variance of the present value whose mean is `insurance`: ²A - A²."""

    signature = {"n": oo, "defer": 0, "i": i}
    whole: ClassVar[tuple[str, ...]] = ("n", "defer")
    mean: type[Quantity] = insurance

    def definition(self, setting: Setting) -> sp.Expr:
        given = self.arguments
        return self.mean(self.status, moment=2, **given) - self.mean(self.status, **given) ** 2


class insurance_continuous_variance(insurance_variance):
    """The variance of the present value whose mean is `insurance_continuous`: ²Ā - Ā²."""

    whole = ()
    mean = insurance_continuous


class endowment_variance(_Variance, _OverATerm):
    """The variance of the present value whose mean is `endowment`."""

    signature = {"n": REQUIRED, "i": i}
    whole = ("n",)
    mean = endowment

    def definition(self, setting: Setting) -> sp.Expr:
        return endowment(self.status, self["n"], self.doubled) - endowment(*self.args) ** 2


class annuity_due_variance(_Variance, _OverATerm):
    """The variance of the present value whose mean is `annuity_due`: 2(ä - ²ä)/d + ²ä - ä²."""

    whole = ("n",)
    mean = annuity_due

    def definition(self, setting: Setting) -> sp.Expr:
        x, n, rate = self.args
        mean, second = annuity_due(x, n, i=rate), annuity_due(x, n, i=self.doubled)
        if rate == 0:
            return 2 * increasing_annuity_due(x, n, rate) - mean - mean**2
        d = rate_of_discount if rate == i else rate / (1 + rate)
        return 2 * (mean - second) / d + second - mean**2


class annuity_continuous_variance(_Variance, _OverATerm):
    """The variance of the present value whose mean is `annuity_continuous`: 2(ā - ²ā)/δ - ā²."""

    mean = annuity_continuous

    def definition(self, setting: Setting) -> sp.Expr:
        x, n, rate = self.args
        if rate == 0:
            return lifetime_variance(x, n)
        mean, second = annuity_continuous(x, n, i=rate), annuity_continuous(x, n, i=self.doubled)
        return 2 * (mean - second) / self.force_of_interest - mean**2


class lifetime_variance(_Variance):
    """The variance of the time lived within n years: 2 ∫ t tp_x dt - e̊²."""

    signature = {"n": oo}
    mean = expectation

    def definition(self, setting: Setting) -> sp.Expr:
        t, (x, n) = setting.variable(), self.args
        square = 2 * integral_over_life(t * survival(x, t), t, x, sp.S.Zero, n)
        return square - expectation(x, n) ** 2


class curtate_lifetime_variance(_Variance):
    """The variance of the whole years lived within n years: Σ (2t - 1) tp_x - e²."""

    signature = {"n": oo}
    whole = ("n",)
    mean = curtate_expectation

    def definition(self, setting: Setting) -> sp.Expr:
        t, (x, n) = setting.variable(), self.args
        square = sp.Sum((2 * t - 1) * survival(x, t), (t, 1, setting.floor(n)))
        return square - curtate_expectation(x, n) ** 2
