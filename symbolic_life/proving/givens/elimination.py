"""Known values in place of an unspecified mortality.

In the normal form each given is an equation in values of l and formal primitives. These are
eliminated one by one. What is left are identities, true of all mortality, between the givens' own
left sides and what is asked; the prover confirms each before it is used.
"""

from dataclasses import dataclass

import sympy as sp

from ...algebra.between_ages import in_whole_ages
from ...algebra.domain import Domain
from ...algebra.functions import OfAge
from ...algebra.normal import as_ordinary, normaliser
from ...algebra.rational import Field, cancelled, factor_list
from ...algebra.sums_and_integrals import Primitive
from ...model.basis import Basis
from ...model.quantities import Quantity
from ...model.statuses import age_of, lives


class Label(sp.Dummy):
    """It stands for the left side of a given."""


def normal_forms(expressions: list[sp.Expr], basis: Basis, domain: Domain) -> list[sp.Expr]:
    """With the ages counted from the youngest, so that no earlier l is written out."""
    quantities = sp.Tuple(*expressions).atoms(Quantity)
    ages = [age_of(one) for q in quantities for status in q.statuses for one in lives(status)]
    youngest = sp.floor(min(ages)) if ages and all(age.is_Rational for age in ages) else 0
    known, forms = domain.replaced(basis.values), []
    for expression in expressions:
        unfolded = basis.unfold(expression, domain).replace(
            lambda part: isinstance(part, OfAge) and part.mortality.is_unspecified,
            lambda call: call.func(call.mortality, *(age - youngest for age in call.args[1:])),
        )
        unfolded = in_whole_ages(unfolded, known) if basis.mortality.fractional else unfolded
        forms.append(normaliser(known).normal(unfolded))
    return forms


def unknowns(form: sp.Expr) -> list[sp.Expr]:
    """The atoms of a normal form that depend on the mortality."""
    return [atom for atom in Field(form).atoms if atom.has(OfAge)]


@dataclass(frozen=True)
class Eliminated:
    """`answers` are the targets in terms of the labels; `relations` are 0 whatever the mortality.

    An answer is None where the givens leave it open.
    """

    answers: list[sp.Expr | None]
    relations: list[sp.Expr]


def eliminated(givens: dict[Label, sp.Expr], targets: list[sp.Expr]) -> Eliminated:
    """`givens` maps a label to the normal form that it stands for."""
    equations = [sp.numer(cancelled(form - label)) for label, form in givens.items()]
    relations, lives_found = [], []
    while equations:
        equations = [_without_lives(one) for one in equations if one != 0]
        pivots = [(pivot, k) for k, one in enumerate(equations) if (pivot := _pivot(one))]
        if not pivots:
            relations = [one for one in equations if not unknowns(one)]
            break
        (_, atom, value), k = min(pivots, key=lambda found: found[0][0])
        del equations[k]
        equations = [sp.numer(_with(one, atom, value)) for one in equations]
        targets = [_with(target, atom, value) for target in targets]
        lives_found += [(atom, value)] * isinstance(atom, OfAge)
    answers = [_freed(t, lives_found) if unknowns(t) else as_ordinary(t) for t in targets]
    return Eliminated(answers, [as_ordinary(relation) for relation in relations])


def _freed(target: sp.Expr, found: list[tuple[sp.Expr, sp.Expr]]) -> sp.Expr | None:
    """A guess for a target that has l within a power or a logarithm, as under a constant force."""
    if target.has(Primitive) or all(isinstance(atom, OfAge) for atom in unknowns(target)):
        return None
    target = as_ordinary(target)
    for atom, value in found:
        target = target.xreplace({atom: as_ordinary(value)})
    left = target.atoms(OfAge)
    return target.xreplace({left.pop(): sp.S.One}) if len(left) == 1 else None


def _without_lives(equation: sp.Expr) -> sp.Expr:
    """Its one factor that has a label: the others are not 0 for mortality in general."""
    factors = [f for f, _ in factor_list(equation) if f.atoms(Label)]
    return cancelled(sp.Mul(*factors)) if factors else equation


def _with(form: sp.Expr, atom: sp.Expr, value: sp.Expr) -> sp.Expr:
    """Only where it stands as an atom: inside another, such as a logarithm, it stays."""
    if form.is_Add or form.is_Mul:
        return cancelled(_inside(form, atom, value))
    return _inside(form, atom, value)


def _inside(form: sp.Expr, atom: sp.Expr, value: sp.Expr) -> sp.Expr:
    if form.is_Add or form.is_Mul or (form.is_Pow and form.exp.is_Integer):
        return form.func(*(_inside(part, atom, value) for part in form.args))
    return value if form == atom else form


def _pivot(equation: sp.Expr) -> tuple[tuple[int, ...], sp.Expr, sp.Expr] | None:
    """How plain its solution is, an atom in which it is of the first degree, and that solution."""
    found = []
    terms, atoms = sp.Add.make_args(equation), unknowns(equation)
    for rank, atom in enumerate(atoms):
        powers = [term.as_powers_dict().get(atom, 0) for term in terms]
        if max(powers) != 1 or any(other != atom and other.has(atom) for other in atoms):
            continue
        slope = sp.Add(*(term / atom for term, power in zip(terms, powers, strict=True) if power))
        rest = sp.Add(*(term for term, power in zip(terms, powers, strict=True) if not power))
        if rest != 0:
            merit = (
                int(slope.has(OfAge)),
                int(not isinstance(atom, Primitive)),
                sp.count_ops(slope),
                -rank,
            )
            found.append((merit, atom, -rest / slope))
    return min(found, key=lambda pivot: pivot[0], default=None)
