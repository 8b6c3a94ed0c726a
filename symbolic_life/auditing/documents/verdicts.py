"""The verdict on one claim of a document: refuted only if no reading of it holds."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.precision import exclusive
from ...algebra.work import at_most
from ...errors import SymbolicLifeError
from ...model.basis import Basis
from ...model.conventions import formula_domain
from ...model.interest import INTEREST_SYMBOLS
from ...model.mortality.base import Unspecified
from ...model.quantities import Quantity
from ...proving.decision import Decision
from ...reading.formulas.building import Link
from ..figures.arithmetic import is_figure
from ..findings import AGREEING, Finding
from ..formulas.approximations import MeasuredError, measured_error
from ..formulas.links import try_link, under_assumptions
from ..formulas.open_ends import OMEGA
from ..formulas.usual import Assumption
from . import doubts
from .arithmetic import judge_arithmetic
from .claims import Claim
from .readings import limited_by, other_readings, special_cases, with_functions
from .repairs import as_written, repairs_for

_WORK_OF_A_MEASUREMENT = 20_000
_INTEREST = set(INTEREST_SYMBOLS.values())


@dataclass(frozen=True)
class _Trial:
    """The verdict on one basis. `under` names that, unless it is the document's own."""

    basis: Basis
    decision: Decision
    domain: Domain
    under: str = ""
    assumption: Assumption | None = None

    @property
    def holds(self) -> bool:
        return self.decision.verdict in AGREEING

    @property
    def reason(self) -> str:
        return f"under {self.under}, " * bool(self.under) + self.decision.reason


@exclusive
def judge_claim(claim: Claim) -> Finding:
    try:
        return _judged(claim)
    # SymPy raises errors of its own on some nonsense, which must not end the audit.
    except (
        SymbolicLifeError,
        ArithmeticError,
        LookupError,
        TypeError,
        ValueError,
        RecursionError,
    ) as error:
        return claim.found("undecided", f"it could not be evaluated: {error}")


def _judged(claim: Claim) -> Finding:
    if isinstance(varied := with_functions(claim), str):
        return _excused(claim, varied)
    claim = varied
    link, basis = claim.link, limited_by(claim.context.settings.basis, claim, claim.limits)
    if link.relation == "!=":
        return claim.found("skipped", "it says only that two things may differ")
    if link.relation in ("=", "≈") and (figure := _as_figure(claim, basis)):
        return figure
    has_figure = any(is_figure(side) and side not in ("0", "1") for side in claim.sides)
    if has_figure and link.relation in ("=", "≈") and claim.both.has(Quantity):
        return _excused(claim, "it rests on figures that the text does not settle")
    if link.relation == "≈":
        return _approximation(claim, basis)
    # A few points tell a new definition from the old, where a proof may be long in failing.
    is_renamed = claim.defines and link.right.has(Quantity)
    if is_renamed and (error := _measured(link, basis)) and error.failing:
        return _excused(claim, "")
    trials = list(_trials(claim, basis))
    if trials[-1].holds:
        return _confirmed(claim, trials)
    if claim.defines:
        may_follow = link.left.has(Quantity) and link.right in (0, 1)
        return (may_follow and _in_a_case(claim, trials[0])) or _excused(claim, "")
    counted = _counted(claim, trials)
    for words, other, narrower in (
        other_readings(claim, counted.basis) if counted.decision.witness else ()
    ):
        decision = try_link(other, narrower)[0]
        if decision.verdict in AGREEING:
            reason = f"{words}, {decision.reason}"
            found = replace(counted, decision=replace(decision, reason=reason))
            return _confirmed(claim, [found])
    if special := _in_a_case(claim, counted):
        return special
    if claim.is_approximate and link.relation == "=":
        # The word may be about another formula, if this one is nowhere near.
        error = _measured(link, counted.basis, counted.domain)
        if error is None or error.is_below(4):
            return _approximation(claim, basis)
    return _accused(claim, counted, trials)


def _in_a_case(claim: Claim, counted: _Trial) -> Finding | None:
    for case, other, narrower in (
        special_cases(claim, counted.basis) if counted.decision.witness else ()
    ):
        if try_link(other, narrower)[0].verdict in AGREEING:
            under = case if counted.under in case else f"{counted.under} and {case}"
            return claim.found("conditional", f"it holds under {under}", holds_under=under)
    return None


def _excused(claim: Claim, reason: str) -> Finding:
    return claim.found(*(("definition", claim.defines) if claim.defines else ("skipped", reason)))


def _as_figure(claim: Claim, basis: Basis) -> Finding | None:
    """The finding on worked arithmetic; None if it is none, or if it may hold in general."""
    is_closed = not claim.both.free_symbols and not claim.both.has(Quantity)
    is_worked = any(side.is_number and not side.has(Quantity) for side in claim.both)
    if not is_worked or (not is_closed and {"0", "1"} & set(claim.sides)):
        return None
    lawful = claim.context.lawful(basis)
    if (judged := judge_arithmetic(claim, lawful or basis)) is None:
        return None
    finding, is_stale = judged
    given = claim.context.law
    if given and lawful and claim.both.has(Quantity):
        is_stale |= not claim.context.is_settled(given) or doubts.has_several_lives(claim)
    # A short figure such as i = 0.05 is a datum, however near it is to what the others imply.
    is_short = len(re.sub(r"\D", "", claim.sides[1]).lstrip("0")) < 3
    is_bare = isinstance(claim.link.left, sp.Symbol | Quantity)
    if claim.defines and is_bare and is_short and (is_stale or finding.verdict != "exact"):
        return _excused(claim, "")
    if finding.verdict == "exact" or (finding.verdict != "differs" and not is_stale):
        return finding
    is_restated = bool(claim.defines) and claim.link.left in claim.context.data
    if is_stale or is_restated:
        return _excused(claim, "the figures in force may be those of another case")
    doubt = doubts.of_arithmetic(claim)
    return _excused(claim, doubt) if doubt else finding


def _trials(claim: Claim, basis: Basis) -> Iterator[_Trial]:
    """In general, under the law in force, then under each standard assumption, until it holds."""
    link, given = claim.link, claim.context.law
    trial = _Trial(basis, *try_link(link, basis))
    yield trial
    if trial.decision.verdict == "undecided" and not claim.stated and not claim.both.has(OMEGA):
        return  # what is too hard in general is no easier under a guess
    lawful = claim.context.lawful(basis)
    if not trial.holds and given and lawful and claim.both.has(Quantity):
        trial = _Trial(lawful, *try_link(link, lawful), f"the law of line {given.place.line}")
        yield trial
    may_guess = link.relation == "=" and not claim.uses_definitions
    if not trial.holds and not claim.defines and (may_guess or claim.stated):
        for assumption, decision, domain in under_assumptions(link, basis, claim.named):
            yield _Trial(assumption.basis, decision, domain, assumption.words, assumption)


def _counted(claim: Claim, trials: list[_Trial]) -> _Trial:
    """The trial on the basis that the text means: that with most of the formula's letters."""
    stated = [t for t in trials[1:] if t.assumption and t.assumption.name in claim.stated]
    lawful = [t for t in trials[1:] if not t.assumption]
    candidates = [*stated, *lawful, trials[0]]
    given = claim.context.law
    if lawful and given and (given.passage == claim.context.passage or not stated):
        candidates = [*lawful, *candidates]
    is_closed = not all(side.has(Quantity) for side in claim.both)

    def fit(trial: _Trial) -> tuple[int, bool]:
        letters = trial.basis.symbols & claim.both.free_symbols
        return len(letters), is_closed and not trial.basis.mortality.is_unspecified

    return max(candidates, key=fit)


def _confirmed(claim: Claim, trials: list[_Trial]) -> Finding:
    trial = trials[-1]
    if trial.assumption is None:
        return claim.found(trial.decision.verdict, trial.reason, holds_under=trial.under or None)
    assumption, is_named = trial.assumption, trial.assumption.name in claim.named
    if len(trials) > 1 and not is_named and not claim.defines:
        counted = _counted(claim, trials[:-1])
        # A slip often makes a formula that happens to hold in some special case.
        has_letters = (assumption.basis.symbols - _INTEREST) & claim.both.free_symbols
        is_far_fetched = not assumption.is_between_ages and not has_letters
        if is_far_fetched or counted.assumption:
            finding = _accused(claim, counted, trials[:-1])
            if finding.verdict == "refuted" and (finding.repairs or not is_far_fetched):
                said = f"{finding.explanation}. As it stands it needs {assumption.words}"
                return replace(finding, explanation=said, holds_under=assumption.words)
    said = f"it holds under {assumption.words}" + ", which the text does not name" * (not is_named)
    if narrowed := re.match(r"(.*), (?:an exact|holds )", trial.decision.reason):
        said += f"; {narrowed[1]}"
    return claim.found("conditional", said, holds_under=assumption.words)


def _measured(
    link: Link, basis: Basis, domain: Domain | None = None, style: str = "typical"
) -> MeasuredError | None:
    if style == "typical" and basis.mortality.is_unspecified and basis.mortality.fractional:
        basis = basis.changed(mortality=Unspecified())  # the tables that stand in are too short
    basis = basis.for_lives_in(sp.Tuple(link.left, link.right))
    with suppress(SymbolicLifeError), at_most(_WORK_OF_A_MEASUREMENT):
        return measured_error(
            link, basis, domain or formula_domain([link.left, link.right], basis), style
        )
    return None


def _approximation(claim: Claim, basis: Basis) -> Finding:
    exact = replace(claim.link, relation="=")
    if claim.link.relation == "≈" and (found := try_link(exact, basis)[0]).verdict == "proved":
        return claim.found("proved", f"the two sides are exactly equal: {found.reason}")
    if reason := doubts.of_a_measurement(claim, basis):
        return claim.found("skipped", reason)
    trials = under_assumptions(exact, basis, claim.named)
    holding = [(one, domain) for one, found, domain in trials if found.verdict in AGREEING]
    under, domain = next(((a.words, d) for a, d in holding if a.is_between_ages), (None, None))
    error = _measured(exact, basis, domain)
    said = str(error or "its error could not be measured") + f". It is exact under {under}" * bool(
        under
    )
    at, size = (
        (error.worst.sample.described(), error.worst.error_sizes()[0]) if error else ({}, None)
    )
    return claim.found("approximation", said, at=at, computed=size, holds_under=under)


def _accused(claim: Claim, counted: _Trial, trials: list[_Trial]) -> Finding:
    """`refuted`, unless something suggests that the fault is in the reading."""
    link, basis, witness = claim.link, counted.basis, counted.decision.witness
    if reason := doubts.of_the_formula(claim, basis):
        return claim.found("skipped", reason)
    given = claim.context.law
    if given and basis.mortality == given.law:
        is_in_doubt = not basis.mortality.free_symbols and not claim.context.is_settled(given)
        if is_in_doubt or doubts.has_several_lives(claim):
            return claim.found("skipped", "the law in force may be that of another life or case")
    letters = basis.symbols & claim.both.free_symbols
    allowed = [t for t in trials if t.assumption and t.assumption.name in claim.named]
    allowed = [trial for trial in allowed if letters <= trial.basis.symbols]
    if witness is None or any(trial.decision.verdict != "refuted" for trial in allowed):
        undecided = next(t for t in (counted, *allowed) if t.decision.verdict != "refuted")
        return claim.found("undecided", undecided.reason)
    error = _measured(link, basis, counted.domain)
    is_on_tables = error is None or basis.mortality.fractional
    tried = _measured(link, basis, counted.domain, "plain") if is_on_tables else error
    # Within a year of age many points have the time 0 or 1, at which too much is true.
    is_mostly_false = tried and 4 * tried.failing >= tried.points * (2 if is_on_tables else 3)
    if not is_mostly_false and not witness.diverges_on_one_side:
        return claim.found("skipped", "it fails only in some cases, which the text may not mean")
    repairs = repairs_for(claim, basis, counted.decision, counted.domain)
    # Half a year's interest is the usual way to move a payment to the middle of the year.
    powers = (power.exp.as_coeff_Add()[0] for power in claim.both.atoms(sp.Pow))
    is_usual = not repairs or any(exponent.q == 2 for exponent in powers if exponent.is_Rational)
    if error and link.relation == "=" and error.is_below(20 if is_usual else 1000):
        return claim.found("skipped", f"it may be meant as an approximation: {error}")
    if not repairs and (
        error is None or claim.is_approximate or doubts.needs_a_repair(claim, basis)
    ):
        return claim.found(
            "skipped", "it fails, but no slip explains it: it may mean something else"
        )
    remarks = [f"It holds with '{repair.new}' for '{repair.old}'" for repair in repairs[:1]]
    return claim.found(
        "refuted",
        ". ".join([counted.reason, *remarks]),
        at=witness.sample.described(),
        computed=" against ".join(witness.sides()),
        repairs=tuple(as_written(claim, repair) for repair in repairs),
    )
