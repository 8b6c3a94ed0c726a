"""The public interface. Each module's `__all__` says what it contributes."""

# ruff: noqa: F401, F403
from . import rules
from .algebra.domain import Domain
from .auditing.audit import *
from .auditing.check import *
from .auditing.findings import *
from .calculus.derivation import *
from .calculus.steps import *
from .calculus.strategy import *
from .errors import (
    EvaluationError,
    InputError,
    ReadError,
    RuleError,
    StepError,
    SymbolicLifeError,
)
from .model.basis import *
from .model.extremes import *
from .model.latex import *
from .model.law import *
from .model.laws import *
from .model.life_table import *
from .model.mortality import *
from .model.plain import *
from .model.population import *
from .model.quantities import *
from .model.quantity import *
from .model.standard import *
from .model.statuses import *
from .model.symbols import *
from .numeric.roots import *
from .reading.expressions import *
from .reading.life_tables import *
from .render.documents import *
from .theory.equivalent_tables import *
from .theory.extremes import *
from .theory.gompertz import *
from .theory.population import *
from .theory.reserves import *
from .theory.sensitivity import *
from .valuation import *
