"""A basis from the words of a command line or a paper file."""

from pathlib import Path

from ..algebra.domain import Domain
from ..errors import InputError
from ..model.basis import Basis
from ..model.mortality.base import Mortality
from .formulas.expressions import read, read_law
from .formulas.scope import Scope

BASIS_KEYS = ("law", "life_table", "pick", "close", "fractional", "interest", "delta")


def read_basis(
    words: dict[str, str],
    domain: Domain = Domain(),
    scope: Scope = Scope(),
    folder: Path | None = None,
) -> Basis:
    """`words` holds some of BASIS_KEYS. A life table's file is sought relative to `folder`."""
    if "law" in words and "life_table" in words:
        raise InputError("give a law or a life table, not both")
    mortality: Mortality | None = None
    if "life_table" in words:
        from .life_tables.reader import read_life_table  # only then are the file libraries loaded

        source = words["life_table"]
        beside = folder / source if folder else None
        is_file = beside is not None and (beside.exists() or beside.suffix)
        mortality = read_life_table(
            beside if beside and is_file else source, words.get("pick"), words.get("close")
        )
    elif "pick" in words or "close" in words:
        raise InputError("pick and close apply only to a life table")
    elif "law" in words:
        mortality = read_law(words["law"], domain, scope)
    rates = {
        key: read(
            words[key].replace(",", ".") if _is_decimal_comma(words[key]) else words[key], scope
        )
        for key in ("interest", "delta")
        if key in words
    }
    return Basis(
        mortality,
        rates.get("interest"),
        delta=rates.get("delta"),
        fractional=words.get("fractional"),
        assume=domain,
    )


def _is_decimal_comma(text: str) -> bool:
    return text.count(",") == 1 and text.strip(" %-").replace(",", "").isdigit()
