"""The command line: arguments in, a rendered result out. Each command imports what it needs."""

import gc
import io
import os
import re
import sys

import typer

from ..errors import SymbolicLifeError
from .audit import audit
from .check import check
from .compare import compare
from .derive import derive
from .listing import list_everything
from .new import new
from .value import value

app = typer.Typer(
    help="Derive, evaluate and audit the mathematics of life contingencies.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
# An expression may begin with a minus sign.
_TAKES_EXPRESSION = {"ignore_unknown_options": True}
app.command()(audit)
app.command(context_settings=_TAKES_EXPRESSION)(derive)
app.command(context_settings=_TAKES_EXPRESSION)(value)
app.command(context_settings=_TAKES_EXPRESSION)(check)
app.command()(compare)
app.command()(new)
app.command("list")(list_everything)


def _shielded(argument: str) -> str:
    """The option parser would find the option -o inside an expression such as -log(c)."""
    is_option = re.fullmatch(r"--.*|-o|-o.*\.[A-Za-z]+", argument, re.DOTALL)
    return f" {argument}" if argument[:1] == "-" and "o" in argument and not is_option else argument


def main() -> None:
    # SymPy reads this once, on import; its default of 1000 entries is too few for an audit.
    os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")
    # Expressions hold few cycles, and the collector would walk all of SymPy again and again.
    gc.set_threshold(200_000, 20, 20)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app([*map(_shielded, sys.argv[1:])], prog_name="symbolic-life")
    except SymbolicLifeError as error:
        message = "".join(c if c.isprintable() or c == "\n" else "?" for c in str(error))
        print(f"symbolic-life: {message}", file=sys.stderr)
        sys.exit(2)
