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
            metavar="EXPR|NAME",
            help="A quantity, or a bundled derivation such as simon.equivalent_age.",
        ),
    ],
    basis: o.BasisOptions = o.ANY_BASIS,
    method: Method = None,
    terms: Terms = None,
    json: o.Json = False,
    output: o.Output = None,
    fragment: o.Fragment = False,
) -> None:
    """Derive a quantity step by step, or show a bundled derivation."""
    from ..render.output import check_output, emit

    check_output(output, fragment)
    from ..deriving.strategy.methods import derive as derivation_of

    chosen = basis.read()
    check_output(output, fragment)
    emit(derivation_of(expression, chosen, method=method, terms=terms), json, output, fragment)
