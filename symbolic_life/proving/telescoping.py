"""Induction over a range of any length, for terms that may hold running products."""

from dataclasses import dataclass

import sympy as sp

from ..algebra.convergence import has_values
from ..algebra.domain import Domain
from ..algebra.functions import depends, peel, replace_free
from ..algebra.normal import is_zero
from .witnesses import Witness

_LONGEST_GAP = 8


def with_products_as_atoms(expression: sp.Expr, domain: Domain) -> sp.Expr:
    """Each running product as a symbol, times the factors by which it exceeds a shorter one."""
    products = [p for p in expression.atoms(sp.Product) if _stands_free(p, expression)]
    products.sort(key=lambda p: (_length(p).as_coeff_Add()[0], sp.default_sort_key(p)))
    known: dict[sp.Product, sp.Expr] = {}
    for product in products:
        body, index, lower, upper = peel(product)
        shorter = [(_length(product), sp.S.One)]
        shorter += [
            (sp.expand(upper - peel(other)[3]), value)
            for other, value in known.items()
            if _starts_alike(other, product, domain)
        ]
        known[product] = sp.Dummy("product")
        for gap, value in shorter:
            if gap.is_Integer and 0 <= gap <= _LONGEST_GAP:
                last = (replace_free(body, {index: upper - back}) for back in range(gap))
                known[product] = value * sp.Mul(*last)
                break
    return expression.xreplace(known)


def _length(product: sp.Product) -> sp.Expr:
    _, _, lower, upper = peel(product)
    return sp.expand(upper - lower + 1)


def _stands_free(product: sp.Product, expression: sp.Expr) -> bool:
    """A product inside a sum may change with its index, and so is no constant."""
    around = expression.atoms(sp.Sum, sp.Integral, sp.Product) - {product}
    return not any(total.has(product) for total in around)


def _starts_alike(shorter: sp.Product, longer: sp.Product, domain: Domain) -> bool:
    (body, index, lower, _), (other, other_index, other_lower, _) = peel(shorter), peel(longer)
    length = _length(shorter)
    if not (domain.integer(length) and domain.nonnegative(length)):
        return False
    if sp.expand(lower - other_lower) != 0 or (index != other_index and depends(body, other_index)):
        return False
    return is_zero(replace_free(body, {index: other_index}) - other, domain.inside(longer))


def vanishes(expression: sp.Expr, domain: Domain) -> bool:
    """`is_zero`, knowing also that a product grows by one factor at a time."""
    return is_zero(with_products_as_atoms(expression, domain), domain)


@dataclass(frozen=True)
class Telescoping(Witness):
    """Each term of `total` is the fall F(t) - F(t + 1) of the term F of `remaining`.

    By induction on the number of terms, the sum is then the fall over its whole range. `old` and
    `new` differ by that identity, whichever of them holds the sum. `remaining` is a sum only so
    that F is read with the range of its index, which is one longer.
    """

    total: sp.Expr
    remaining: sp.Expr

    @classmethod
    def of(cls, old: sp.Expr, new: sp.Expr, total: sp.Sum, remaining: sp.Expr) -> "Telescoping":
        _, index, lower, upper = peel(total)
        return cls(old, new, total, sp.Sum(remaining, (index, lower, upper + 1)))

    def holds(self, domain: Domain) -> bool:
        if not (isinstance(self.total, sp.Sum) and isinstance(self.remaining, sp.Sum)):
            return False
        term, index, lower, upper = peel(self.total)
        level, *run = peel(self.remaining)
        count = sp.expand(upper - lower + 1)
        if upper is sp.oo or not (domain.integer(count) and domain.nonnegative(count)):
            return False
        if run != [index, lower, upper + 1]:
            return False

        def at(place: sp.Expr) -> sp.Expr:
            return replace_free(level, {index: place})

        return (
            has_values(level, index, domain.inside(self.remaining))
            and vanishes(at(index) - at(index + 1) - term, domain.inside(self.total))
            and vanishes(
                _replacing_sum(self.old - self.new, self.total, at(lower) - at(upper + 1)), domain
            )
        )


def _replacing_sum(expression: sp.Expr, total: sp.Sum, value: sp.Expr) -> sp.Expr:
    """Unfolding may have given the bound variables other letters."""
    if expression.is_Add or expression.is_Mul:
        return expression.func(*(_replacing_sum(part, total, value) for part in expression.args))
    is_same = isinstance(expression, sp.Sum) and expression.as_dummy() == total.as_dummy()
    return value if is_same else expression
