from importlib.resources import files
from pathlib import Path
from shlex import quote
from typing import Annotated

import typer

from ..errors import InputError

_FILES = ("paper.toml", "table-1.tsv")


def new(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Made if it does not exist.")],
) -> None:
    """Write a small working paper to start from. No file is overwritten."""
    written: list[Path] = []
    try:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: this is a file; name a folder")
        folder.mkdir(parents=True, exist_ok=True)
        for name in _FILES:
            with open(folder / name, "xb") as file:
                written.append(folder / name)
                file.write((files(__package__) / "starter" / name).read_bytes())
    except OSError as error:
        for path in written:
            path.unlink()
        advice = "; nothing was changed: name a new folder" * isinstance(error, FileExistsError)
        raise InputError(f"{error.filename or folder}: {error.strerror}{advice}") from None
    print(f"Wrote {' and '.join(map(str, written))}. Check them with")
    print(f"  symbolic-life audit {quote(str(written[0]))}")
