"""What an author tells the audit: in a folder's settings file, or in a comment."""

import os
import re
import tomllib
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...errors import InputError
from ...files import watching
from ...model.basis import Basis
from ..bases import BASIS_KEYS, read_basis
from ..formulas.expressions import define, read_domain
from ..formulas.scope import Scope
from .files import Files
from .parts import Directive

SETTINGS_FILE = "symbolic-life.toml"
SILENCING = ("ignore", "off", "on")


@dataclass(frozen=True)
class Settings:
    """`macros` are files of definitions, and `exclude` patterns of paths, both from `folder`."""

    folder: Path
    basis: Basis = field(default_factory=Basis)
    scope: Scope = Scope()
    macros: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()

    def excludes(self, path: Path) -> bool:
        own = Path(os.path.relpath(path, self.folder))
        parts = (own, *own.parents[:-1])
        return any(part.match(pattern) for pattern in self.exclude for part in parts)


def find_settings(folder: Path, files: Files) -> Settings:
    """The nearest settings file, in this folder or above it, among those that may be read."""
    above = folder
    while files.allows(path := above / SETTINGS_FILE):
        if path.is_file():
            text = files.text(path)
            try:
                return _read(tomllib.loads(text), above, files)
            except (InputError, tomllib.TOMLDecodeError) as error:
                raise InputError(f"{path}: {error}") from None
        if above.resolve() == above.resolve().parent:
            break
        above = Path(os.path.normpath(above / ".."))
    return Settings(folder)


def _read(data: dict, folder: Path, files: Files) -> Settings:
    kinds = {"basis": dict, "define": dict, "macros": list, "exclude": list}
    for key, value in data.items():
        if key not in kinds:
            raise InputError(f"unknown key '{key}'; the keys are {', '.join(kinds)}")
        entries = value.values() if isinstance(value, dict) else value
        if not isinstance(value, kinds[key]) or not all(isinstance(e, str) and e for e in entries):
            shape = "table" if kinds[key] is dict else "list"
            raise InputError(f"{key} is a {shape} of texts, each in quotes")
    found = Settings(
        folder, macros=tuple(data.get("macros", ())), exclude=tuple(data.get("exclude", ()))
    )
    found = _with_basis(found, data.get("basis", {}), folder, files)
    for key, meaning in data.get("define", {}).items():
        found = replace(found, scope=define(found.scope, key, meaning))
    return found


def _with_basis(settings: Settings, words: dict[str, str], folder: Path, files: Files) -> Settings:
    if unknown := sorted(words.keys() - {*BASIS_KEYS, "assume"}):
        raise InputError(f"a basis has no '{unknown[0]}'; it has {', '.join(BASIS_KEYS)}, assume")
    with watching(files.require):
        domain = read_domain(words.get("assume", ""), settings.scope)
        basis = read_basis(words, domain, settings.scope, folder)
    return replace(settings, basis=basis)


def directed(settings: Settings, directive: Directive, files: Files) -> Settings:
    """The settings after a comment that says `basis`, `assume` or `define`."""
    word, _, rest = " ".join(directive.text.split()).partition(" ")
    try:
        if word == "assume":
            domain = read_domain(rest, settings.scope)
            return replace(settings, basis=settings.basis.given(domain))
        if word not in ("basis", "define"):
            known = ", ".join(("basis", "assume", "define", *SILENCING))
            raise InputError(f"unknown instruction '{word}'; the instructions are {known}")
        entries = [rest] if word == "define" else filter(str.strip, rest.split(";"))
        pairs = [re.split(r"\s*=\s*", entry.strip(), maxsplit=1) for entry in entries]
        if any(len(pair) < 2 for pair in pairs):
            raise InputError(f"write '{word} NAME = VALUE'")
        if word == "define":
            return replace(settings, scope=define(settings.scope, *pairs[0]))
        words = {pair[0]: pair[1] for pair in pairs}
        return _with_basis(settings, words, Path(directive.place.file).parent, files)
    except InputError as error:
        raise InputError(f"{directive.place}: {error}") from None
