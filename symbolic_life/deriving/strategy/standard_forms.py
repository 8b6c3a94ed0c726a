"""Rules that bring each integral to a tabled one: name its constants, then substitute."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...algebra.antiderivatives import has_elementary_integral
from ...algebra.domain import Domain
from ...algebra.functions import Living, peel
from ...algebra.limits import NoLimit, limit
from ...algebra.shapes import summands
from ...algebra.tidy import constant_outside, simplest, tidy
from ...model.quantities import Quantity
from ...proving.steps import Context, Rewrite, Words
from ...proving.witnesses import ChangeOfVariable, Identity, Witness
from ..rules.rearranging import term_by_term
from ..rules.walking import rewrite_parts
from .kernels import Standard, standard_form
from .naming import Namer


def _is_elementary(total: sp.Expr, domain: Domain) -> bool:
    body, variable, _, _ = peel(total)
    return has_elementary_integral(body, variable, domain.inside(total))


def _form(total: Any, domain: Domain, u: sp.Symbol, name: Namer) -> Standard | None:
    if not isinstance(total, sp.Sum | sp.Integral) or total.has(Quantity, Living):
        return None
    body, variable, _, _ = peel(total)
    if body.has(sp.Integral, sp.Sum):
        return None
    if isinstance(total, sp.Integral) and _is_elementary(total, domain):
        return None
    return standard_form(body, variable, u, domain.inside(total), name)


def _new_variable(expression: sp.Expr, context: Context) -> sp.Symbol:
    return context.setting(expression).variable("usrz")


@dataclass(frozen=True)
class _Separate:
    """Take apart an integral that has no standard form as a whole, if each of its terms has."""

    name = "term_by_term"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        u, unnamed = _new_variable(expression, context), Namer(expression, context, False)

        def separated(part: Any, domain: Domain) -> sp.Expr | None:
            if not isinstance(part, sp.Integral) or part.function.has(sp.Integral, Quantity):
                return None
            body, variable, lower, upper = peel(part)
            terms = summands(body, variable)
            if len(terms) == 1 or _is_elementary(part, domain) or _form(part, domain, u, unnamed):
                return part
            totals = [sp.Integral(term, (variable, lower, upper)) for term in terms]
            if not all(_form(t, domain, u, unnamed) or _is_elementary(t, domain) for t in totals):
                return part
            return term_by_term.function(part, domain)

        result = rewrite_parts(expression, context.domain, separated)
        return Rewrite(result, Words("term by term"))


@dataclass(frozen=True)
class _NameConstants:
    name = "name"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        u, namer = _new_variable(expression, context), Namer(expression, context)
        lemmas: list[Witness] = []
        at_ends: dict[sp.Expr, sp.Expr] = {}  # as integration by parts leaves them

        def named(part: Any, domain: Domain) -> sp.Expr | None:
            form = _form(part, domain, u, namer)
            if form is None:
                return None
            body, *limits = peel(part)
            lemmas.append(Identity(body, form.named))
            for end in (end for end in limits[1:] if end not in (0, sp.oo)):
                at_end = {limits[0]: end}
                at_ends[tidy(body.xreplace(at_end), domain)] = form.named.xreplace(at_end)
            return part.func(form.named, tuple(limits))

        result = rewrite_parts(expression, context.domain, named).xreplace(at_ends)
        if not namer.names:
            return None
        if any(not m.free_symbols <= expression.free_symbols for m in namer.names.values()):
            return None
        change = namer.numbered()
        renamed = tuple(lemma.mapped(lambda part: part.xreplace(change)) for lemma in lemmas)
        return Rewrite(result.xreplace(change), namer.reason(), names=namer.names, lemmas=renamed)


@dataclass(frozen=True)
class _Substitute:
    name = "substitute"

    def apply(self, expression: Any, context: Context) -> Rewrite | None:
        u, unnamed = _new_variable(expression, context), Namer(expression, context, False)
        lemmas: list[ChangeOfVariable] = []

        def changed(part: Any, domain: Domain) -> sp.Expr | None:
            form = _form(part, domain, u, unnamed) if isinstance(part, sp.Integral) else None
            if form is None or form.mapping is None:
                return None
            _, t, lower, upper = peel(part)
            try:
                ends = [
                    limit(form.mapping, t, *end) for end in ((lower, domain), (upper, domain, -1))
                ]
            except NoLimit:
                return None
            if domain.inside(part).negative(form.mapping.diff(t)):
                ends.reverse()
            limits = (u, *(simplest(end, domain) for end in ends))
            moved = sp.Integral(form.transformed, limits)
            if part.has(sp.Min) and not domain.inside(moved).positive(u):
                return None  # the new limits hide that the range stops at the end of life
            new = constant_outside(moved, domain)
            lemmas.append(ChangeOfVariable(part, new, form.mapping))
            return new

        result = rewrite_parts(expression, context.domain, changed)
        if not lemmas:
            return None
        mappings = dict.fromkeys(sp.Eq(u, lemma.mapping, evaluate=False) for lemma in lemmas)
        reason = Words("substituting " + " or ".join(["{}"] * len(mappings)), *mappings)
        return Rewrite(result, reason, lemmas=tuple(lemmas))


separate = _Separate()
name_constants = _NameConstants()
substitute_standard = _Substitute()
