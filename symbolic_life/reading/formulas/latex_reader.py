"""What the parts of the reader of LaTeX share: a scope, and the reading of inner rows."""

from abc import ABC, abstractmethod

import sympy as sp

from .cursor import Cursor
from .nodes import Row, split
from .scope import Scope


class Reader(Cursor, ABC):
    looks_around = 0
    """If this rose while a term was read, the term may mean something else in another formula."""

    def __init__(self, row: Row, scope: Scope, source: str, position: int = 0) -> None:
        super().__init__(row, source, position)
        self.scope, self.last_factor = scope, sp.S.One

    def whole_text(self) -> str:
        """For a symbol whose meaning depends on what else the formula says."""
        Reader.looks_around += 1
        return self.source

    def arguments(self) -> list[sp.Expr]:
        return [self.read(part) for part in split(self.take().rows[0], ",", ";")]

    @abstractmethod
    def read(self, row: Row, scope: Scope | None = None) -> sp.Expr: ...

    @abstractmethod
    def operand(self) -> sp.Expr: ...

    @abstractmethod
    def sum(self) -> sp.Expr: ...

    @abstractmethod
    def product(self) -> sp.Expr: ...

    @abstractmethod
    def factor(self) -> sp.Expr: ...
