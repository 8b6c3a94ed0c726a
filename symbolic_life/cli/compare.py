from pathlib import Path
from typing import Annotated

import typer

from ..files import about_to_read
from . import options as o


@o.with_basis
def compare(
    file: Annotated[Path, typer.Argument(help="The CSV or workbook that your program wrote.")],
    keys: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES", help="The columns that give symbols their values: x,n or x=Age."
        ),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column",
            metavar="HEADING=EXPR",
            help="A column and what it should hold: 'ax=annuity_due(x)'. Repeatable.",
        ),
    ] = None,
    digits: Annotated[
        int | None,
        typer.Option(metavar="N", help="Exit with 1 unless every value has N correct digits."),
    ] = None,
    worst: Annotated[
        int, typer.Option(metavar="N", help="How many of each column's worst rows to show.")
    ] = 3,
    sheet: Annotated[o.Text, typer.Option(help="The sheet, if the file is a workbook.")] = None,
    basis: o.BasisOptions = o.ANY_BASIS,
    json: o.Json = False,
    output: o.Output = None,
    fragment: o.Fragment = False,
) -> None:
    """Count the correct digits in another program's values."""
    from ..render.output import check_output, emit

    about_to_read(file)
    check_output(output, fragment)
    expressions = o.assignments(columns or [], "--column", "ax=annuity_due(x)")

    from ..valuation import comparing

    chosen = basis.read()
    check_output(output, fragment)
    with o.progress_bar() as progress:
        comparison = comparing.compare(
            file,
            chosen,
            keys=",".join(keys or []),
            columns=expressions,
            digits=digits,
            worst=worst,
            sheet=sheet,
            progress=progress,
        )
    emit(comparison, json, output, fragment)
    if not comparison.passed:
        raise typer.Exit(1)
