from typing import Annotated

import typer

from ..errors import InputError
from . import options as o


@o.with_basis
def check(
    formula: Annotated[str, typer.Argument(help="'LHS = RHS', in plain text or LaTeX.")],
    basis: o.BasisOptions = o.ANY_BASIS,
    define: o.Define = None,
    given: o.Given = None,
    json: o.Json = False,
    output: o.Output = None,
    fragment: o.Fragment = False,
) -> None:
    """Prove or refute a formula. With no law or table, it is a claim about all mortality."""
    from ..render.output import check_output, emit

    check_output(output, fragment)
    notation = o.notation(define)

    from ..auditing.formulas.check import check as check_formula

    chosen = basis.read()
    check_output(output, fragment)
    result = check_formula(
        formula, chosen, assume=basis.conditions, define=notation, given=given or ()
    )
    if result.verdict == "unreadable":
        if json:
            emit(result, json)
        raise InputError(f"the formula is unreadable: {result.explanation}")
    emit(result, json, output, fragment)
    raise typer.Exit(0 if result.confirmed else 1)
