"""Writing a result to the terminal, as JSON, or to a file."""

import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import about_to_write

SUFFIXES = (".tex", ".pdf", ".html", ".md", ".csv", ".json")


def check_output(path: Path | None, fragment: bool = False, is_derivation: bool = False) -> None:
    """Refuse, before any work is done, an output file that could not be written."""
    suffix = "" if path is None else path.suffix.lower()
    if fragment and suffix != ".tex":
        raise InputError("a fragment is LaTeX: give an output file that ends in .tex")
    if path is None:
        return
    if suffix not in (*SUFFIXES, ".sarif") and not (is_derivation and suffix == ".py"):
        raise InputError(f"{path}: the suffix must be one of {', '.join(SUFFIXES)}")
    if suffix == ".pdf":
        from .tex.pdf import tex_engine

        tex_engine()
    about_to_write(path)
    try:
        target = path.resolve()
        if target.is_dir():
            raise InputError(f"{path}: this is a folder, not a file")
        if not target.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}")
        if not all(os.access(p, os.W_OK) for p in (target, target.parent) if p.exists()):
            raise InputError(f"{path}: cannot write this file: permission denied")
    except (OSError, RuntimeError) as error:
        raise InputError(f"{path}: cannot write this file: {error}") from None


def write_file(path: Path, content: bytes) -> None:
    """All or nothing: a failure leaves an existing file as it was."""
    target = path.resolve()  # a link stays a link
    try:
        target.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent) as folder:
            draft = Path(folder) / target.name
            draft.write_bytes(content)
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
    except OSError as error:
        raise InputError(f"{path}: cannot write this file: {error.strerror}") from None


def write(result: Any, path: Path, fragment: bool = False) -> None:
    from . import formats

    check_output(path, fragment, hasattr(result, "steps"))
    content, images = formats.as_file(result, path.suffix.lower()[1:], path.stem, fragment)
    for name in images:
        about_to_write(path.parent / name)
    for name, image in images.items():
        write_file(path.parent / name, image)
    write_file(path, content)


def emit(
    result: Any, json_wanted: bool = False, path: Path | None = None, fragment: bool = False
) -> None:
    """Show a command's result: in the file if there is one, and as JSON if that is wanted."""
    from . import formats

    check_output(path, fragment, hasattr(result, "steps"))
    if path is not None:
        write(result, path, fragment)
    if json_wanted:
        sys.stdout.write(formats.as_json(result))
    elif path is None:
        show(result)


def terminal_width() -> int:
    return min(shutil.get_terminal_size().columns, 120)


def show(result: Any) -> None:
    """Print a result, or a document, in the terminal."""
    from . import formats

    is_screen = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
    # An old Windows console would show the colour codes as text.
    has_colour = is_screen and (os.name != "nt" or "WT_SESSION" in os.environ)
    has_colour &= not os.getenv("NO_COLOR")
    sys.stdout.write(formats.as_text(result, terminal_width(), has_colour))
