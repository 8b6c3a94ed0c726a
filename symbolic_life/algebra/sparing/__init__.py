"""Work that SymPy is spared, with no change in what it returns.

Importing this package makes these short cuts for the whole process. Each takes only the cases that
it names, and leaves the rest to SymPy's own method, against which the tests hold it.
"""

from . import constructors, questions

__all__ = ["constructors", "questions"]
