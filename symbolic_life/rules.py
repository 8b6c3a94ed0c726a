"""The rules of derivation: `from symbolic_life import rules`."""

# ruff: noqa: F403
from .calculus.rules.bounds import *
from .calculus.rules.citing import *
from .calculus.rules.definitions import *
from .calculus.rules.distributions import *
from .calculus.rules.equations import *
from .calculus.rules.integrals import *
from .calculus.rules.rearranging import *
from .calculus.rules.recursions import *
from .calculus.rules.sums import *
