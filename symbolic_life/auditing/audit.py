"""The audit of a whole paper."""

from collections.abc import Sequence
from difflib import get_close_matches
from functools import partial
from os import PathLike
from pathlib import Path

from ..algebra.precision import exclusive
from ..deriving.bundled import bundled_derivations, bundled_papers, run_derivation
from ..errors import InputError
from ..numeric.engines import require_engine
from ..reading.documents.reader import is_document
from ..reading.papers.paper import Claim, Figure, Formula, Item, Paper, Table
from ..reading.papers.reader import read_paper
from .consequences import with_consequences
from .documents.audit import Notes, read_notes
from .figures.measuring import audit_figure
from .figures.tables import audit_table
from .findings import Audit, DocumentAudit, Finding
from .formulas.claims import audit_claim
from .formulas.judging import audit_formula
from .jobs import Job, Progress, run_jobs


def find_source(source: str | PathLike[str], confine: bool = False) -> Paper | Notes:
    """A paper, or else a document or a folder of them."""
    is_bundled = isinstance(source, str) and source in bundled_papers()
    if not is_bundled and is_document(Path(source)):
        return read_notes(Path(source), confine)
    return find_paper(source, confine)


def find_paper(source: str | PathLike[str], confine: bool = False) -> Paper:
    """A bundled paper by its name, or a paper file, or the folder that holds `paper.toml`."""
    bundled = bundled_papers()
    if isinstance(source, str) and source in bundled:
        return read_paper(bundled[source], source)
    path = Path(source) / "paper.toml" if Path(source).is_dir() else Path(source)
    if not path.exists():
        close = get_close_matches(str(source), bundled, 1)
        advice = (
            f"did you mean {close[0]}?" if close else f"the bundled ones are {', '.join(bundled)}"
        )
        raise InputError(f"{path}: no such file, and no bundled paper of this name; {advice}")
    return read_paper(path, confine=confine)


@exclusive
def audit_item(item: Item, engine: str = "arb") -> list[Finding]:
    if isinstance(item, Formula):
        return audit_formula(item)
    if isinstance(item, Table):
        return audit_table(item, engine)
    assert isinstance(item, Figure | Claim)
    return [audit_figure(item, engine) if isinstance(item, Figure) else audit_claim(item)]


def derivation_names(paper: Paper) -> list[str]:
    is_bundled = bundled_papers().get(paper.name) == paper.path
    return list(bundled_derivations(paper.name)) if is_bundled else []


def audit(
    source: str | PathLike[str] | Paper,
    progress: Progress | None = None,
    *,
    engine: str = "arb",
    confine: bool = False,
) -> Audit:
    """Hold a paper's formulas, figures, claims and tables against the mathematics.

    `source` is a bundled name, a paper file, a document (.tex, .md, .Rmd, .qmd, .Rnw or .ipynb) or
    a folder of documents. A bundled paper is also derived anew.
    `progress(what, done, total)` is called before each piece of work. `engine` is the one that
    measures the figures, "arb" or "mpmath"; the other confirms each that differs. With `confine`,
    a paper that reads a file outside its own folder is refused.
    """
    paper = source if isinstance(source, Paper) else find_source(source, confine)
    return audit_papers([paper], progress, engine=engine)[0]


def audit_papers(
    papers: Sequence[Paper | Notes],
    progress: Progress | None = None,
    in_parallel: bool = False,
    engine: str = "arb",
) -> list[Audit]:
    """The findings are the same whether or not the work is shared among processes."""
    require_engine(engine)
    jobs: list[Job] = []
    for paper in papers:
        if isinstance(paper, Notes):
            jobs += paper.jobs()
            continue
        jobs += [
            Job(name, partial(run_derivation, name), paper.name) for name in derivation_names(paper)
        ]
        jobs += [
            Job(f"{paper.name} {item.id}", partial(audit_item, item, engine))
            for item in paper.items
        ]
    results = iter(run_jobs(jobs, progress, in_parallel))
    audits: list[Audit] = []
    for paper in papers:
        if isinstance(paper, Notes):
            audits.append(DocumentAudit(paper.paper, paper.findings(results)))
            continue
        derivations = {name: next(results) for name in derivation_names(paper)}
        findings = with_consequences(paper.items, [next(results) for _ in paper.items])
        audits.append(Audit(paper, findings, derivations))
    return audits
