"""The command line: arguments in, a rendered result out. Each command imports what it needs."""

import gc
import io
import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Annotated, Any, NoReturn, TextIO

import typer

from .. import __version__
from ..errors import SymbolicLifeError
from ..files import keeping_inputs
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


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"symbolic-life {__version__}")
        raise typer.Exit


_VERSION = typer.Option(
    "--version", callback=_show_version, is_eager=True, help="Show the version."
)


@app.callback()
def _options(version: Annotated[bool, _VERSION] = False) -> None:
    pass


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
    with _stopping_when_told():
        try:
            with keeping_inputs():
                _run()
        except SymbolicLifeError as error:
            _stop(str(error), 2)
        except _OutputError as error:
            # Python would flush what is left once more, and complain again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            _stop(f"the output could not be written: {error}", 2)
        except _Told as told:
            _stop("stopped", 128 + told.args[0])


def _run() -> None:
    if sys.stdout is None:
        raise _OutputError("standard output is closed")
    before, sys.stdout = sys.stdout, _Output(sys.stdout)
    try:
        app([*map(_shielded, sys.argv[1:])], prog_name="symbolic-life")
    finally:
        guarded, sys.stdout = sys.stdout, before
        guarded.flush()


def _stop(message: str, code: int) -> NoReturn:
    shown = "".join(c if c.isprintable() or c == "\n" else "?" for c in message)
    with suppress(OSError):
        print(f"symbolic-life: {shown}", file=sys.stderr)
    sys.exit(code)


class _Told(BaseException):
    """A signal to stop. It is no KeyboardInterrupt, which the option parser would answer itself."""


@contextmanager
def _stopping_when_told() -> Iterator[None]:
    def stop(number: int, frame: Any) -> None:
        raise _Told(number)

    is_main = threading.current_thread() is threading.main_thread()
    signals = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    before = {number: signal.signal(number, stop) for number in signals}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


class _OutputError(Exception):
    pass


class _Output:
    """Standard output, whose failures are told apart from those of any file."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        return self._guarded(self._stream.write, text)

    def flush(self) -> None:
        self._guarded(self._stream.flush)

    def _guarded(self, action: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return action(*arguments)
        except OSError as error:
            raise _OutputError(error.strerror or error) from None
