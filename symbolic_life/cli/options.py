"""The options that several commands share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..model.basis import Basis
    from ..reading.formulas.scope import Scope

Text = str | None
Law = Annotated[
    Text,
    typer.Option(
        help="A law: 'makeham(A=..., B=..., c=...)', 'gompertz', 'mu = ...' or 'l = ...'."
    ),
]
LifeTable = Annotated[
    Text, typer.Option(metavar="FILE", help="A life-table file, or 'kersseboom'.")
]
Pick = Annotated[Text, typer.Option(help="Which table, where the file holds several.")]
Close = Annotated[
    Text, typer.Option(metavar="RULE", help="How to end a table whose q stops below 1.")
]
Fractional = Annotated[
    Text, typer.Option(help="Between a table's ages: udd (the default), constant or balducci.")
]
Interest = Annotated[Text, typer.Option(help="The effective annual rate, as 5% or 0.05.")]
Delta = Annotated[Text, typer.Option(help="The force of interest.")]
Assume = Annotated[list[str] | None, typer.Option(help="Conditions, such as 'c > 1, n integer'.")]
Engine = Annotated[
    str, typer.Option(help="arb, which proves its digits, or mpmath, as a second opinion.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[
    Path | None, typer.Option("-o", "--output", help="Write .tex, .pdf, .html, .md, .csv or .json.")
]
Fragment = Annotated[
    bool, typer.Option("--fragment", help="Write LaTeX to \\input, not a whole document.")
]


def basis_from(assume: list[str] | None, **words: Text) -> tuple["Basis", "Scope"]:
    """The basis that the options describe, and the scope in which to read the expression."""
    from ..reading.bases import read_basis
    from ..reading.formulas.expressions import read_domain
    from ..reading.formulas.scope import Scope

    domain = read_domain(", ".join(assume or []))
    basis = read_basis({key: text for key, text in words.items() if text is not None}, domain)
    return basis, Scope().declaring(*(symbol.name for symbol in basis.symbols | domain.symbols))


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A callback `(what, done, total)`. It draws only where standard error is a terminal."""
    import sys

    if not sys.stderr.isatty():
        yield lambda what, done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    columns = (BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("", total=None)

        def report(what: str, done: int, total: int) -> None:
            shown = "".join(filter(str.isprintable, what))
            progress.update(task, description=shown, completed=done, total=total)

        yield report
