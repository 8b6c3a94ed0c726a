"""International actuarial notation, which needs no declaration.

Every script of a symbol must be used by its meaning; one that is left over is refused.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from ...algebra.functions import plus
from ...errors import InputError
from ...model import quantities as q
from ...model.interest import discount_factor, i
from ...model.mortality.decrements import ALL_CAUSES
from ...model.quantities import NOTATIONS, QUANTITIES
from ...model.statuses import age_of, alone, joint, last, lives
from . import certain
from .causes import cause_over
from .cursor import RINGS
from .nodes import Node, Row, split, unwrapped
from .scope import Glyph, Scope
from .subscripts import Read, Subscript, names_only_terms, read_subscript

_ZERO, _ONE, oo = sp.S.Zero, sp.S.One, sp.oo
_ANNUITIES = {"": "immediate", "ddot": "due", "bar": "continuous"}


@dataclass
class _Symbol:
    """A glyph's scripts with their values. `take` marks a script as understood."""

    letter: str
    accent: str
    below: Subscript
    scripts: dict[str, sp.Expr]
    rate: sp.Expr = i
    is_bar_of_benefit: bool = False
    taken: set[str] = field(default_factory=set)

    def take(self, name: str, default: Any) -> Any:
        self.taken.add(name)
        return self.scripts.get(name, default)

    def lives(self) -> sp.Basic:
        if not self.below.lives:
            raise InputError(f"{self.letter} needs a life in its subscript")
        return self.below.status

    def term(self) -> sp.Expr:
        """Under an angle, or in the older way as a prescript."""
        if self.below.has_term:
            self.taken.add("angle")
            return self.below.term
        return self.take("length", oo)

    def rate_of_moment(self) -> sp.Expr:
        moment = self.take("moment", _ONE)
        return self.rate if moment == 1 else (1 + self.rate) ** moment - 1

    def frequency(self) -> sp.Expr:
        return oo if self.accent == "bar" else self.take("m", _ONE)

    def left_over(self) -> list[str]:
        present = {
            "the angle": self.below.has_term and "angle" not in self.taken,
            "the numeral": self.below.is_ranked and "rank" not in self.taken,
            "the stroke": self.below.after is not None and "after" not in self.taken,
            "the long bar": self.below.is_guaranteed and "guarantee" not in self.taken,
        }
        words = {"m": "the superscript in brackets", "moment": "the raised prescript"}
        unused = (words.get(name, "the prescript") for name in self.scripts.keys() - self.taken)
        return sorted({*unused, *(word for word, is_left in present.items() if is_left)})


def _by_notation(s: _Symbol) -> sp.Expr:
    """The quantity that has this letter, with each script in its usual meaning."""
    kind, given = NOTATIONS[s.letter, s.accent], {"i": s.rate, "t": _ONE}
    places = {"defer": "defer", "m": "m", "moment": "moment"}
    if kind.notation and kind.notation.time != "n":
        places[kind.notation.time] = "length"
    for name, script in places.items():
        if name in kind.signature and script in s.scripts:
            given[name] = s.take(script, None)
    if "n" in kind.signature and (term := s.term()) is not oo:
        given["n"] = term
    found = kind(s.lives(), **{name: given[name] for name in given.keys() & kind.signature.keys()})
    stream = found.only if isinstance(found, q.Benefit) else None
    if stream and stream.event == "failure" and _cover(s) in ("survival", "order"):
        s.taken.discard("rank")
    return found


def _annuity(s: _Symbol) -> sp.Expr:
    rate, defer, term = s.rate_of_moment(), s.take("defer", _ZERO), s.term()
    m = s.frequency()
    for_certain = discount_factor(rate) ** defer * certain.level(s.accent, term, m, rate)
    if not s.below.lives:
        return for_certain
    if len(s.below.members) == 1 and names_only_terms(s.lives()):
        raise InputError(
            f"ambiguous: is {s.lives()} a term certain or an age? "
            "Write a term as \\overline{n}|, and a life with x, y or z"
        )
    kind = QUANTITIES[f"annuity_{_ANNUITIES[s.accent]}"]
    named = {"i": rate} if s.accent == "bar" else {"i": rate, "m": m}
    if s.below.is_guaranteed and defer == 0:
        s.taken.add("guarantee")
        return for_certain + kind(s.lives(), defer=term, **named)
    value = kind(s.lives(), term, defer, **named)
    s.taken.add("after")
    if s.below.after is None:
        return value
    return value - kind(joint(s.below.after, s.lives()), term, defer, **named)


def _accumulated(present_value: Callable[[_Symbol], sp.Expr]) -> Callable[[_Symbol], sp.Expr]:
    def meaning(s: _Symbol) -> sp.Expr:
        if s.below.term is oo or s.scripts.keys() - {"m"} or s.below.after is not None:
            raise InputError(f"{s.letter} needs a term under an angle, and takes no prescript")
        if s.below.lives:
            return present_value(s) / q.pure_endowment(s.lives(), s.below.term, s.rate)
        return present_value(s) * (1 + s.rate) ** s.below.term

    return meaning


def _cover(s: _Symbol) -> str:
    """What an insurance pays for: "death", "survival" or "either" within its term, or "order"."""
    ranked = [member for member in s.below.members if member.rank]
    if not ranked:
        return "either" if s.below.has_term else "death"
    s.taken.add("rank")
    if len(ranked) == 1 and ranked[0].rank == 1 and s.below.has_term:
        if ranked[0].is_term:
            return "survival"
        if len(s.below.lives) == 1:
            return "death"
    if len(s.below.lives) < 2 or any(member.is_term for member in ranked):
        raise InputError("a numeral needs a second life or a term, as in A^1_{x:\\overline{n}|}")
    return "order"


def _insurance(s: _Symbol) -> sp.Expr:
    cover, x, term, defer = _cover(s), s.lives(), s.term(), s.take("defer", _ZERO)
    moment, rate = s.take("moment", _ONE), s.rate_of_moment()
    on_survival = q.pure_endowment(x, plus(defer, term), rate)
    if cover == "survival":
        return on_survival
    m = s.frequency()
    if cover == "order":
        return _contingent(s, term, defer, moment, s.rate, m)
    if cover == "either" and defer == 0:
        return q.endowment_continuous(x, term, rate) if m is oo else q.endowment(x, term, rate, m)
    on_death = q.insurance_continuous(x, term, defer, moment, s.rate)
    on_death = on_death if m is oo else q.insurance(x, term, defer, moment, s.rate, m)
    return on_death + (on_survival if cover == "either" else 0)


def _contingent(s: _Symbol, *arguments: sp.Expr) -> sp.Expr:
    """An insurance on the numbered life's death, if it has its place among the deaths."""
    ranked = [member for member in s.below.lives if member.rank]
    others = [member.value for member in s.below.lives if not member.rank]
    if len(ranked) != 1 or ranked[0].rank not in (1, len(others) + 1):
        raise InputError("only the first or the last place in an order of deaths is read here")
    if ranked[0].rank == 1:
        return q.first_death_insurance(ranked[0].value, joint(*others), *arguments)
    return q.second_death_insurance(ranked[0].value, last(*others), *arguments)


def _death(s: _Symbol) -> sp.Expr:
    x, defer, length = s.lives(), s.take("defer", _ZERO), s.take("length", _ONE)
    if not s.below.is_ranked:
        if defer == 0:
            return q.death(x, length)
        return q.survival(x, defer) - q.survival(x, plus(defer, length))
    _cover(s)
    members = sorted(s.below.lives, key=lambda member: member.rank or len(s.below.lives))
    ranks = [member.rank for member in members if member.rank]
    if length is oo and defer == 0 and ranks == [1]:
        return q.dies_first(*(member.value for member in members))
    if length is oo and defer == 0 and ranks[: len(members) - 1] == [*range(1, len(members))]:
        return q.order(*(member.value for member in members))
    return _contingent(s, length, defer, _ONE, _ZERO, oo)


def _contract(s: _Symbol) -> dict[str, Any]:
    """The arguments that a premium and its reserve share."""
    cover, s.taken = _cover(s), s.taken | {"angle"}
    if cover == "order":
        raise InputError("a premium or a reserve for an order of deaths is not read")
    given = {"n": s.below.term, "i": s.rate, "m": s.frequency()}
    if cover == "survival":
        return given | {"benefit": q.pure_endowment}
    if s.is_bar_of_benefit:
        is_endowment = cover == "either"
        return given | {
            "benefit": q.endowment_continuous if is_endowment else q.insurance_continuous
        }
    return given | ({"benefit": q.insurance} if s.below.is_ranked else {})


def _premium(s: _Symbol) -> sp.Expr:
    return q.premium(s.lives(), pay=s.take("length", oo), **_contract(s))


def _reserve(s: _Symbol) -> sp.Expr:
    time = s.take("length", None)
    if time is None:
        raise InputError("a reserve needs its time, as in {}_tV_x")
    return q.reserve(s.lives(), time, pay=s.take("moment", oo), **_contract(s))


def _pure_endowment(s: _Symbol) -> sp.Expr:
    term = s.term()
    if term is oo:
        raise InputError("a pure endowment needs its term, as in {}_nE_x")
    return q.pure_endowment(s.lives(), term, s.rate_of_moment())


def _force(s: _Symbol) -> sp.Expr:
    if s.lives().has(last) and any(not age_of(one).is_Atom for one in lives(s.lives())):
        raise InputError(
            "ambiguous: the force of a last survivor now, with all its lives alive, or some "
            "years on, when one may have died; write the second as a derivative of its survival"
        )
    return q.force(s.lives())


def _years_lived(s: _Symbol) -> sp.Expr:
    length = oo if s.letter == "T" else s.take("length", _ONE)
    return q.survivors(s.lives()) * q.expectation(s.lives(), length)


def _central_rate(s: _Symbol) -> sp.Expr:
    length = s.take("length", _ONE)
    return q.death(s.lives(), length) / q.expectation(s.lives(), length)


def _continuous_commutation(s: _Symbol) -> sp.Expr:
    kind = q.annuity_continuous if s.letter in "DN" else q.insurance_continuous
    years = _ONE if s.letter in "DC" else oo
    return q.commutation_D(s.lives(), i=s.rate) * kind(s.lives(), years, i=s.rate)


def _varying_annuity(s: _Symbol) -> sp.Expr:
    term, rises, m = s.term(), s.letter[0] in "IĪ", s.frequency()
    if term is oo and not rises:
        raise InputError("a decreasing annuity needs a term")
    if s.letter[0] == "Ī":
        return _by_notation(s) if s.below.lives else certain.rising_steadily(term, s.rate)
    if not s.below.lives:
        return certain.stepped(s.accent, term, m, s.rate, rises=rises)
    kind = _ANNUITIES[s.accent] if s.accent != "bar" else "due"
    rising = QUANTITIES[f"increasing_annuity_{kind}"](s.lives(), term, i=s.rate, m=m)
    level = QUANTITIES[f"annuity_{kind}"](s.lives(), term, i=s.rate, m=m)
    return rising if rises else (term + 1) * level - rising


def _varying_insurance(s: _Symbol) -> sp.Expr:
    cover, x, term = _cover(s), s.lives(), s.term()
    if cover in ("survival", "order") or (s.letter == "DA" and (cover != "death" or term is oo)):
        raise InputError("this varying insurance is not read: write it as a sum")
    if s.letter == "ĪA":
        on_death = q.increasing_insurance_continuous(x, term, s.rate)
    else:
        on_death = NOTATIONS[s.letter, ""](x, term, s.rate, s.frequency())
    at_the_end = cover == "either" and term is not oo
    return on_death + (term * q.pure_endowment(x, term, s.rate) if at_the_end else 0)


def _falling_steadily(s: _Symbol) -> sp.Expr:
    """(D̄ā) and (D̄Ā): the level benefit times its term, less the one that rises."""
    if s.term() is oo or (s.letter == "ḎA" and _cover(s) != "death"):
        raise InputError("a decreasing benefit needs a term, and pays nothing at its end")
    level = _insurance(s) if s.letter == "ḎA" else _annuity(s)
    rising = _MEANINGS["Ī" + s.letter[1], "bar"](replace(s, letter="Ī" + s.letter[1]))
    return s.term() * level - rising


# Where one letter stands for several quantities, or for an expression in them.
_MEANINGS: dict[tuple[str, str], Callable[[_Symbol], sp.Expr]] = {
    ("q", ""): _death,
    ("mu", ""): _force,
    ("m", ""): _central_rate,
    ("L", ""): _years_lived,
    ("T", ""): _years_lived,
    ("E", ""): _pure_endowment,
    **{("a", accent): _annuity for accent in _ANNUITIES},
    **{("s", accent): _accumulated(_annuity) for accent in _ANNUITIES},
    **{("A", accent): _insurance for accent in ("", "bar")},
    **{("P", accent): _premium for accent in ("", "bar")},
    **{("V", accent): _reserve for accent in ("", "bar")},
    **{(letter, "bar"): _continuous_commutation for letter in "DNCM"},
    **{(f"{way}a", accent): _varying_annuity for way in "ID" for accent in _ANNUITIES},
    **{(f"{w}s", accent): _accumulated(_varying_annuity) for w in "ID" for accent in ("", "ddot")},
    ("Īa", "bar"): _varying_annuity,
    **{(f"{way}A", accent): _varying_insurance for way in "ID" for accent in ("", "bar")},
    ("ĪA", "bar"): _varying_insurance,
    **{(letters, "bar"): _falling_steadily for letters in ("Ḏa", "ḎA")},
}


def is_standard(glyph: Glyph) -> bool:
    """Whether the glyph belongs to the standard notation, be its scripts right or wrong."""
    if not glyph.below or (glyph.letter, glyph.accent) not in _MEANINGS.keys() | NOTATIONS.keys():
        return False
    has_angle = any(node.kind == "macro" or node.is_mark("|") for node in unwrapped(glyph.below))
    if glyph.letter in ("E", "V"):
        return bool(glyph.before_below) or (glyph.letter == "E" and has_angle)
    return glyph.letter != "s" or has_angle


def is_numbered_constant(glyph: Glyph) -> bool:
    """C_1 or m_2 is more often a constant than a column at that age."""
    is_digit = len(glyph.below) == 1 and glyph.below[0].kind == "digit"
    return is_digit and glyph.letter in "DNSCMRLTm" and glyph.name is not None


def read_actuarial(
    glyph: Glyph,
    read: Read,
    scope: Scope,
    rate: sp.Expr | None = None,
    benefit: Glyph | None = None,
    source: Callable[[], str] = str,
) -> tuple[sp.Expr, Row]:
    """The quantity that a standard glyph stands for, and what is left above it as a power.

    `benefit` is the insurance in the brackets of P(Ā_x) or tV(Ā_x).
    """
    if glyph.letter == "e" and not glyph.accent and unwrapped(glyph.above) in RINGS:
        glyph = replace(glyph, accent="mathring", above=())
    if benefit is not None:
        glyph = replace(glyph, below=benefit.below, above=benefit.above + glyph.above)
    elif glyph.letter in "PV" and glyph.accent:
        raise InputError(
            f"ambiguous: is the benefit paid at death or at the year's end? "
            f"Write \\bar {glyph.letter}(\\bar A_x) or \\bar {glyph.letter}(A_x)"
        )
    cause, is_alone, above = cause_over(glyph, scope, source)
    below = read_subscript(glyph.below, read)
    below, scripts, power = _upper_scripts(replace(glyph, above=above), below, read)
    scripts |= _prescripts(glyph, read)
    below = below.ultimate() if scope.has_select_ages else below
    below = below.each_life(lambda one: alone(one, cause)) if is_alone else below
    given = [value for value in (below.rate, rate) if value is not None]
    if len(given) > 1:
        raise InputError("this symbol has two rates of interest")
    is_bar = benefit is not None and benefit.accent == "bar"
    symbol = _Symbol(glyph.letter, glyph.accent, below, scripts, given[0] if given else i, is_bar)
    value = _MEANINGS.get((glyph.letter, glyph.accent), _by_notation)(symbol)
    if cause not in (None, ALL_CAUSES) and not is_alone:
        value = _by_cause(value, symbol, str(cause))
    if left_over := symbol.left_over():
        raise InputError(
            f"{left_over[0]} has no standard meaning on {glyph.letter} here: define the notation"
        )
    return value, power


def _by_cause(value: sp.Expr, s: _Symbol, cause: str) -> sp.Expr:
    """What the symbol means when only the decrements by one cause count."""
    if s.letter == "l":
        return q.deaths(s.lives(), oo, cause)
    if s.letter == "q" and not s.below.is_ranked:
        defer, length = s.take("defer", _ZERO), s.take("length", _ONE)
        before = q.death(s.lives(), defer, cause) if defer != 0 else 0
        return q.death(s.lives(), plus(defer, length), cause) - before
    counted = {one for one in value.atoms(q.Quantity) if "cause" in one.signature}
    if not counted or (s.letter != "m" and not isinstance(value, q.Quantity)):
        raise InputError(f"{s.letter} has no meaning for one cause among others")
    return value.xreplace({one: one.changed(cause=cause) for one in counted})


def _prescripts(glyph: Glyph, read: Read) -> dict[str, sp.Expr]:
    *deferment, length = split(unwrapped(glyph.before_below), "|")
    if len(deferment) > 1 or (deferment and not deferment[0] and not length):
        raise InputError("a prescript is written n, m| or m|n")
    rows = {"defer": deferment[0] if deferment else (), "length": length}
    return {name: read(row) for name, row in {**rows, "moment": glyph.before_above}.items() if row}


def _upper_scripts(
    glyph: Glyph, below: Subscript, read: Read
) -> tuple[Subscript, dict[str, sp.Expr], Row]:
    """The subscript with the numeral that stands over it, the frequency, and the power."""
    above, scripts = unwrapped(glyph.above), {}
    brackets = [node for node in above if node.kind == "bracket"]
    rest = tuple(node for node in above if node.kind != "bracket")
    indent = rest[0].text if rest and rest[0].kind == "indent" else None
    is_numeral = rest[bool(indent) :] == (Node("digit", "1"),)
    if len(brackets) == 1 and (is_numeral or not rest):
        if brackets[0].text != "(":
            raise InputError("only a frequency such as (m) is read in brackets over this symbol")
        scripts["m"], above = read(brackets[0].rows[0]), rest
        if scripts["m"].is_number and not (scripts["m"].is_Integer and scripts["m"] > 0):
            raise InputError("payments are made a whole number of times a year")
        if scripts["m"] == 1 and glyph.letter in "APV":
            raise InputError("ambiguous: once a year, or the first of several decrements")
    if is_numeral:
        is_clear = indent is None or (indent == "wide" and len(below.members) == 2)
        if not is_clear or below.is_ranked or len(below.lives) > 1 and below.has_term:
            raise InputError(
                "ambiguous: which life or term is the 1 over? A term insurance is "
                "A_{\\overset{1}{x}:\\overline{n}|}, a pure endowment "
                "A_{x:\\overset{1}{\\overline{n}|}} for a pure endowment"
            )
        return below.ranking(1 if indent else 0), scripts, ()
    if glyph.letter in "qA" and len(below.lives) > 1 and above == (Node("digit", "2"),):
        raise InputError("ambiguous: a square, or the second death (\\overset{2}{x}y)")
    return below, scripts, above
