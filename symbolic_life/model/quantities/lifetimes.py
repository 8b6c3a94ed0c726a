"""Random lifetimes, and the mean, variance, chances and quantiles of any function of them.

Within one `mean`, equal ages are one life and unlike ages are independent lives.
"""

from collections.abc import Iterator
from itertools import combinations, count, islice
from typing import Any

import sympy as sp

from ...algebra.cases import switch_of
from ...algebra.derivatives import slope
from ...algebra.functions import decided, depends, free_parts, linear_in, replace_free
from ...algebra.numbers import exact
from ...algebra.regularity import is_smooth
from ...algebra.roots import FirstZero
from ...errors import EvaluationError, InputError
from ...hooks import plain
from ..mortality.law import NamedLaw
from ..mortality.life_table import LifeTable
from ..statuses import age_of, joint, last, life, lives
from .benefit import Benefit, with_signs_of_quantities
from .distribution import Lifetimes, expected, steps_of, with_groups
from .quantiles import time_to_level
from .quantity import Quantity, Setting

oo = sp.oo


class Lifetime(Quantity):
    """A random variable. It has a mean and chances, but no value."""

    is_never_negative = True

    def of_time(self, time: sp.Expr) -> sp.Expr:
        """Its value where its status fails at this time."""
        return time

    def definition(self, setting: Setting) -> sp.Expr:
        raise EvaluationError(
            "a lifetime is random: ask for its mean, variance, probability or quantile"
        )


class lifetime(Lifetime):
    """T_x: the time until the status fails."""

    letter = "T"


class curtate_lifetime(Lifetime):
    """K_x = ⌊T_x⌋: the whole years lived. With `m`, the time lived in whole m-ths of a year."""

    letter = "K"
    signature = {"m": 1}
    whole = ("m",)

    def of_time(self, time: sp.Expr) -> sp.Expr:
        return sp.floor(self["m"] * time, evaluate=False) / self["m"]


def with_variables(parts: Any) -> tuple[Any, Lifetimes]:
    """With a variable for the lifetime of each life, or of the one status that stands in it."""
    found = sorted(parts.atoms(Lifetime), key=sp.default_sort_key)
    statuses = list(dict.fromkeys(one.status for one in found))
    if len(statuses) > 1:
        _require_distinct(statuses)
        statuses = list(dict.fromkeys(one for status in statuses for one in lives(status)))
    times = dict(zip(statuses, _variables(parts), strict=False))

    def time_of(status: sp.Basic) -> sp.Expr:
        if status in times:
            return times[status]
        return (sp.Min if isinstance(status, joint) else sp.Max)(*map(time_of, status.args))

    parts = parts.xreplace({one: one.of_time(time_of(one.status)) for one in found})
    return parts, {time: status for status, time in times.items()}


def _variables(parts: Any) -> Iterator[sp.Symbol]:
    """Names that no user can write, and that no mean within these parts has for its own."""
    taken = {time for inner in parts.atoms(OfLifetimes) for time in inner.lifetimes}
    return (time for k in count(1) if (time := sp.Symbol(f"lifetime {k}")) not in taken)


def _require_distinct(statuses: list[sp.Basic]) -> None:
    """Refuse lifetimes that may be of one life, or of two."""
    singles = list(dict.fromkeys(one for status in statuses for one in lives(status)))
    for status in statuses:
        if len(set(lives(status))) < len(lives(status)):
            raise InputError(f"ambiguous: {plain(status)} has equal lives beside another lifetime")
    for pair in combinations(singles, 2):
        first, second = map(age_of, pair)
        is_alike = len({one.mortality if isinstance(one, life) else None for one in pair}) == 1
        is_from_birth = 0 in (first, second) and (first + second).free_symbols
        if is_alike and (first.free_symbols & second.free_symbols or is_from_birth):
            raise InputError(
                f"ambiguous: are {plain(pair[0])} and {plain(pair[1])} one life at two ages, or "
                "two lives? Write two lives with letters of their own"
            )


def as_lifetimes(parts: Any, lifetimes: Lifetimes) -> Any:
    """The reverse of `with_variables`."""
    random = {time: lifetime(status) for time, status in lifetimes.items()}

    def restored(part: Any) -> Any:
        if part in random or not part.args or not part.free_symbols & random.keys():
            return random.get(part, part)
        arguments = [restored(argument) for argument in part.args]
        ended = sorted((a for a in arguments if isinstance(a, lifetime)), key=sp.default_sort_key)
        if isinstance(part, sp.Min | sp.Max) and len(ended) > 1:
            group = (joint if isinstance(part, sp.Min) else last)(*(a.status for a in ended))
            return part.func(lifetime(group), *set(arguments) - set(ended))
        if isinstance(part, sp.floor) and len(inner := arguments[0].atoms(lifetime)) == 1:
            one = inner.pop()
            if not (m := arguments[0] / one).has(one) and (m.is_Symbol or m.is_Integer and m > 0):
                return m * curtate_lifetime(one.status, m)
        return part.func(*arguments)

    return restored(parts)


class OfLifetimes(Quantity):
    """A number that belongs to the distribution of some lifetimes.

    It holds their statuses, and then its `parts` as a function of their times. So no later change
    of an age can make two lives one.
    """

    parts: tuple[str, ...]
    """The names of its arguments."""

    def __new__(cls, *given: Any, **named: Any) -> Any:
        if given and isinstance(given[-1], sp.Lambda):
            return sp.Expr.__new__(cls, *given)._checked()
        usage = f"{cls.__name__}({', '.join(cls.parts[:-1])}, given=)"
        values = dict(zip(cls.parts, given, strict=False))
        if len(given) > len(cls.parts) or not named.keys() <= set(cls.parts) - values.keys():
            raise InputError(f"these are not the arguments of {usage}")
        values = {"given": sp.true} | values | named
        if missing := [name for name in cls.parts if name not in values]:
            raise InputError(f"{usage} needs {missing[0]}")
        for name, value in values.items():
            values[name] = value = sp.S(value) if isinstance(value, bool) else exact(value)
            is_event = name in ("event", "given")
            if not isinstance(value, sp.logic.boolalg.Boolean if is_event else sp.Expr) or (
                is_event and value.is_Symbol
            ):
                wanted = "a comparison" if is_event else "an expression"
                raise InputError(f"{name} in {usage} must be {wanted}")
        parts, lifetimes = with_variables(sp.Tuple(*map(values.get, cls.parts)))
        if not lifetimes:
            raise InputError(f"{cls.__name__} needs a lifetime(x) or a curtate_lifetime(x) in it")
        function = sp.Lambda(tuple(lifetimes), parts)
        return sp.Expr.__new__(cls, *lifetimes.values(), function)._checked()

    def _checked(self) -> "OfLifetimes":
        return self

    @property
    def statuses(self) -> tuple[Any, ...]:
        return self.args[:-1]

    @property
    def arguments(self) -> dict[str, Any]:
        return {"function": self.args[-1]}

    @property
    def lifetimes(self) -> Lifetimes:
        return dict(zip(self.args[-1].variables, self.statuses, strict=True))

    @property
    def functions(self) -> sp.Tuple:
        """Its parts, in the variables of `lifetimes`."""
        return self.args[-1].expr

    @property
    def written(self) -> dict[str, Any]:
        """Its parts, in lifetimes."""
        return dict(zip(self.parts, as_lifetimes(self.functions, self.lifetimes), strict=True))

    def _cuts(self, are_counted: bool) -> list[sp.Expr]:
        """What a curtate lifetime is compared with; or else, what a complete one is."""
        cuts, whole = [], sp.Dummy()
        for time in self.lifetimes:
            steps = steps_of(self.functions, time) if are_counted else {time: sp.S.One}
            cuts += list(steps.values())
            for part in free_parts(self.functions, sp.Rel, sp.Min, sp.Max):
                for step, m in steps.items():
                    line = linear_in(switch_of(part).xreplace({step: m * whole}), whole)
                    cuts += [-line[1] / line[0]] if line and line[0].is_Rational else []
        return [cut for cut in cuts if not cut.free_symbols & self.lifetimes.keys()]

    @property
    def counts(self) -> list[sp.Expr]:
        return self._cuts(are_counted=True)

    @property
    def times(self) -> list[sp.Expr]:
        return [*self._cuts(are_counted=False), *self.counts]

    def restrictions(self) -> list[Any]:
        steps = (steps_of(self.functions, time) for time in self.lifetimes)
        return [*super().restrictions(), *(m > 0 for each in steps for m in each.values())]

    def expected(self, function: sp.Expr, setting: Setting, event: Any = sp.true) -> sp.Expr:
        """The mean of a function where an event holds, given this quantity's condition."""
        given = self.functions[-1]
        setting = setting.given(*self.restrictions())
        setting = setting.given(
            *with_signs_of_quantities(setting.domain, self.functions).conditions
        )
        whole = expected(function, sp.And(event, given), self.lifetimes, setting)
        if given is sp.true:
            return whole
        return whole / expected(sp.S.One, given, self.lifetimes, setting)

    def like(self, kind: type["OfLifetimes"], *parts: Any) -> sp.Expr:
        """Another kind of quantity, of these functions and under the same condition."""
        functions = sp.Tuple(*parts, self.functions[-1])
        functions, used = with_groups(functions, self.lifetimes)
        if not used:
            return functions[0]
        names = list(islice(_variables(functions), len(used)))
        functions = replace_free(functions, dict(zip(used, names, strict=True)))
        return kind(*used.values(), sp.Lambda(tuple(names), functions))

    def _sympystr(self, printer: Any) -> str:
        *parts, given = self.written.values()
        condition = [] if given is sp.true else [f"given={printer._print(given)}"]
        return f"{type(self).__name__}({', '.join([*map(printer._print, parts), *condition])})"


class mean(OfLifetimes):
    """E[f], for a function f of lifetimes; with `given`, among the lives that meet a condition."""

    parts = ("f", "given")

    def definition(self, setting: Setting) -> sp.Expr:
        return self.expected(self.functions[0], setting)


class variance(OfLifetimes):
    """Var[f] = E[f²] - E[f]²."""

    parts = ("f", "given")
    is_never_negative = True

    def definition(self, setting: Setting) -> sp.Expr:
        function = self.functions[0]
        return self.like(mean, function**2) - self.like(mean, function) ** 2


class covariance(OfLifetimes):
    """Cov[f, g] = E[fg] - E[f] E[g]."""

    parts = ("f", "g", "given")

    def definition(self, setting: Setting) -> sp.Expr:
        f, g, _ = self.functions
        return self.like(mean, f * g) - self.like(mean, f) * self.like(mean, g)


class probability(OfLifetimes):
    """The chance that a comparison holds. Pr[T_x > t] is tp_x."""

    parts = ("event", "given")
    is_never_negative = True

    def definition(self, setting: Setting) -> sp.Expr:
        return self.expected(sp.S.One, setting, self.functions[0])


class quantile(OfLifetimes):
    """The least y with Pr[f ≤ y] ≥ p. So where the distribution jumps past p, it is the jump."""

    parts = ("f", "p", "given")

    def _checked(self) -> OfLifetimes:
        level = self.functions[1]
        if level.free_symbols & self.lifetimes.keys() or sp.false in (level > 0, level < 1):
            raise InputError("the level of a quantile lies between 0 and 1")
        return self

    def restrictions(self) -> list[Any]:
        return [*super().restrictions(), self.functions[1] > 0, self.functions[1] < 1]

    def definition(self, setting: Setting) -> sp.Expr:
        function, level, _ = self.functions
        if (found := self._if_monotone(setting)) is not None:
            return found

        def chance(kind: Any, bound: sp.Expr) -> sp.Expr:
            return self.like(probability, kind(function, bound, evaluate=False))

        # A search never ends at an exact 0, as it must for a benefit that is seldom paid.
        y = setting.variable("yzw")
        is_zero = sp.And(chance(sp.Lt, sp.S.Zero) < level, chance(sp.Le, sp.S.Zero) >= level)
        return sp.Piecewise((0, is_zero), (FirstZero(level - chance(sp.Le, y), y, -oo, oo), True))

    def _if_monotone(self, setting: Setting) -> sp.Expr | None:
        """The function at a quantile of the lifetime, if it is shown to rise or to fall."""
        function, level, given = self.functions
        parts, lifetimes = with_groups(sp.Tuple(function), self.lifetimes)
        if len(lifetimes) != 1 or given is not sp.true:
            return None
        ((time, status),), t = lifetimes.items(), sp.Dummy("t")
        step, m = next(iter(steps_of(parts, time).items()), (time, None))
        smooth = parts[0].xreplace({step: t})
        domain = with_signs_of_quantities(setting.domain, smooth).given(t >= 0)
        if depends(smooth, time) or not is_smooth(smooth, t, domain):
            return None
        signs = domain.signs(slope(smooth, t))
        if signs <= {0, 1}:
            end = time_to_level(status, 1 - level, setting)
            place = (
                end if m is None else decided(sp.Max, decided(sp.ceiling, m * end) - 1, sp.S.Zero)
            )
            return replace_free(smooth, {t: place})
        # Where survival stands still at the level, the last such time would be wanted.
        laws = (getattr(one, "mortality", None) for one in lives(status))
        if signs <= {0, -1} and all(map(_never_stands_still, laws)):
            end = time_to_level(status, level, setting)
            return replace_free(smooth, {t: end if m is None else decided(sp.floor, m * end)})
        return None


def _never_stands_still(mortality: Any) -> bool:
    if isinstance(mortality, LifeTable):
        return all(mortality.q(age) > 0 for age in mortality.ages)
    return isinstance(mortality, NamedLaw)


def present_value(benefit: Any) -> sp.Expr:
    """The random present value of which a benefit is the mean, as a function of its lifetime."""
    if not isinstance(benefit, Benefit):
        raise InputError("present_value takes an annuity or an insurance")

    def ended(status: sp.Basic, m: sp.Expr = oo) -> sp.Expr:
        return lifetime(status) if m is oo else curtate_lifetime(status, m)

    return sp.Add(*(stream.present_value(ended) for stream in benefit.payments()))
