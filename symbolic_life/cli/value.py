from typing import Annotated

import typer

from ..errors import InputError
from . import options as o


@o.with_basis
def value(
    expression: Annotated[str, typer.Argument(help="Such as 'annuity_due(65, n=10)'.")],
    digits: Annotated[
        int | None,
        typer.Option(metavar="N", help="Significant digits: 20 unless given, at most 10,000."),
    ] = None,
    certify: Annotated[
        bool, typer.Option("--certify", help="Record that the digits are proved, or refuse.")
    ] = False,
    exact: Annotated[
        bool, typer.Option("--exact", help="Give exact fractions, as a life table has.")
    ] = False,
    ranges: Annotated[
        list[str] | None,
        typer.Option(
            "--for",
            metavar="NAME=VALUES",
            help="A row for each value: x=20..100, n=10,20 or 'i=0..5% step 1%'. Repeatable.",
        ),
    ] = None,
    engine: o.Engine = "arb",
    basis: o.BasisOptions = o.ANY_BASIS,
    given: o.Given = None,
    json: o.Json = False,
    output: o.Output = None,
    fragment: o.Fragment = False,
) -> None:
    """Evaluate an expression, with every printed digit right."""
    from ..render.output import check_output, emit

    check_output(output, fragment)
    if exact and digits is not None:
        raise InputError("give --digits or --exact, not both")
    over = o.assignments(ranges or [], "--for", "x=20..100")

    from ..valuation.values import DEFAULT_DIGITS, value_grid

    chosen = basis.read()
    check_output(output, fragment)
    digits = DEFAULT_DIGITS if digits is None else digits
    with o.progress_bar() as progress:
        grid = value_grid(
            expression,
            chosen,
            digits,
            over=over,
            certify=certify,
            exact=exact,
            progress=progress,
            engine=engine,
            given=given or (),
        )
    emit(grid, json, output, fragment)
