"""A document, or a folder of them, from its path."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from .files import Files
from .macros import Macros
from .markdown import FRONT_MATTER, read_markdown
from .notebooks import read_notebook
from .parts import Block, Place
from .settings import Settings, find_settings
from .tex import TexReader

SUFFIXES = (".tex", ".md", ".Rmd", ".qmd", ".Rnw", ".ipynb")
_LOWER_SUFFIXES = (*map(str.lower, SUFFIXES), ".markdown", ".ltx")
_TEX_SUFFIXES = (".tex", ".ltx", ".rnw")
_PROJECT_FILES = ("_output.yml", "_quarto.yml")
_GENERATED = ("node_modules", "site-packages", "renv", "_build", "_book", "_site")


@dataclass(frozen=True)
class Document:
    path: Path
    blocks: list[Block]
    settings: Settings
    files: Files


def is_document(path: Path) -> bool:
    """Whether it is named like a document, or is a folder without a paper file."""
    if os.path.isdir(path):
        return not (path / "paper.toml").exists()
    return path.suffix.lower() in _LOWER_SUFFIXES


def read_documents(path: Path, confine: bool = False) -> tuple[list[Document], list[str]]:
    """Each document, and notes on what was not read. A file that another takes in counts once."""
    roots = (path if path.is_dir() else path.parent, *([] if confine else [Path.cwd()]))
    if not path.is_dir():
        files = Files(roots)
        if confine:
            files.require(path)
        document = _read(path, files, find_settings(path.parent, files))
        return [document], list(dict.fromkeys(files.notes))
    paths = list(_documents_in(path))
    if not paths:
        raise InputError(
            f"{path / 'paper.toml'}: no such file, and no document ({', '.join(SUFFIXES)}) "
            "in this folder"
        )
    documents, notes = [], []
    settings = {folder: find_settings(folder, Files(roots)) for folder in {p.parent for p in paths}}
    for each in (each for each in paths if not settings[each.parent].excludes(each)):
        try:
            Files(roots).require(each)
            documents.append(_read(each, Files(roots), settings[each.parent]))
        except InputError as error:
            notes.append(str(error))
    if notes and not documents:
        raise InputError(notes[0])
    documents = _outermost(documents)
    notes += [note for document in documents for note in document.files.notes]
    return documents, list(dict.fromkeys(notes))


def read_transcription(path: Path) -> tuple[Document, str, bool]:
    """A document of any name, its text, and whether that is LaTeX.

    Plain text is read as Markdown in which an indented line is no code.
    """
    files = Files((path.parent, Path.cwd()))
    source, suffix = files.text(path), path.suffix.lower()
    if suffix == ".ipynb":
        raise InputError(f"{path}: a transcription is Markdown, LaTeX or plain text")
    is_tex = (
        suffix in _TEX_SUFFIXES or "\\begin{document}" in source and suffix not in _LOWER_SUFFIXES
    )
    text = source if is_tex or suffix in _LOWER_SUFFIXES else re.sub(r"(?m)^[ \t]+", "", source)
    return _parsed(path, text, is_tex, files, find_settings(path.parent, files)), source, is_tex


def _outermost(documents: list[Document]) -> list[Document]:
    taken: set[Path] = set()
    kept: set[Path] = set()
    for document in sorted(documents, key=lambda each: -len(each.files.read)):
        if document.files.read[0] not in taken:
            kept.add(document.path)
            taken.update(document.files.read)
    return [document for document in documents if document.path in kept]


def _documents_in(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(n for n in folders if not n.startswith(".") and n not in _GENERATED)
        paths = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
        yield from (path for path in paths if is_document(path) and path.is_file())


def _read(path: Path, files: Files, settings: Settings) -> Document:
    return _parsed(path, files.text(path), path.suffix.lower() in _TEX_SUFFIXES, files, settings)


def _parsed(path: Path, source: str, is_tex: bool, files: Files, settings: Settings) -> Document:
    macros: Macros = {}
    named = [(name, settings.folder) for name in settings.macros]
    named += [] if is_tex else [(name, path.parent) for name in _preambles(source, path, files)]
    for name, folder in named:
        if found := files.included(name, "", [folder], str(path)):
            preamble = TexReader(found[0], files, macros)
            preamble.read(found[1])
            macros = preamble.macros
    if is_tex:
        blocks = TexReader(path, files, macros).read(source)
    elif path.suffix.lower() == ".ipynb":
        blocks = read_notebook(source, str(path), macros)
    else:
        blocks = read_markdown(source, Place(str(path), 1), macros)[0]
    return Document(path, blocks, settings, files)


def _preambles(source: str, path: Path, files: Files) -> list[str]:
    """The LaTeX files and local packages that the front matter or the project's file names."""
    front = FRONT_MATTER.match(source)
    projects = (files.included(name, "", [path.parent], None) for name in _PROJECT_FILES)
    text = "\n".join([front[0] if front else "", *(found[1] for found in projects if found)])
    text = re.sub(r"(?m)^\s*#.*", "", text)
    packages = (f"{name}.sty" for name in re.findall(r"\\usepackage\{([\w./-]+)\}", text))
    names = [*re.findall(r"[\w./-]{1,200}\.(?:tex|sty)\b", text), *packages]
    paths = {name: path.parent / name for name in names}
    return [name for name, each in paths.items() if files.allows(each) and os.path.isfile(each)]
