"""The files that one document may read: those in its folder or in the working directory."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from ...errors import InputError
from ..sheets.decoding import decode, read_bytes

LARGEST_DOCUMENT = 50_000_000
_MOST_FILES = 500


@dataclass
class Files:
    """`roots` are the folders that may be read, and `notes` say what was not."""

    roots: tuple[Path, ...]
    notes: list[str] = field(default_factory=list)
    read: list[Path] = field(default_factory=list)

    def allows(self, path: Path) -> bool:
        real = Path(os.path.realpath(path))
        return any(real.is_relative_to(os.path.realpath(root)) for root in self.roots)

    def require(self, path: Path) -> None:
        if not self.allows(path):
            raise InputError(f"{path}: this file is outside the document's folder")

    def text(self, path: Path) -> str:
        data = read_bytes(path, LARGEST_DOCUMENT)
        self.read.append(Path(os.path.realpath(path)))
        try:
            # `decode` takes a run of returns for one line end, and would lose blank lines.
            text, guess = decode(data if b"\n" in data else data.replace(b"\r", b"\n"))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        self.notes += [f"{path.name}: {guess}"] if guess else []
        return text

    def included(
        self, name: str, suffix: str, folders: list[Path], asker: str | None
    ) -> tuple[Path, str] | None:
        """The file that a document names, with its text. `asker` is the place for a note."""
        names = (name,) if name.endswith(suffix) else (name + suffix, name)
        paths = [Path(os.path.normpath(folder / each)) for folder in folders for each in names]
        allowed = [path for path in paths if self.allows(path)]
        path = next(filter(os.path.isfile, allowed), None)
        if path is None:
            cause = "was not found" if paths[0] in allowed else "is outside the document's folder"
        elif len(self.read) >= _MOST_FILES:
            cause = f"is beyond the limit of {_MOST_FILES} files"
        else:
            try:
                return path, self.text(path)
            except InputError as error:
                cause = f"cannot be read: {error}"
        if asker:
            self.notes.append(f"{asker}: {name} {cause}")
        return None
