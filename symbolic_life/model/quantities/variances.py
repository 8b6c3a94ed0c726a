"""The variances of present values, and of the time lived."""

from typing import Any, ClassVar

import sympy as sp

from ..interest import i
from .annuities import annuity_continuous, annuity_due, curtate_expectation, expectation
from .benefit import Benefit, named
from .insurances import endowment, insurance, insurance_continuous
from .quantity import REQUIRED, Quantity, Setting

oo = sp.oo


class Variance(Quantity):
    """Of the present value whose mean is a benefit of the kind `of`. At most one stream pays."""

    of: ClassVar[type[Benefit]]
    signature = {"n": oo, "i": i}
    is_never_negative = True

    @classmethod
    def of_mean(cls, benefit: Benefit) -> Any:
        """The variance that goes with this mean, if it takes all of its arguments."""
        found = cls(
            benefit.status, **{k: a for k, a in benefit.arguments.items() if k in cls.signature}
        )
        return found if found.mean == benefit else None

    @property
    def mean(self) -> Any:
        return self.of(self.status, **self.arguments)

    def definition(self, setting: Setting) -> sp.Expr:
        parts = (part for stream in self.mean.payments() for part in stream.squared())
        square = sp.Add(*(weight * named([s], setting, [self.of]) for weight, s in parts))
        return square - self.mean**2

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        mean = printer._print(self.mean)
        return rf"\operatorname{{Var}}\left[{mean}\right]" + (f"^{{{exp}}}" if exp else "")


class insurance_variance(Variance):
    """The variance of the present value whose mean is `insurance`: ²A - A²."""

    of = insurance
    signature = {"n": oo, "defer": 0, "i": i, "m": 1, "growth": 1}
    rarely_given = 2
    whole = ("n", "defer", "m")


class insurance_continuous_variance(Variance):
    """The variance of the present value whose mean is `insurance_continuous`: ²Ā - Ā²."""

    of = insurance_continuous
    signature = {"n": oo, "defer": 0, "i": i}


class endowment_variance(Variance):
    """The variance of the present value whose mean is `endowment`."""

    of = endowment
    signature = {"n": REQUIRED, "i": i, "m": 1}
    rarely_given = 1
    whole = ("n", "m")


class annuity_due_variance(Variance):
    """The variance of the present value whose mean is `annuity_due`: 2(ä - ²ä)/d + ²ä - ä²."""

    of = annuity_due
    whole = ("n",)


class annuity_continuous_variance(Variance):
    """The variance of the present value whose mean is `annuity_continuous`: 2(ā - ²ā)/δ - ā²."""

    of = annuity_continuous


class lifetime_variance(Variance):
    """The variance of the time lived within n years: 2 ∫ t tp_x dt - e̊²."""

    of = expectation
    signature = {"n": oo}


class curtate_lifetime_variance(Variance):
    """The variance of the whole years lived within n years: Σ (2t - 1) tp_x - e²."""

    of = curtate_expectation
    signature = {"n": oo}
    whole = ("n",)
