"""LaTeX to PDF, with the TeX engine on the PATH."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ...errors import InputError

_ENGINES = ("pdflatex", "lualatex", "xelatex")
_MOST_SECONDS = 600
_MOST_RUNS = 3
_INSTALL = (
    "install TeX Live (on Debian or Ubuntu: apt install texlive-latex-recommended lmodern), "
    "MacTeX or MiKTeX, or write a .tex or .html file instead"
)


def tex_engine() -> str:
    engine = next(filter(None, map(shutil.which, _ENGINES)), None)
    if engine is None:
        raise InputError(f"a PDF needs pdflatex, and none is on the PATH: {_INSTALL}")
    return os.path.abspath(engine)


def compile_tex(source: str, files: Mapping[str, bytes]) -> tuple[bytes, str]:
    """The PDF and TeX's log. TeX runs in an empty folder, with shell escape off."""
    command = [tex_engine(), "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, content in {**files, "document.tex": source.encode()}.items():
            (folder / file).parent.mkdir(exist_ok=True)
            (folder / file).write_bytes(content)
        for _ in range(_MOST_RUNS):  # the widths of a long table settle on a later run
            log = _run([*command, "document.tex"], folder)
            if "Rerun" not in log:
                break
        if not (folder / "document.pdf").exists():
            raise InputError(f"{Path(command[0]).name} wrote no PDF")
        return (folder / "document.pdf").read_bytes(), log


def _run(command: list[str], folder: Path) -> str:
    engine = Path(command[0]).name
    try:
        run = subprocess.run(
            command,
            cwd=folder,
            env=os.environ | {"openin_any": "p", "openout_any": "p", "max_print_line": "1000"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_MOST_SECONDS,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"{engine} did not finish: {error}") from None
    log = run.stdout.decode(errors="replace")
    if run.returncode:
        complaint = re.search(r"^! ?(.*)", log, re.M)
        cause = complaint[1] if complaint else f"exit status {run.returncode}"
        advice = _INSTALL if "not found" in cause else "write a .tex file to see the source"
        raise InputError(f"{engine} failed: {cause.rstrip('.')}; {advice}")
    return log
