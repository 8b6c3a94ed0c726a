"""The options that several commands share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError

if TYPE_CHECKING:
    from ..model.basis import Basis

Text = str | None
Engine = Annotated[
    str, typer.Option(help="arb, which proves its digits, or mpmath, as a second opinion.")
]
Given = Annotated[
    list[str] | None,
    typer.Option(
        metavar="EQUATION", help="A known value, such as 'annuity_due(40) = 16'. Repeatable."
    ),
]
Define = Annotated[
    list[str] | None,
    typer.Option(help="An author's notation, such as '$U_x$ = annuity_immediate(x)'."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[
    Path | None,
    typer.Option(
        "-o",
        "--output",
        help="Write .tex, .pdf, .html, .md, .csv, .json, .sarif (audit) or .py (derive).",
    ),
]
Fragment = Annotated[
    bool, typer.Option("--fragment", help="Write LaTeX to \\input, not a whole document.")
]


@dataclass(frozen=True)
class BasisOptions:
    law: Annotated[
        Text,
        typer.Option(
            help="A law: 'makeham(A=..., B=..., c=...)', 'gompertz', 'mu = ...' or 'l = ...'."
        ),
    ] = None
    life_table: Annotated[
        Text, typer.Option(metavar="FILE", help="A life-table file, or 'kersseboom'.")
    ] = None
    pick: Annotated[Text, typer.Option(help="Which table, where the file holds several.")] = None
    close: Annotated[
        Text, typer.Option(metavar="RULE", help="How to end a table whose q stops below 1.")
    ] = None
    fractional: Annotated[
        Text,
        typer.Option(
            help="Between a table's ages: udd (the default), constant or balducci. "
            "With no table, any table under that assumption."
        ),
    ] = None
    mortality: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=LAW|FILE",
            help="A further law, FILE, FILE#PICK or rated(...), for life(x, NAME). Repeatable.",
        ),
    ] = None
    decrement: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=LAW|FILE",
            help="A cause of decrement as it acts alone; repeatable. Or one FILE of all causes.",
        ),
    ] = None
    interest: Annotated[Text, typer.Option(help="The effective annual rate, as 5% or 0.05.")] = None
    delta: Annotated[Text, typer.Option(help="The force of interest.")] = None
    discount: Annotated[
        Text,
        typer.Option(help="The value now of 1 due at time t; or 'v(t)' for any such function."),
    ] = None
    assume: Annotated[
        list[str] | None, typer.Option(help="Conditions, such as 'c > 1, n integer'.")
    ] = None

    @property
    def conditions(self) -> str:
        return ", ".join(self.assume or [])

    def read(self) -> "Basis":
        from ..reading.bases import BASIS_KEYS, CAUSE, NAMED, read_basis
        from ..reading.formulas.expressions import read_domain

        named = assignments(self.mortality or [], "--mortality", "wife=female.csv")
        words = {key: text for key in BASIS_KEYS if (text := getattr(self, key)) is not None}
        words |= {NAMED + name: text for name, text in named.items()}
        tables = [text for text in self.decrement or [] if "=" not in text or Path(text).is_file()]
        each = [text for text in self.decrement or [] if text not in tables[:1]]
        causes = assignments(each, "--decrement", "lapse=mu = 0.05") | (
            {"": tables[0]} if tables else {}
        )
        words |= {CAUSE + name: text for name, text in causes.items()}
        return read_basis(words, read_domain(self.conditions))


ANY_BASIS = BasisOptions()


def with_basis(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command each of the BasisOptions in place of its parameter `basis`."""
    shared = signature(BasisOptions).parameters

    @wraps(command)
    def run(**given: Any) -> None:
        command(basis=BasisOptions(**{name: given.pop(name) for name in shared}), **given)

    own = signature(command).parameters.values()
    parameters = [p for one in own for p in (shared.values() if one.name == "basis" else [one])]
    run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def assignments(texts: list[str], option: str, example: str) -> dict[str, str]:
    """The NAME=TEXT pairs of a repeated option."""
    found: dict[str, str] = {}
    for text in texts:
        name, _, meaning = (part.strip() for part in text.partition("="))
        if not name or not meaning:
            raise InputError(f"{option} is written as in '{example}', not '{text}'")
        if name in found:
            raise InputError(f"{option} names {name} twice")
        found[name] = meaning
    return found


def notation(definitions: list[str] | None) -> dict[str, str]:
    found = {}
    for definition in definitions or []:
        key, sign, meaning = definition.partition("=")
        if not sign:
            raise InputError(f"--define takes 'NAME = MEANING', not '{definition}'")
        found[key.strip()] = meaning
    return found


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
