"""A basis from the words of a command line or a paper file."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..algebra.domain import Domain
from ..errors import InputError
from ..model.basis import Basis
from ..model.interest import INTEREST_SYMBOLS
from ..model.mortality.base import Mortality
from .formulas.expressions import read, read_law, read_mortality
from .formulas.scope import Scope
from .formulas.vocabulary import CONSTANTS, FUNCTIONS, TAKING_NAMED_ARGUMENTS

BASIS_KEYS = ("law", "life_table", "pick", "close", "fractional", "interest", "delta", "discount")
NAMED = "mortality "
"""Before a name, this makes the key of a further law or table."""


def read_basis(
    words: dict[str, str],
    domain: Domain = Domain(),
    scope: Scope = Scope(),
    folder: Path | None = None,
) -> Basis:
    """`words` holds some of BASIS_KEYS. A life table's file is sought relative to `folder`."""
    if "law" in words and "life_table" in words:
        raise InputError("give a law or a life table, not both")
    tables = _Tables(folder, words.get("close"))
    for name in (key.removeprefix(NAMED) for key in words if key.startswith(NAMED)):
        found = _named(name, words[NAMED + name], domain, scope, tables)
        scope = replace(scope, mortalities=(*(m for m in scope.mortalities if m[0] != name), found))
    mortality: Mortality | None = None
    if "life_table" in words:
        mortality = tables.read(words["life_table"], words.get("pick"))
    elif "pick" in words or ("close" in words and not tables.count):
        raise InputError("pick and close apply only to a life table")
    elif "law" in words:
        law = words["law"]
        mortality = read_mortality(law, domain, scope) or read_law(law, domain, scope)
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
        discount=_discount(words["discount"], scope) if "discount" in words else None,
        mortalities=scope.mortalities,
    )


@dataclass
class _Tables:
    """Reads the life tables of one basis."""

    folder: Path | None
    close: str | None
    count: int = 0

    def read(self, source: str, pick: str | None) -> Mortality:
        from .life_tables.reader import read_life_table  # only then are the file libraries loaded

        self.count += 1
        beside = self.folder / source if self.folder else None
        is_file = beside is not None and (beside.exists() or beside.suffix)
        return read_life_table(beside if beside and is_file else source, pick, self.close)


def _named(
    name: str, text: str, domain: Domain, scope: Scope, tables: _Tables
) -> tuple[str, Mortality]:
    """A law, a rating, a FILE or a FILE#PICK."""
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name):
        raise InputError(f"a mortality is named by a word, such as 'wife', not '{name}'")
    if name in {*INTEREST_SYMBOLS, *CONSTANTS, *FUNCTIONS, *TAKING_NAMED_ARGUMENTS, *"xyzt"}:
        raise InputError(f"'{name}' has a meaning already: give the mortality another name")
    is_file = ((tables.folder or Path()) / text).exists() if len(text) < 250 else False
    if not is_file and (found := read_mortality(text, domain, scope)) is not None:
        return name, found
    source, _, pick = (text, "", "") if is_file else text.partition("#")
    return name, tables.read(source.strip(), pick.strip() or None)


def _discount(text: str, scope: Scope) -> Any:
    text = re.sub(r"^\s*v\s*\(\s*t\s*\)\s*=", "", text)
    return text if "".join(text.split()) == "v(t)" else read(text, scope)


def _is_decimal_comma(text: str) -> bool:
    return text.count(",") == 1 and text.strip(" %-").replace(",", "").isdigit()
