import sys
from dataclasses import replace
from typing import Annotated

import typer

from ..errors import InputError
from . import options as o


def audit(
    papers: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PAPER]...",
            help="Documents (.tex, .md, .Rmd, .qmd, .Rnw, .ipynb), folders, paper files or "
            "bundled names; none means all bundled.",
        ),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if anything is refuted or differs.")
    ] = False,
    engine: o.Engine = "arb",
    confine: Annotated[
        bool, typer.Option("--confine", help="Refuse any file outside the paper's folder.")
    ] = False,
    list_all: Annotated[
        bool,
        typer.Option("--full", "--all", help="Print the whole report, with what is confirmed."),
    ] = False,
    format: Annotated[
        str, typer.Option("--format", metavar="FORMAT", help="Print text, json, github or sarif.")
    ] = "text",
    json: o.Json = False,
    output: o.Output = None,
    fragment: o.Fragment = False,
) -> None:
    """Hold the formulas and figures of a document or a paper against the mathematics."""
    from ..auditing.audit import audit_papers, find_source
    from ..auditing.findings import DocumentAudit
    from ..deriving.bundled import bundled_papers
    from ..render.annotations import as_github, as_sarif
    from ..render.content.edition import without_figures
    from ..render.content.overview import overview
    from ..render.output import check_output, emit, show, terminal_width, write

    if format not in ("text", "json", "github", "sarif"):
        raise InputError(f"--format is text, json, github or sarif, not '{format}'")
    if json and format not in ("text", "json"):
        raise InputError(f"give --json or --format {format}, not both")
    check_output(output, fragment)
    found = [find_source(name, confine) for name in papers or bundled_papers()]
    check_output(output, fragment)
    with o.progress_bar() as progress:
        audits = audit_papers(found, progress, in_parallel=True, engine=engine)
    audits = [replace(a, lists_all=list_all) if isinstance(a, DocumentAudit) else a for a in audits]
    is_shown = format == "text" and not json and output is None
    if is_shown and list_all:
        for each in audits:
            show(each if isinstance(each, DocumentAudit) else without_figures([each]))
    elif is_shown and not papers:
        show(overview(audits, terminal_width()))
    elif format in ("text", "json"):
        emit(audits, json or format == "json", output, fragment)
    else:
        if output is not None:
            write(audits, output, fragment)
        sys.stdout.write(as_github(audits) if format == "github" else as_sarif(audits))
    if strict and any(result.disagrees for result in audits):
        raise typer.Exit(1)
