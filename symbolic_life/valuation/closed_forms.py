"""Quantities by the closed forms that `derive` proves, where those repay the proof."""

import sympy as sp
from flint import ctx, fmpq

from ..algebra.domain import Domain
from ..algebra.functions import peel, replace_free
from ..errors import EvaluationError
from ..model.basis import Basis, mortalities
from ..model.quantities import Benefit
from ..model.statuses import without_mortality
from ..numeric import arithmetic as ar
from ..numeric.arithmetic import Number
from ..numeric.compiler import Frame, Program, compiled, compiled_condition
from ..numeric.shortcuts import closed_integral


class _Closed(sp.Expr):
    """`_Closed(form, written, *conditions)`: one value in two ways, of which `form` is quicker.

    The form may have a removable singularity here, or lose its digits; then the other is used.
    """

    is_commutative = True
    is_number = False

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _compile(self) -> Program:
        form, written = map(compiled, self.args[:2])
        conditions = list(map(compiled_condition, self.args[2:]))

        def run(frame: Frame) -> Number:
            try:
                if all(holds(frame) for holds in conditions):
                    value = form(frame)
                    is_exact = isinstance(value, fmpq)
                    if is_exact or value.is_finite() and value.rel_accuracy_bits() > ctx.prec // 2:
                        return value
            except (EvaluationError, ar.Indeterminate, ZeroDivisionError):
                pass
            return written(frame)

        return run


def in_closed_form(benefit: Benefit, basis: Basis, domain: Domain) -> sp.Expr | None:
    """None unless it needs quadrature under a law, and a closed form is proved."""
    written = basis.unfold(benefit, domain)
    integrals = written.atoms(sp.Integral)
    if mortalities(written) or all(closed_integral(*peel(one)[:2]) for one in integrals):
        return None
    benefit = benefit.map_statuses(lambda status: without_mortality(status, basis.mortality))
    if mortalities(benefit):  # a law of a life's own would be derived in long fractions
        return None
    from ..deriving.strategy.closed_forms import closed_form  # most values never need the prover

    if (found := closed_form(benefit, basis)) is None:
        return None
    form, *conditions = (replace_free(part, basis.values) for part in (found[0], *found[1]))
    return None if form.has(sp.nan, sp.zoo) else _Closed(form, written, *conditions)
