"""International actuarial notation, which needs no declaration."""

from collections.abc import Callable

import sympy as sp

from ..model import quantities as q
from ..model.standard import deaths
from .layout import Row
from .scope import Glyph

_OF_AN_AGE = {
    ("l", ""): q.survivors,
    ("d", ""): deaths,
    ("mu", ""): q.force,
    ("e", ""): q.curtate_expectation,
    ("e", "mathring"): q.expectation,
    ("a", ""): q.annuity_immediate,
    ("a", "ddot"): q.annuity_due,
    ("a", "bar"): q.annuity_continuous,
    ("A", ""): q.insurance,
    ("A", "bar"): q.insurance_continuous,
    ("P", ""): q.premium,
}
_OF_AGE_AND_TIME = {"p": q.survival, "q": q.death, "E": q.pure_endowment, "V": q.reserve}


def read_actuarial(glyph: Glyph, read: Callable[[Row], sp.Expr]) -> tuple[sp.Expr, Row] | None:
    """The quantity that a glyph stands for, and the part of its superscript that is a power."""
    below = glyph.below
    side_by_side = any(a.kind == b.kind == "letter" for a, b in zip(below, below[1:], strict=False))
    is_marked = any(node.kind == "bracket" or node.text == "1" for node in glyph.above)
    if not below or glyph.before_above or side_by_side or is_marked:
        return None
    if glyph.letter in _OF_AGE_AND_TIME and not glyph.accent:
        if glyph.before_below or glyph.letter in "pq":
            time = read(glyph.before_below) if glyph.before_below else 1
            return _OF_AGE_AND_TIME[glyph.letter](read(below), time), glyph.above
    elif (glyph.letter, glyph.accent) in _OF_AN_AGE and not glyph.before_below:
        return _OF_AN_AGE[glyph.letter, glyph.accent](read(below)), glyph.above
    return None
