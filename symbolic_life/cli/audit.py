from typing import Annotated

import typer

from . import options as o


def audit(
    papers: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PAPER]...", help="Bundled names or paper files; none means all bundled."
        ),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if anything is refuted or differs.")
    ] = False,
    engine: o.Engine = "arb",
    confine: Annotated[
        bool, typer.Option("--confine", help="Refuse any file outside the paper's folder.")
    ] = False,
    json: o.Json = False,
    output: o.Output = None,
    fragment: o.Fragment = False,
) -> None:
    """Hold a paper's printed formulas and figures against the mathematics."""
    from ..auditing.audit import audit_papers, find_paper
    from ..deriving.bundled import bundled_papers
    from ..render.output import check_output, emit

    check_output(output, fragment)
    found = [find_paper(name, confine) for name in papers or bundled_papers()]
    check_output(output, fragment)
    with o.progress_bar() as progress:
        audits = audit_papers(found, progress, in_parallel=True, engine=engine)
    emit(audits, json, output, fragment)
    if strict and any(result.disagrees for result in audits):
        raise typer.Exit(1)
