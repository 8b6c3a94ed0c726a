"""A chain of checked steps from one side of a relation to the other."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace
from itertools import combinations, islice, pairwise, product

import sympy as sp

from ...algebra.domain import Domain
from ...algebra.functions import peel, replace_free
from ...algebra.precision import precision
from ...algebra.tidy import simplest
from ...errors import SymbolicLifeError
from ...model.basis import Basis
from ...model.interest import INTEREST_SYMBOLS
from ...model.mortality.law import Law
from ...model.quantities import (
    Benefit,
    Quantity,
    death,
    pure_endowment,
    survival,
    survivors,
    with_signs_of_quantities,
)
from ...proving.proof import proves
from ...proving.steps import Context, Rewrite, Words
from ..derivation import Derivation
from ..rules.definitions import as_survivors, define
from ..strategy.identities import by_fractional_ages
from ..strategy.planning import mortalities_of, to_closed_form
from ..strategy.textbook import size
from .citations import ANY_RANK, rank
from .fingerprints import FACTS, SEEN_THROUGH, Fingerprints
from .moves import Move, Moves
from .search import BY_EYE, MOST_STEPS, Line, Search

NO_READABLE_PROOF = "normal_form"
"""The rule of a step that is only checked."""
_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠"}
_MOST_TRIES = 5
_LINES_FOR_A_BOUND = 30
_Step = tuple[str, Rewrite, tuple[Move, ...]]


def show(
    derivation: Derivation, relation: str, goal: sp.Expr, full: bool = False, below: int = ANY_RANK
) -> Derivation:
    """The derivation carried on to the goal. With `full`, each identity cited is shown too."""
    if derivation.result == goal and relation == "=":
        return derivation.with_step("definition", Rewrite(goal, Words("by definition")))
    with precision(160):
        for steps in islice(_chains(derivation, relation, goal, below), _MOST_TRIES):
            if (shown := _checked(derivation, steps)) is not None:
                cited = [move for _, _, moves in steps for move in moves if move.is_citation]
                return _with_lemmas(shown, cited) if full else shown
    reason = Words("by the checker alone: no readable proof was found")
    return derivation.with_step(
        NO_READABLE_PROOF, Rewrite(goal, reason, _SIGNS.get(relation, relation))
    )


def _checked(derivation: Derivation, steps: list[_Step]) -> Derivation | None:
    for rule, rewrite, _ in steps:
        try:
            derivation = derivation.with_step(rule, rewrite)
        except SymbolicLifeError:
            return None
        if derivation.steps[-1].status != "proved":
            return None
    return derivation


def _with_lemmas(derivation: Derivation, cited: list[Move]) -> Derivation:
    extended = copy(derivation)
    for move in {(move.part, move.rewrite.expression): move for move in cited}.values():
        start = Derivation(
            move.part, derivation.basis, title=str(move.rewrite.reason).removeprefix("by ")
        )
        start.context = Context(start.basis, _about(move, derivation.domain))
        lemma = show(start, "=", move.rewrite.expression, True, rank(move.rewrite.reason))
        extended.lemmas += (lemma,)
    return extended


def _about(move: Move, stated: Domain) -> Domain:
    """The domain of the part, without what was only deduced for the letters of interest."""
    interest = set(INTEREST_SYMBOLS.values())
    own = (
        c for c in move.domain.conditions if c in stated.conditions or not c.free_symbols & interest
    )
    return replace(move.domain, conditions=tuple(own))


def _chains(
    derivation: Derivation, relation: str, goal: sp.Expr, below: int
) -> Iterator[list[_Step]]:
    basis, sides = derivation.basis, sp.Tuple(derivation.result, goal)

    def search(below: int) -> Search:
        return Search(Moves(sides, derivation.context, below), Fingerprints(basis))

    if relation != "=":
        yield from _bounds(search(below), relation, derivation)
        return
    has_law = any(isinstance(mortality, Law) for mortality in mortalities_of(sides, basis))
    if has_law and not proves(sides[0], "=", goal, Basis(None, basis.rate), derivation.domain):
        yield from _by_plan(derivation, goal, to_closed_form)
    elif basis.mortality.fractional and any(
        stream.per_year != 1 for one in sides[0].atoms(Benefit) for stream in one.payments()
    ):
        yield from _by_plan(derivation, goal, by_fractional_ages)
    for left, right in search(below).meetings():
        steps = _joined(left, _closing(left.expression, right.expression, basis), right)
        taken = [move for _, _, moves in steps for move in moves]
        if len(taken) == 1 and taken[0].is_citation:
            # To cite an identity is no proof of that identity.
            for first, second in islice(search(rank(taken[0].rewrite.reason)).meetings(), 2):
                yield _joined(first, _closing(first.expression, second.expression, basis), second)
        if len(left.path) + len(right.path) == 2:
            yield from _spelled_out(derivation, goal)
        yield steps


def _joined(left: Line, middle: list[_Step], right: Line) -> list[_Step]:
    def step(line: Line, result: sp.Expr) -> _Step:
        first = line.moves[0]
        lemmas = tuple(lemma for move in line.moves for lemma in move.rewrite.lemmas)
        lemmas = lemmas if result == line.expression else ()  # a witness points one way
        reason = Words("by definition") if first.rule == "recognise" else first.rewrite.reason
        rule = "definition" if first.rule == "recognise" else first.rule
        return rule, Rewrite(result, reason, lemmas=lemmas), line.moves

    forward = [step(line, line.expression) for line in left.path[1:]]
    backward = [step(line, before.expression) for before, line in pairwise(right.path)][::-1]
    return [*_merged(forward), *middle, *_merged(backward)]


def _merged(steps: list[_Step]) -> list[_Step]:
    """Each run of steps that have one reason, as one step."""
    merged: list[_Step] = []
    for rule, rewrite, moves in steps:
        is_run = merged and merged[-1][1].reason == rewrite.reason and rule != "split"
        is_run = is_run and not (rewrite.lemmas or merged[-1][1].lemmas)
        merged.append((rule, rewrite, (merged.pop()[2] if is_run else ()) + moves))
    return merged


def _closing(left: sp.Expr, right: sp.Expr, basis: Basis) -> list[_Step]:
    """The step between two lines that have one fingerprint, named by what it needs."""
    if left == right:
        return []
    subsets = (facts for count in range(len(FACTS) + 1) for facts in combinations(FACTS, count))
    prints = (Fingerprints(basis, facts) for facts in subsets)
    facts = next((p.facts for p in prints if p.of(left) == p.of(right)), frozenset(FACTS))
    x, t = sp.symbols("x t")
    both, phrases, shown = sp.Tuple(left, right), [], []
    for fact, identity in (
        ("endowment", sp.Eq(pure_endowment(x, t), INTEREST_SYMBOLS["v"] ** t * survival(x, t))),
        ("death", sp.Eq(death(x, t), 1 - survival(x, t))),
        ("survival" * both.has(survivors), sp.Eq(survival(x, t), survivors(x + t) / survivors(x))),
    ):
        phrases += ["{}"] * (fact in facts)
        shown += [identity] * (fact in facts)
    phrases = [f"since {' and '.join(phrases)}"] if phrases else []
    if "survival" in facts and not both.has(survivors):
        phrases.append("by the product rule for survival")
    phrases += ["term by term"] * ("linearity" in facts)
    if not phrases and (letters := _interest_letters(left, right)):
        phrases, shown = [f"by algebra, with {' and '.join(['{}'] * len(letters))}"], letters
    rule = "algebra" if not facts - {"linearity"} else "survival"
    return [(rule, Rewrite(right, Words(", and ".join(phrases) or "by algebra", *shown)), ())]


def _interest_letters(left: sp.Expr, right: sp.Expr) -> list[sp.Eq]:
    i, v, d, delta = INTEREST_SYMBOLS.values()
    letters = (left.free_symbols | right.free_symbols) & {i, v, d, delta}
    if len(letters) < 2 or sp.cancel(sp.together(left - right)) == 0:
        return []
    known = {v: 1 / (1 + i), d: i / (1 + i), delta: sp.log(1 + i)}
    known = known if i in letters else {d: 1 - v, delta: -sp.log(v)}
    return [sp.Eq(letter, known[letter]) for letter in known if letter in letters]


def _spelled_out(derivation: Derivation, goal: sp.Expr) -> Iterator[list[_Step]]:
    """Where all that is to be shown is a rule for survival, the survivors show it."""
    sides = [derivation.result, goal]
    if not sp.Tuple(*sides).has(*SEEN_THROUGH[:3]):
        return
    lines = [Line(side) for side in sides]
    for rule in (define((pure_endowment, death)), as_survivors):
        plain = Fingerprints(derivation.basis, ["linearity"])
        for k in (0, 1):
            if plain.of(lines[0].expression) == plain.of(lines[1].expression):
                break
            if (rewrite := rule.apply(lines[k].expression, derivation.context)) is not None:
                move = Move(lines[k].expression, derivation.domain, rule.name, rewrite)
                lines[k] = Line(rewrite.expression, 0, lines[k], (move,))
    yield _joined(
        lines[0], _closing(lines[0].expression, lines[1].expression, derivation.basis), lines[1]
    )


def _by_plan(
    derivation: Derivation, goal: sp.Expr, plan: Callable[[Derivation], Derivation]
) -> Iterator[list[_Step]]:
    """Under a law, or between whole ages, each side as `derive` works it out."""
    ends = []
    for side in (derivation.result, goal):
        own = Derivation(side, derivation.basis)
        own.context = Context(own.basis, derivation.domain)
        ends.append(plan(own).condensed() if side.has(Quantity, sp.Sum, sp.Integral) else own)
    left, right = ends
    if left.conditions or right.conditions or size(sp.Tuple(left.last, right.last)) > BY_EYE:
        return
    prints = Fingerprints(derivation.basis)
    if prints.of(left.result) != prints.of(right.result):
        return
    steps: list[_Step] = [
        (s.rule, Rewrite(s.expression, s.reason, names=s.names, lemmas=s.lemmas), ())
        for s in left.steps
    ]
    steps += _closing(left.result, right.result, derivation.basis)
    lines = [right.start, *(right.context.written_out(step.expression) for step in right.steps)]
    for step, line in zip(right.steps[::-1], lines[-2::-1], strict=True):
        steps += [] if step.names else [(step.rule, Rewrite(line, step.reason), ())]
    if len(steps) <= MOST_STEPS:
        yield steps


def _bounds(search: Search, relation: str, derivation: Derivation) -> Iterator[list[_Step]]:
    """Equal lines on each side, and one inequality between them that has a plain reason."""
    for _ in range(_LINES_FOR_A_BOUND):
        search.advance()
    pairs = product(*(search.lines(side)[:40] for side in (0, 1)))
    for left, right in islice(sorted(pairs, key=lambda pair: pair[0].cost + pair[1].cost), 250):
        with suppress(SymbolicLifeError):
            if reason := _plain_reason(left.expression, relation, right.expression, derivation):
                bound = Rewrite(right.expression, reason, _SIGNS.get(relation, relation))
                yield _joined(left, [("bound", bound, ())], right)


def _plain_reason(
    left: sp.Expr, relation: str, right: sp.Expr, derivation: Derivation
) -> Words | None:
    basis, domain = derivation.basis, derivation.domain
    if size(sp.Tuple(left, right)) > BY_EYE:
        return None
    smaller, larger = (left, right) if "<" in relation else (right, left)
    totals = [side.as_independent(sp.Sum, sp.Integral, as_Add=False) for side in (left, right)]
    if all(isinstance(total, sp.Sum | sp.Integral) for _, total in totals):
        (a, first), (b, second) = totals
        if first.func != second.func or peel(first)[2:] != peel(second)[2:]:
            return None
        t, inside = peel(first)[1], domain.inside(first)
        terms = a * peel(first)[0], b * replace_free(peel(second)[0], {peel(second)[1]: t})
        if sp.Tuple(*terms).has(Benefit) or not proves(
            terms[0], relation[0] + "=", terms[1], basis, inside
        ):
            return None
        return Words("term by term, since neither survival nor discount ever rises")
    gap = simplest(sp.expand_mul(larger - smaller))
    if not gap.has(Quantity) or all(isinstance(one, SEEN_THROUGH) for one in gap.atoms(Quantity)):
        if gap.has(sp.Sum, sp.Integral) or not proves(left, relation, right, basis, domain):
            return None
        return Words(
            "since survival never rises" if gap.has(Quantity) else "by an elementary inequality"
        )
    signs = with_signs_of_quantities(derivation.context.domain, gap).signs(gap)
    if signs <= ({1} if relation in "<>" else {0, 1}):
        return Words("since {}", (sp.Gt if signs == {1} else sp.Ge)(gap, 0, evaluate=False))
    return None
