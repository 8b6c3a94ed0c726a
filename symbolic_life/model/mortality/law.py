"""A law of mortality: one defining formula and the domain of its parameters."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations, pairwise
from typing import Any, ClassVar

import sympy as sp
from sympy.core.symbol import Str

from ...algebra.antiderivatives import antiderivative, increment, summands
from ...algebra.derivatives import first_switch, in_case
from ...algebra.domain import Domain
from ...algebra.functions import (
    Attained,
    Hazard,
    Living,
    decided,
    depends,
    differentiated,
    fresh_symbol,
    linear_in,
    replace_free,
)
from ...algebra.limits import NoLimit, limit
from ...algebra.normal import is_zero, normal
from ...algebra.numbers import exact
from ...algebra.rational import TooLarge, factored
from ...algebra.regularity import is_smooth
from ...algebra.solving import isolate
from ...algebra.tidy import in_factors, tidy
from ...errors import InputError
from ...hooks import plain
from .base import Mortality
from .end_of_life import age_where_negative, first_zero

AGE = sp.Dummy("x")
_TIME, _MOMENT = sp.Dummy("t"), sp.Dummy("s")
_IN_PIECES = (sp.Piecewise, sp.floor, sp.ceiling, sp.sign, sp.Min, sp.Max, sp.Abs)


class Law(Mortality):
    """A law, defined by its force (`kind` "mu") or by its survivors (`kind` "l")."""

    why_no_value = "the force at age 0 is only a limit here, and that was not found"

    @property
    def kind(self) -> str:
        raise NotImplementedError

    def formula(self, age: sp.Expr) -> sp.Expr:
        """The defining formula at an age."""
        raise NotImplementedError

    @property
    def limiting_age(self) -> sp.Expr:
        return self._specialise(_limiting_age(self.general()))

    @property
    def has_density(self) -> bool:  # type: ignore[override]
        return _has_density(self.general())

    @property
    def is_law_throughout(self) -> bool:
        """Whether it is a law at all the values that its conditions allow its symbols."""
        return isinstance(self, NamedLaw) or not self.free_symbols or _never_rises(self)

    def survivors(self, age: sp.Expr, since: sp.Expr = sp.oo) -> sp.Expr:
        if self.kind == "l":
            return Living(self._living_at(age), self.remaining(age))
        return self.survival(sp.S.Zero, age)

    def survival(self, age: sp.Expr, time: sp.Expr, since: sp.Expr = sp.S.Zero) -> sp.Expr:
        if _at_birth(self.general()) is None:
            formula = self._specialise(_survival(self.general()), {AGE: age, _TIME: time})
        else:
            formula = self._living_at(age + time) / self._living_at(age)
        return Attained(Living(formula, self.remaining(age + time)), self.remaining(age), age)

    def force(self, age: sp.Expr, since: sp.Expr = sp.S.Zero) -> sp.Expr:
        formula = self._specialise(_force(self.general()), {AGE: age})
        formula = self._or_at_birth(_force_at_birth(self.general()), formula, age)
        return Attained(formula, self.remaining(age), age)

    def _living_at(self, age: sp.Expr) -> sp.Expr:
        return self._or_at_birth(_at_birth(self.general()), self.formula(age), age)

    def _or_at_birth(self, first: sp.Expr | None, formula: sp.Expr, age: sp.Expr) -> sp.Expr:
        """A formula may have only a limit at age 0, as under a lognormal law: that is `first`."""
        if first is None:
            return formula
        newborn = decided(sp.Eq, age, sp.S.Zero)
        if newborn is sp.true:
            return self._specialise(first)
        return sp.Piecewise((self._specialise(first), newborn), (formula, True))

    def _require_falling(self) -> None:
        if fault := _fault(self):
            raise InputError(f"{plain(self)} is no law of mortality: {fault}")

    def _specialise(self, general: sp.Expr, at: Mapping[sp.Symbol, sp.Expr] = {}) -> sp.Expr:
        return replace_free(general, {**self.parameters, **at})

    def equation(self) -> sp.Eq:
        """The defining formula with each parameter as its letter."""
        age = fresh_symbol(self.general().free_symbols, "xyz")
        left = sp.Function(self.kind)(age)
        return sp.Eq(left, self.general().formula(age), evaluate=False)

    def _latex(self, printer: Any) -> str:
        equation = self.equation()
        letter = r"\mu" if self.kind == "mu" else self.kind
        text = (
            f"{letter}_{{{printer._print(equation.lhs.args[0])}}} = {printer._print(equation.rhs)}"
        )
        given = {letter: value for letter, value in self.parameters.items() if letter != value}
        values = (f"{printer._print(letter)} = {printer._print(v)}" for letter, v in given.items())
        return r",\quad ".join([text, *values])


def _domain(law: Law) -> Domain:
    return Domain().given(*law.conditions, AGE > 0, _TIME > 0)


@lru_cache(maxsize=256)
def _at_birth(law: Law) -> sp.Expr | None:
    """The limit of l at age 0, where its formula has no value there; and otherwise None."""
    formula, domain = law.formula(AGE), _domain(law).without(AGE)
    if law.kind != "l" or isinstance(law, NamedLaw):
        return None
    if not _fails_at_birth(formula, domain):
        return None
    try:
        radix = _limit_at_birth(formula, domain)
    except (NoLimit, TooLarge):
        return None
    return radix if radix is not sp.oo and domain.positive(radix) else None


def _fails_at_birth(formula: sp.Expr, domain: Domain) -> bool:
    bases = [power.base for power in formula.atoms(sp.Pow) if domain.negative(power.exp)]
    bases += [call.args[0] for call in formula.atoms(sp.log)]
    return any(replace_free(base, {AGE: sp.S.Zero}) == 0 for base in bases)


@lru_cache(maxsize=256)
def _force_at_birth(law: Law) -> sp.Expr | None:
    """The limit of -l'/l at age 0, where that formula has no value; None if it is infinite.

    Where it is not found, it stays a value of which nothing is known but that it is not negative.
    """
    domain = _domain(law).without(AGE)
    if law.kind != "l" or isinstance(law, NamedLaw) or not _fails_at_birth(_force(law), domain):
        return None
    slope = -differentiated(law.formula(AGE), AGE)
    try:
        first = _limit_at_birth(slope, domain) / (_at_birth(law) or law.formula(sp.S.Zero))
    except (NoLimit, TooLarge):
        return Hazard(law, sp.S.Zero)
    return None if first.has(sp.oo, -sp.oo) else first


def _limit_at_birth(formula: sp.Expr, domain: Domain) -> sp.Expr:
    """With l'Hôpital's rule for 0/0, as under a uniform frailty."""
    with suppress(NoLimit):
        return limit(formula, AGE, sp.S.Zero, domain)
    formula = sp.together(formula)
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(formula))
    below = sp.Mul(*(base**-power for base, power in powers if power.is_Integer and power < 0))
    parts = [formula * below, below]
    for _ in range(0 if _is_in_pieces(formula) else 5):
        ends = [limit(part, AGE, sp.S.Zero, domain) for part in parts]
        if domain.nonzero(ends[1]) and not sp.Tuple(*ends).has(sp.oo, -sp.oo):
            return ends[0] / ends[1]
        if not all(is_zero(end, domain) for end in ends):
            break
        parts = [differentiated(part, AGE) for part in parts]
    raise NoLimit


@lru_cache(maxsize=256)
def _limiting_age(law: Law) -> sp.Expr:
    """Where l, the force's denominator, or a denominator in an exponent first vanishes."""
    domain, formula = _domain(law), law.formula(AGE)
    ends = [first_zero(divisor, AGE, domain) for divisor in _divisors_in_exponents(formula, domain)]
    if law.kind == "l" and not ends and domain.positive(formula):
        return sp.oo
    for factor in sp.Mul.make_args(formula if formula.has(sp.floor) else factored(formula)):
        base, power = factor.as_base_exp()
        vanishes = not domain.negative(power) if law.kind == "l" else domain.negative(power)
        if vanishes and depends(base, AGE) and not domain.nonzero(base):
            ends.append(first_zero(base, AGE, domain))
    if None in ends and law.kind == "l":
        ends = [first_zero(formula, AGE, domain)]  # as written, it may show a bound
    if None in ends:
        raise InputError(
            f"cannot tell at what age life ends under {plain(law)}: give its parameters values, "
            "or assume conditions that settle it"
        )
    ends = [end for end in dict.fromkeys(ends) if end is not sp.oo]
    for end in ends if law.kind == "mu" else ():
        above = replace_free(formula.as_numer_denom()[0], {AGE: end})
        if is_zero(above, domain) and _at_the_end(formula, end, domain) is not sp.oo:
            raise InputError(
                f"the force under {plain(law)} is 0/0 at age {plain(end)}: "
                "write it without the common factor"
            )
    return tidy(sp.Min(*ends), domain) if ends else sp.oo


def _is_in_pieces(formula: sp.Expr) -> bool:
    return any(depends(part, AGE) for part in formula.atoms(*_IN_PIECES))


def _divisors_in_exponents(formula: sp.Expr, domain: Domain) -> list[sp.Expr]:
    """Those that may vanish, as in exp(-x/(w - x))."""
    powers = () if _is_in_pieces(formula) else formula.atoms(sp.Pow, sp.exp)
    inner = (part for power in powers for part in power.as_base_exp()[1].atoms(sp.Pow))
    divisors = {part.base for part in inner if part.exp.is_negative and depends(part.base, AGE)}
    return sorted((d for d in divisors if not domain.nonzero(d)), key=sp.default_sort_key)


@lru_cache(maxsize=256)
def _has_density(law: Law) -> bool:
    """Whether l is smooth, and does not drop at the limiting age as under mu = 1/sqrt(w - x)."""
    formula, domain, end = law.formula(AGE), _domain(law), _limiting_age(law)
    if law.kind == "l" and _is_in_pieces(formula):
        return False
    if end is sp.oo:
        return True
    if _divisors_in_exponents(formula, domain):
        if law.kind == "l":
            return bool(_at_the_end(formula, end, domain) == 0)
        return _at_the_end((end - AGE) * formula, end, domain) is sp.oo
    whole = formula if formula.has(sp.floor) else factored(formula)
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(whole)]
    vanishing = [
        (base, power)
        for base, power in factors
        if not domain.nonzero(base)
        and (not depends(base, AGE) or first_zero(base, AGE, domain) is not sp.oo)
    ]
    if law.kind == "l":
        return all(domain.positive(power) for base, power in vanishing if depends(base, AGE))
    # The total force is infinite only at a pole of the first order or more, that nothing cancels.
    if all(domain.nonnegative(-1 - power) for _, power in vanishing):
        return True
    residue = _at_the_end((end - AGE) * formula, end, domain)
    return residue is not None and (residue is sp.oo or domain.positive(residue))


def _at_the_end(formula: sp.Expr, end: sp.Expr, domain: Domain) -> sp.Expr | None:
    """The limit as the age rises to `end`, if it is found."""
    try:
        return limit(formula, AGE, end, domain.without(AGE), side=-1)
    except (NoLimit, TooLarge):
        return None


@lru_cache(maxsize=256)
def _fault(law: Law) -> str | None:
    """What shows that this is no law of mortality, if anything is found."""
    domain, formula = _domain(law), law.formula(AGE)
    at_birth = law.formula(sp.S.Zero)
    if formula.has(sp.nan, sp.zoo, sp.I):
        return "its formula has no real value"
    if law.kind == "l" and not at_birth.has(sp.nan, sp.zoo) and domain.nonnegative(-at_birth):
        return f"at age 0, l is {plain(at_birth)}"
    falling = formula if law.kind == "mu" else -differentiated(formula, AGE)
    if law.kind == "l" and _is_in_pieces(formula):  # a derivative does not see a jump
        falling = law.formula(sp.Max(AGE - 1, 0)) - formula
    if domain.nonnegative(falling):
        return None
    try:
        end = law.limiting_age if isinstance(law, NamedLaw) else _limiting_age(law)
    except InputError:
        end = sp.oo
    age = age_where_negative(falling, AGE, end, domain.without(AGE))
    if age is None:
        return None
    return f"at age {plain(age)}, " + ("the force is negative" if law.kind == "mu" else "l rises")


@lru_cache(maxsize=256)
def _never_rises(law: Law) -> bool:
    return _living(law, AGE).nonnegative(_force(law))


def _living(law: Law, age: sp.Expr) -> Domain:
    end = _limiting_age(law)
    return _domain(law).given(*(age < e for e in sp.Min.make_args(end) if e is not sp.oo))


@lru_cache(maxsize=256)
def _force(law: Law) -> sp.Expr:
    formula = law.formula(AGE)
    if law.kind == "mu":
        return formula
    domain = _living(law, AGE)
    slope = -differentiated(formula, AGE) / formula
    if _at_birth(law) is not None:
        return slope  # as survival is, so that l cancels from a density
    forms = (in_factors(slope, domain), in_factors(normal(slope, domain), domain))
    return min(forms, key=sp.count_ops)


@lru_cache(maxsize=256)
def _survival(law: Law) -> sp.Expr:
    domain = _living(law, AGE + _TIME)
    if law.kind == "l":
        ratio = tidy(law.formula(AGE + _TIME) / law.formula(AGE), domain)
        is_algebraic = not any(p.as_base_exp()[1].has(AGE) for p in ratio.atoms(sp.Pow, sp.exp))
        has_quotients = any(sp.denom(power.base).has(AGE) for power in ratio.atoms(sp.Pow))
        is_apart = is_algebraic and (law.limiting_age is not sp.oo or has_quotients)
        return in_factors(ratio, domain) if is_apart else ratio
    if not law.formula(AGE).xreplace({sp.floor(AGE): _TIME}).has(AGE) and law.formula(AGE).has(AGE):
        return sp.exp(-_hazard_by_years(law))
    if _is_in_pieces(law.formula(AGE)) and (alive := _survivors_in_pieces(law)) is not None:
        return replace_free(alive, {AGE: AGE + _TIME}) / alive
    hazard = _integrated(law.formula(_MOMENT), AGE, AGE + _TIME, domain)
    if hazard is None:
        return sp.exp(-sp.Integral(law.formula(_MOMENT), (_MOMENT, AGE, AGE + _TIME)))
    return tidy(sp.exp(-hazard), domain)


def _integrated(force: sp.Expr, start: sp.Expr, end: sp.Expr, domain: Domain) -> sp.Expr | None:
    """The integral of a force, written in `_MOMENT`, between two ages; None if none is found."""
    inside = domain.between(_MOMENT, start, end)
    primitive = antiderivative(force, _MOMENT, inside)
    if primitive is None or not is_smooth(primitive, _MOMENT, inside):
        return None
    parts = [tidy(part, inside) for part in summands(primitive, _MOMENT)]
    try:
        rises = [increment(part, _MOMENT, start, end, domain) for part in parts]
    except NoLimit:
        return None
    return sp.Add(*(factored(_split_powers(rise)) for rise in rises))


def _survivors_in_pieces(law: Law) -> sp.Expr | None:
    """l, for a force whose formula changes at ages that can be put in order."""
    domain = _domain(law)
    force = law.formula(_MOMENT).replace(
        lambda part: isinstance(part, sp.Rel | sp.Min | sp.Max), lambda part: _by_age(part, domain)
    )
    turns = [part for part in force.atoms(sp.Rel, sp.Min, sp.Max) if depends(part, _MOMENT)]
    lines = [linear_in(a - b, _MOMENT) for part in turns for a, b in combinations(part.args, 2)]
    if not lines or None in lines or _limiting_age(law) is not sp.oo:
        return None
    ages = {-line[1] / line[0] for line in lines if line}
    ends = [age for age in ages if not domain.nonnegative(-age)]
    ends.sort(key=lambda age: sum(domain.positive(age - other) for other in ages))
    if not all(domain.positive(b - a) for a, b in pairwise([sp.S.Zero, *ends])):
        return None
    pieces, before = [], sp.S.Zero
    for start, end in pairwise([sp.S.Zero, *ends, sp.oo]):
        piece, inside = force, domain.between(_MOMENT, start, end)
        while (switch := first_switch(piece, _MOMENT)) is not None:
            if len(signs := inside.signs(switch)) > 1:
                return None
            piece = in_case(piece, switch, *signs)
        so_far = _integrated(piece, start, AGE, domain.given(start < AGE))
        if so_far is None or so_far.has(sp.nan):
            return None
        pieces.append((sp.exp(-before - so_far), sp.true if end is sp.oo else end > AGE))
        before += 0 if end is sp.oo else replace_free(so_far, {AGE: end})
    return sp.Piecewise(*pieces)


def _by_age(turn: Any, domain: Domain) -> Any:
    """min(k, B c^x), or a comparison of the two, by the one age at which they cross."""
    inner = next((part for part in turn.args if isinstance(part, sp.Piecewise)), None)
    if inner is not None and isinstance(turn, sp.Min | sp.Max):  # a floor as well as a cap
        others = [part for part in turn.args if part is not inner]
        within = ((turn.func(value, *others), case) for value, case in inner.args)
        return sp.Piecewise(
            *((_by_age(v, domain) if type(v) is type(turn) else v, case) for v, case in within)
        )
    gap = turn.args[0] - turn.args[-1]
    if len(turn.args) != 2 or not depends(gap, _MOMENT) or linear_in(gap, _MOMENT):
        return turn
    age, living = isolate(gap, sp.S.Zero, _MOMENT), domain.given(_MOMENT > 0)
    if age is None or age.has(sp.I, sp.nan, sp.zoo) or not domain.positive(age):
        return turn
    trend = living.signs(differentiated(gap, _MOMENT)) if is_smooth(gap, _MOMENT, living) else set()
    if trend not in ({1}, {-1}) or not is_zero(replace_free(gap, {_MOMENT: age}), domain):
        return turn
    lead = _MOMENT - age if trend == {1} else age - _MOMENT  # it has the sign of the gap
    if isinstance(turn, sp.Rel):
        return turn.func(lead, 0)
    first, second = turn.args if isinstance(turn, sp.Max) else turn.args[::-1]
    return sp.Piecewise((first, lead > 0), (second, True))


def _hazard_by_years(law: Law) -> sp.Expr:
    """The integral of a force that is constant within each year of age."""
    year, end = sp.Dummy("j"), AGE + _TIME
    in_year = law.formula(AGE).xreplace({sp.floor(AGE): year})
    begun, ended = ((age - sp.floor(age)) * law.formula(age) for age in (AGE, end))
    return sp.Sum(in_year, (year, sp.floor(AGE), sp.floor(end) - 1)) + ended - begun


def _split_powers(expression: sp.Expr) -> sp.Expr:
    """c^(x+t) as c^x c^t, so that the age comes out as a factor."""

    def split(power: sp.Expr) -> sp.Expr:
        base, exponent = power.as_base_exp()
        of_age, rest = sp.expand_mul(exponent).as_independent(_TIME, as_Add=True)
        return base**of_age * base**rest

    return expression.replace(
        lambda e: (e.is_Pow or isinstance(e, sp.exp)) and linear_in(e.as_base_exp()[1], _TIME),
        split,
    )


@dataclass(frozen=True)
class Form:
    """One parametrisation of a named law.

    `parameters` maps each letter to a realistic range. `formula` takes the age and then the
    parameters, and `domain` takes the parameters.
    """

    parameters: Mapping[str, tuple[str, str]]
    formula: Callable[..., sp.Expr]
    domain: Callable[..., Iterable[Any]]
    kind: str = "mu"


class NamedLaw(Law):
    """A law with a name. The first form that has every given parameter is the one in use."""

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    spellings: ClassVar[dict[str, str]] = {}
    """Other words for its parameters."""
    forms: ClassVar[tuple[Form, ...]]

    def __new__(cls, *stored: Any, **given: Any) -> "NamedLaw":
        if stored and isinstance(stored[0], Str):
            return sp.Basic.__new__(cls, *stored)
        spelled = {cls.spellings.get(word, word): value for word, value in given.items()}
        if len(spelled) < len(given):
            raise InputError(f"{cls.name} is given one parameter twice, in ({', '.join(given)})")
        given = spelled
        form = next((f for f in cls.forms if set(given) <= set(f.parameters)), None)
        if stored or form is None:
            choices = " or ".join(f"({', '.join(f.parameters)})" for f in cls.forms)
            received = "values without names" if stored else f"({', '.join(given)})"
            raise InputError(f"{cls.name} takes the named parameters {choices}, not {received}")
        values = [exact(given.get(letter, sp.Symbol(letter))) for letter in form.parameters]
        law = sp.Basic.__new__(cls, Str(" ".join(form.parameters)), *values)
        law._require_domain()
        return law

    def _require_domain(self) -> None:
        for needed in self.general().conditions:
            if Domain().implies(sp.Not(needed.xreplace(self.parameters))):
                formula = _as_function(self.formula(AGE))
                written = WrittenLaw(Str(self.kind), formula, sp.Tuple(*self._other_conditions()))
                fault = _fault(written)
                verdict = f"is no law of mortality: {fault};" if fault else "is out of range:"
                raise InputError(f"{plain(self)} {verdict} {self.name} needs {plain(needed)}")
        if not self.free_symbols:
            self._require_falling()

    def _other_conditions(self) -> tuple[sp.Rel, ...]:
        try:
            return self.conditions
        except TypeError:  # SymPy refuses to compare what has no real value
            return ()

    @property
    def form(self) -> Form:
        return next(f for f in self.forms if " ".join(f.parameters) == self.args[0].name)

    @property
    def kind(self) -> str:
        return self.form.kind

    def formula(self, age: sp.Expr) -> sp.Expr:
        return self.form.formula(age, *self.args[1:])

    @property
    def parameters(self) -> dict[sp.Symbol, sp.Expr]:
        return dict(zip(map(sp.Symbol, self.form.parameters), self.args[1:], strict=True))

    @cached_property
    def conditions(self) -> tuple[sp.Rel, ...]:
        return tuple(c for c in self.form.domain(*self.args[1:]) if c.free_symbols)

    @property
    def typical(self) -> dict[sp.Symbol, tuple[sp.Rational, sp.Rational]]:
        ranges = zip(self.args[1:], self.form.parameters.values(), strict=True)
        return {p: (exact(low), exact(high)) for p, (low, high) in ranges if p.is_Symbol}

    def with_values(self, values: dict[sp.Symbol, sp.Expr]) -> "NamedLaw":
        given = {p: values.get(p, own.xreplace(values)) for p, own in self.parameters.items()}
        law = self.func(self.args[0], *given.values())
        law._require_domain()
        return law

    def general(self) -> "NamedLaw":
        return self.func(self.args[0], *self.parameters)

    def _sympystr(self, printer: Any) -> str:
        values = ", ".join(f"{p}={printer._print(value)}" for p, value in self.parameters.items())
        return f"{self.name}({values})"


class WrittenLaw(Law):
    """A law written out: `WrittenLaw("mu", a*exp(b*x))` or `WrittenLaw("l", (1 - x/w)**3)`.

    The age is the symbol named x. A parameter that no condition mentions is taken as positive,
    as above 1 where it is raised to the age in a force, and as below 1 where it is raised to
    the age in l or is a weight p beside 1 - p.
    """

    def __new__(cls, kind: Any, formula: Any, conditions: Iterable[Any] = ()) -> "WrittenLaw":
        if isinstance(kind, Str):
            return sp.Basic.__new__(cls, kind, formula, conditions)
        if kind not in ("mu", "l"):
            raise InputError(f"a law is written as mu = ... or l = ..., not as {kind} = ...")
        formula = exact(formula)
        formula = formula.xreplace({s: AGE for s in formula.free_symbols if s.name == "x"})
        stated = [c for c in conditions if c.free_symbols <= formula.free_symbols]
        domain = sp.Tuple(*stated, *_defaults(kind, formula, stated))
        law = sp.Basic.__new__(cls, Str(kind), _as_function(formula), domain)
        law._require_falling()
        return law

    def with_values(self, values: dict[sp.Symbol, sp.Expr]) -> "WrittenLaw":
        law = self.xreplace(values)
        law._require_falling()
        return law

    @property
    def kind(self) -> str:
        return str(self.args[0].name)

    def formula(self, age: sp.Expr) -> sp.Expr:
        return replace_free(self.args[1].expr, {self.args[1].variables[0]: age})

    @property
    def conditions(self) -> tuple[sp.Rel, ...]:
        return tuple(c for c in self.args[2] if c.free_symbols)

    def _sympystr(self, printer: Any) -> str:
        return f"{self.kind} = {printer._print(self.formula(sp.Symbol('x')))}"


def _as_function(formula: sp.Expr) -> sp.Lambda:
    # A name that no user can write, and that survives pickling as a Dummy would not.
    age = sp.Symbol("age of the law")
    return sp.Lambda(age, formula.xreplace({AGE: age}))


def _defaults(kind: str, formula: sp.Expr, stated: list[sp.Rel]) -> list[sp.Rel]:
    mentioned = set().union(*(condition.free_symbols for condition in stated))
    powers = [power for power in formula.atoms(sp.Pow) if power.exp.has(AGE)]
    exponents = [power.exp for power in powers] + [e.args[0] for e in formula.atoms(sp.exp)]
    defaults = []
    for parameter in sorted(formula.free_symbols - {AGE} - mentioned, key=str):
        own = [power for power in powers if power.base == parameter]
        nested = any(exponent.has(power) for power in own for exponent in exponents)
        if own and (kind == "mu" or nested):
            defaults.append(parameter > 1)
        elif own or 1 - parameter in formula.atoms(sp.Add):
            defaults += [parameter > 0, parameter < 1]
        else:
            defaults.append(parameter > 0)
    return defaults
