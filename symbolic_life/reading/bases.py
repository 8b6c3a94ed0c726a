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
from ..model.mortality.decrements import Decrements
from .formulas.expressions import read, read_law, read_mortality
from .formulas.scope import Scope
from .formulas.vocabulary import CONSTANTS, FUNCTIONS, TAKING_NAMED_ARGUMENTS

BASIS_KEYS = ("law", "life_table", "pick", "close", "fractional", "interest", "delta", "discount")
NAMED = "mortality "
"""Before a name, this makes the key of a further law or table."""
CAUSE = "decrement "
"""And this, of a cause. With no name after it, it is the key of a table of several causes."""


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
    if causes := {k.removeprefix(CAUSE): text for k, text in words.items() if k.startswith(CAUSE)}:
        mortality = _decrements(causes, words, domain, scope, tables)
    elif "life_table" in words:
        mortality = tables.read(words["life_table"], words.get("pick"))
    elif "law" in words:
        law = words["law"]
        mortality = read_mortality(law, domain, scope) or read_law(law, domain, scope)
    if ("pick" in words and "life_table" not in words) or ("close" in words and not tables.count):
        raise InputError("pick and close apply only to a life table")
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
        return read_life_table(self.path(source), pick, self.close)

    def path(self, source: str) -> Path:
        beside = self.folder / source if self.folder else None
        return beside if beside and (beside.exists() or beside.suffix) else Path(source)


def _decrements(
    causes: dict[str, str], words: dict[str, str], domain: Domain, scope: Scope, tables: _Tables
) -> Mortality:
    if words.keys() & {"law", "life_table"}:
        raise InputError("give decrements or one mortality, not both: name it as a cause")
    if "" not in causes:
        for name in causes:
            if not re.fullmatch("[A-Za-z][A-Za-z0-9_]*|[1-9]", name):
                raise InputError(f"a cause is named by a word or a digit, not '{name}'")
        return Decrements(
            {n: _law_or_table(text, domain, scope, tables) for n, text in causes.items()}
        )
    if len(causes) > 1:
        raise InputError("give one table of all the causes, or each cause by its name, not both")
    from .life_tables.decrements import read_decrement_table

    return read_decrement_table(tables.path(causes[""]))


def _named(
    name: str, text: str, domain: Domain, scope: Scope, tables: _Tables
) -> tuple[str, Mortality]:
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name):
        raise InputError(f"a mortality is named by a word, such as 'wife', not '{name}'")
    if name in {*INTEREST_SYMBOLS, *CONSTANTS, *FUNCTIONS, *TAKING_NAMED_ARGUMENTS, *"xyzt"}:
        raise InputError(f"'{name}' has a meaning already: give the mortality another name")
    return name, _law_or_table(text, domain, scope, tables)


def _law_or_table(text: str, domain: Domain, scope: Scope, tables: _Tables) -> Mortality:
    """A law, a rating, a FILE or a FILE#PICK."""
    is_file = ((tables.folder or Path()) / text).exists() if len(text) < 250 else False
    if not is_file and (found := read_mortality(text, domain, scope)) is not None:
        return found
    source, _, pick = (text, "", "") if is_file else text.partition("#")
    try:
        return tables.read(source.strip(), pick.strip() or None)
    except InputError as error:  # here a pick follows the file's name, and --pick would be refused
        message = str(error).replace("omit --pick", "omit the #PICK")
        raise InputError(
            re.sub("--pick (?=\\S)", lambda _: f"{source.strip()}#", message)
        ) from None


def _discount(text: str, scope: Scope) -> Any:
    text = re.sub(r"^\s*v\s*\(\s*t\s*\)\s*=", "", text)
    return text if "".join(text.split()) == "v(t)" else read(text, scope)


def _is_decimal_comma(text: str) -> bool:
    return text.count(",") == 1 and text.strip(" %-").replace(",", "").isdigit()
