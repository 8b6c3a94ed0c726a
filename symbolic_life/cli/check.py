from typing import Annotated

import typer

from ..errors import InputError
from . import options


def check(
    formula: Annotated[str, typer.Argument(help="'LHS = RHS', in plain text or LaTeX.")],
    law: options.Law = None,
    life_table: options.LifeTable = None,
    pick: options.Pick = None,
    close: options.Close = None,
    fractional: options.Fractional = None,
    interest: options.Interest = None,
    delta: options.Delta = None,
    assume: options.Assume = None,
    define: Annotated[
        list[str] | None,
        typer.Option(help="An author's notation, such as '$U_x$ = annuity_immediate(x)'."),
    ] = None,
    json: options.Json = False,
    output: options.Output = None,
    fragment: options.Fragment = False,
) -> None:
    """Prove or refute a formula. With no law or table, it is a claim about all mortality."""
    from ..render.output import check_output, emit

    check_output(output, fragment)
    notation = {}
    for definition in define or []:
        key, sign, meaning = definition.partition("=")
        if not sign:
            raise InputError(f"--define takes 'NAME = MEANING', not '{definition}'")
        notation[key.strip()] = meaning

    from ..auditing.formulas.check import check as check_formula

    basis, _ = options.basis_from(
        assume,
        law=law,
        life_table=life_table,
        pick=pick,
        close=close,
        fractional=fractional,
        interest=interest,
        delta=delta,
    )
    check_output(output, fragment)
    result = check_formula(formula, basis, assume=", ".join(assume or []), define=notation)
    if result.verdict == "unreadable":
        if json:
            emit(result, json)
        raise InputError(f"the formula is unreadable: {result.explanation}")
    emit(result, json, output, fragment)
    raise typer.Exit(0 if result.confirmed else 1)
