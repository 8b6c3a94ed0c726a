"""Which files a run may read, and which it has read, so that it overwrites none of them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from .errors import InputError

_watchers: ContextVar[tuple[Callable[[Path], None], ...]] = ContextVar("watchers", default=())
_read: ContextVar[list[Path] | None] = ContextVar("files read", default=None)


@contextmanager
def watching(watcher: Callable[[Path], None]) -> Iterator[None]:
    """Show the watcher each file before it is opened. It may refuse one by raising."""
    token = _watchers.set((*_watchers.get(), watcher))
    try:
        yield
    finally:
        _watchers.reset(token)


def about_to_read(path: Path) -> None:
    for watcher in _watchers.get():
        watcher(path)


@contextmanager
def keeping_inputs() -> Iterator[None]:
    """Within this, `about_to_write` refuses every file that has been read."""
    paths: list[Path] = []
    token = _read.set(paths)
    try:
        with watching(paths.append):
            yield
    finally:
        _read.reset(token)


def about_to_write(path: Path) -> None:
    if any(_is_same(path, source) for source in _read.get() or ()):
        raise InputError(f"{path}: the output would overwrite a file that this run reads")


def _is_same(first: Path, second: Path) -> bool:
    """Also through a link, or in another case where the file system ignores it."""
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False
