"""Small edits that mend a claim, in its author's own LaTeX."""

from contextlib import suppress
from dataclasses import replace

from ...algebra.domain import Domain
from ...algebra.work import at_most
from ...errors import ReadError, SymbolicLifeError
from ...model.basis import Basis
from ...proving.decision import Decision
from ...reading.documents.chains import chains_of
from ...reading.formulas.building import Link
from ...reading.formulas.latex_rows import with_text_opened
from ..formulas.judging import repairs_of
from ..repairs.search import Repair
from .claims import SIGNS, Claim

_WORK_OF_REPAIRS = 30_000


def repairs_for(claim: Claim, basis: Basis, decision: Decision, domain: Domain) -> list[Repair]:
    def read_links(text: str) -> list[Link]:
        sides, relation = _sides_of(text)
        if (link := claim.reread(sides=sides)) is None:
            raise ReadError("the edit cannot be read")
        return [replace(link, relation=relation)]

    # The style changes nothing, but marks the text as LaTeX.
    text = with_text_opened("\\textstyle " + f" {SIGNS[claim.link.relation]} ".join(claim.sides))
    decided = [(decision, domain)]
    with suppress(SymbolicLifeError), at_most(_WORK_OF_REPAIRS):
        basis = basis.for_lives_in(claim.both)
        return repairs_of(text, claim.context.scope, read_links, decided, basis).get(0, [])
    return []


def _sides_of(text: str) -> tuple[tuple[str, str], str]:
    chains = chains_of(text.removeprefix("\\textstyle"))
    if len(chains) != 1 or len(chains[0].sides) != 2 or chains[0].remarks:
        raise ReadError("the edit is no single link")
    return (chains[0].sides[0], chains[0].sides[1]), chains[0].relations[0]


def as_written(claim: Claim, repair: Repair) -> str:
    sides, relation = _sides_of(repair.text)
    changed = [k for k in (0, 1) if sides[k] != claim.sides[k]]
    if len(changed) == 1 and relation == claim.link.relation:
        return claim.in_own_latex(changed[0], sides[changed[0]])
    return f" {SIGNS[relation]} ".join(sides)
