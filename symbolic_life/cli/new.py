from importlib.resources import files
from pathlib import Path
from shlex import quote
from typing import Annotated

import typer

from ..errors import InputError

_STARTER = ("paper.toml", "table-1.tsv")


def new(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Made if it does not exist.")],
    transcription: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="TRANSCRIPTION",
            help="Draft the paper from this text, in Markdown, LaTeX or plain.",
        ),
    ] = None,
) -> None:
    """Write a small working paper to start from, or draft one. No file is overwritten."""
    if transcription is None:
        starter = files(__package__) / "starter"
        written = _write(folder, {name: (starter / name).read_bytes() for name in _STARTER})
        print(f"Wrote {' and '.join(map(str, written))}. Check them with")
    else:
        from ..reading.drafts.paper_file import draft
        from ..render.blocks import plural
        from ..render.text import printable

        found = draft(transcription)
        written = _write(folder, {name: text.encode() for name, text in found.files.items()})
        for note in found.notes:
            print(f"Note: {printable(note)}")
        counts = plural(found.formulas, "formula"), plural(len(written) - 1, "table")
        print(f"Wrote {written[0]}, with {counts[0]} and {counts[1]}.")
        print(f"It lists {plural(found.symbols, 'symbol')} to explain. Check it at any time with")
    print(f"  symbolic-life audit {quote(str(written[0]))}")


def _write(folder: Path, contents: dict[str, bytes]) -> list[Path]:
    """All of the files, or none."""
    written: list[Path] = []
    try:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: this is a file; name a folder")
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            with open(folder / name, "xb") as file:
                written.append(folder / name)
                file.write(content)
    except OSError as error:
        for path in written:
            path.unlink()
        advice = "; nothing was changed: name a new folder" * isinstance(error, FileExistsError)
        raise InputError(f"{error.filename or folder}: {error.strerror}{advice}") from None
    return written
