from typing import Annotated

import typer

from . import options as o

Method = Annotated[
    str | None,
    typer.Option(
        help="A form: annuities, insurances, premiums, commutation, recursion or retrospective. "
        "Or a series: woolhouse, lidstone or lindelof."
    ),
]
Terms = Annotated[int | None, typer.Option(metavar="N", help="How many terms of the series.")]


@o.with_basis
def derive(
    expression: Annotated[
        str,
        typer.Argument(
            metavar="EXPR|'LHS = RHS'|NAME",
            help="A quantity, a relation to show, or a derivation such as simon.equivalent_age.",
        ),
    ],
    basis: o.BasisOptions = o.ANY_BASIS,
    method: Method = None,
    terms: Terms = None,
    full: Annotated[
        bool, typer.Option("--full", help="Also show each identity that is cited.")
    ] = False,
    define: o.Define = None,
    given: o.Given = None,
    json: o.Json = False,
    output: o.Output = None,
    fragment: o.Fragment = False,
) -> None:
    """Derive a quantity, or show that a relation holds, step by step."""
    from ..render.output import check_output, emit

    check_output(output, fragment, is_derivation=True)
    from ..auditing.showing import NotShown
    from ..auditing.showing import derive as derivation_of

    chosen = basis.read()
    check_output(output, fragment, is_derivation=True)
    options = {"method": method, "terms": terms, "full": full, "define": o.notation(define)}
    try:
        found = derivation_of(expression, chosen, given=given or (), **options)  # type: ignore[arg-type]
    except NotShown as failure:
        emit(failure.check, json)
        raise typer.Exit(1) from None
    emit(found, json, output, fragment)
