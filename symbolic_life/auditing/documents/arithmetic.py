"""A document's worked arithmetic, which may also rest on the figures and the basis in force."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import sympy as sp

from ...algebra.functions import replace_free
from ...errors import SymbolicLifeError
from ...model.basis import Basis
from ...model.interest import INTEREST_SYMBOLS
from ...model.quantities import Quantity
from ...numeric.arithmetic import Number
from ...reading.formulas.building import Link
from ..figures.arithmetic import (
    NUMBER,
    Arithmetic,
    Change,
    Texts,
    is_figure,
    may_be_rounded,
    unit_of,
)
from ..findings import Finding
from .claims import Claim
from .context import Datum


class _InADocument(Arithmetic):
    def __init__(self, claim: Claim, basis: Basis) -> None:
        super().__init__(claim.sides, claim.is_approximate)
        own = claim.link.left if claim.defines else None
        self.claim, self.basis, self.is_stale = claim, basis, False
        self.data = {name: datum for name, datum in claim.context.data.items() if name != own}

    def closed(self, texts: Texts) -> list[sp.Expr] | None:
        link = self.claim.link if texts == self.texts else self.claim.reread(sides=texts)
        return self._given(link, self.data)

    def _given(self, link: Link | None, data: Mapping[sp.Expr, Datum]) -> list[sp.Expr] | None:
        try:
            return [self._side(side, data) for side in (link.left, link.right)] if link else None
        except SymbolicLifeError:
            return None

    def _side(self, side: sp.Expr, data: Mapping[sp.Expr, Datum]) -> sp.Expr:
        symbols = {name: datum.value for name, datum in data.items() if name.is_Symbol}
        quantities = {name: datum.value for name, datum in data.items() if not name.is_Symbol}
        rates = [name for name in symbols if name in INTEREST_SYMBOLS.values()]
        basis = self.basis.at({s: value for s, value in symbols.items() if s not in rates[:-1]})
        others = {s: value for s, value in symbols.items() if s not in rates}
        side = replace_free(side.xreplace(quantities), others).xreplace(quantities)
        if side.has(Quantity) and basis.mortality.is_unspecified:
            return side
        return basis.unfold(side if side.has(Quantity) else replace_free(side, symbols))

    def further_changes(self, change: Change) -> Iterator[Number | None]:
        claim = self.claim
        is_closed = not claim.both.free_symbols and not claim.both.has(Quantity)
        for name, datum in () if is_closed else self.data.items():
            moved = replace(datum, value=datum.value + (unit_of(datum.printed) or 1))
            effect = change(self._given(claim.link, {**self.data, name: moved}))
            if effect is None or effect > 0:
                self.is_stale |= not claim.context.is_settled(datum)
                number = NUMBER.search(datum.printed) if is_figure(datum.printed) else None
                yield from [effect] if number and may_be_rounded(number[0], self.printed) else []

    def repairs(self, figure: str) -> tuple[str, ...]:
        return (self.claim.in_own_latex(self.result, figure),)


def judge_arithmetic(claim: Claim, basis: Basis) -> tuple[Finding, bool] | None:
    """None unless both sides have a value. Also whether it rests on another passage's figures."""
    arithmetic = _InADocument(claim, basis)
    finding = arithmetic.judge(claim.blank)
    return (finding, arithmetic.is_stale and finding.verdict != "undecided") if finding else None
