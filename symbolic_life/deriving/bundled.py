"""The papers and derivations that come with the package."""

from collections.abc import Callable
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path

from ..errors import InputError
from ..printing.lettering import Lettered
from .derivation import Derivation

_PACKAGE = "symbolic_life.derivations"


def bundled_papers() -> dict[str, Path]:
    folder = Path(next(iter(import_module(_PACKAGE).__path__)))
    return {path.parent.name: path for path in sorted(folder.glob("*/paper.toml"))}


def bundled_derivations(paper: str) -> dict[str, Callable[[], Derivation]]:
    """Each derivation of a paper, by its full name, in the order of the argument."""
    functions = import_module(f"{_PACKAGE}.{paper}").DERIVATIONS
    return {f"{paper}.{function.__name__}": function for function in functions}


def title_of(function: Callable[[], Derivation]) -> str:
    """The first paragraph of its docstring."""
    return " ".join((function.__doc__ or "").split("\n\n")[0].split())


def run_derivation(name: str) -> Derivation:
    paper = name.partition(".")[0]
    known = bundled_derivations(paper) if paper in bundled_papers() else {}
    if name not in known:
        everything = [n for paper in bundled_papers() for n in bundled_derivations(paper)]
        close = get_close_matches(name, everything, 1)
        advice = f"did you mean {close[0]}?" if close else "`symbolic-life list` shows them."
        raise InputError(f"no derivation is named '{name}': {advice}")
    return known[name]().titled(Lettered(title_of(known[name])))
