"""The public interface: everything that `import symbolic_life` gives."""

from . import rules
from .algebra.domain import Domain
from .algebra.roots import root
from .auditing.audit import audit
from .auditing.findings import Audit, Finding
from .auditing.formulas.check import Check, check
from .auditing.showing import derive
from .deriving.derivation import Derivation
from .errors import EvaluationError, InputError, ReadError, RuleError, StepError, SymbolicLifeError
from .model.basis import Basis
from .model.interest import d, delta, discount, forward, i, v
from .model.limits import limit
from .model.mortality.base import Mortality, Unspecified
from .model.mortality.decrements import DecrementTable
from .model.mortality.law import Form, Law, NamedLaw, WrittenLaw
from .model.mortality.laws import (
    Beard,
    ConstantForce,
    DeMoivre,
    GammaGompertz,
    Gompertz,
    HeligmanPollard,
    Kannisto,
    Lambert,
    Lexis,
    LinearForce,
    Makeham,
    MakehamSecond,
    Oppermann,
    Perks,
    Quiquet,
    Siler,
    Thiele,
    Weibull,
)
from .model.mortality.life_table import LifeTable
from .model.mortality.rating import rated
from .model.quantities import (
    covariance,
    curtate_lifetime,
    lifetime,
    mean,
    present_value,
    probability,
    quantile,
    variance,
)
from .model.quantities.annuities import (
    annuity_continuous,
    annuity_due,
    annuity_immediate,
    curtate_expectation,
    expectation,
    increasing_annuity_continuous,
    increasing_annuity_due,
    increasing_annuity_immediate,
)
from .model.quantities.benefit import Benefit
from .model.quantities.chances import death, force, survival, survivors
from .model.quantities.columns import (
    commutation_C,
    commutation_D,
    commutation_M,
    commutation_N,
    commutation_R,
    commutation_S,
    deaths,
)
from .model.quantities.contracts import premium, reserve
from .model.quantities.extremes import limiting_age, oldest_below, oldest_deviation, oldest_mean
from .model.quantities.insurances import (
    decreasing_insurance,
    endowment,
    endowment_continuous,
    first_death_insurance,
    increasing_insurance,
    increasing_insurance_continuous,
    insurance,
    insurance_continuous,
    pure_endowment,
    second_death_insurance,
)
from .model.quantities.payments import Payments
from .model.quantities.population import (
    growth_from_deaths,
    growth_from_size,
    irregularity,
    median_life,
    stable_deaths,
    stable_share,
    stable_size,
)
from .model.quantities.quantity import Notation, Quantity
from .model.quantities.several_lives import dies_first, equivalent_age, order
from .model.quantities.variances import (
    annuity_continuous_variance,
    annuity_due_variance,
    curtate_lifetime_variance,
    endowment_variance,
    insurance_continuous_variance,
    insurance_variance,
    lifetime_variance,
)
from .model.statuses import alone, joint, last, life, select, ultimate
from .printing.latex import latex
from .printing.plain import plain
from .proving.steps import Context, Rewrite, Rule, Step, Words
from .reading.formulas.expressions import read, read_domain, read_law
from .reading.life_tables.decrements import read_decrement_table
from .reading.life_tables.reader import read_life_table
from .render.documents import report, save
from .render.plots import Curve, Plot
from .theory.equivalent_tables import (
    equivalent_force,
    equivalent_law,
    equivalent_range,
    equivalent_survival,
    equivalent_table,
)
from .theory.extremes import OldestAge
from .theory.gompertz import fit_gompertz, order_of_deaths
from .theory.population import StablePopulation, life_table_from_deaths
from .theory.reserves import ContinuousPolicy
from .theory.sensitivity import ageing_relation, scaling_relation, sensitivity
from .theory.smoothness import IrregularEntry, irregular_entries
from .valuation.comparing import compare
from .valuation.results import Comparison, ValueGrid
from .valuation.values import exact_value, value, value_grid

# fmt: off
__all__ = [
    "Audit", "Basis", "Beard", "Benefit", "Check", "Comparison", "ConstantForce", "Context",
    "ContinuousPolicy", "Curve", "DeMoivre", "DecrementTable", "Derivation", "Domain",
    "EvaluationError", "Finding", "Form", "GammaGompertz", "Gompertz", "HeligmanPollard",
    "InputError", "IrregularEntry", "Kannisto", "Lambert", "Law", "Lexis", "LifeTable",
    "LinearForce", "Makeham", "MakehamSecond", "Mortality", "NamedLaw", "Notation", "OldestAge",
    "Oppermann", "Payments", "Perks", "Plot", "Quantity", "Quiquet", "ReadError", "Rewrite", "Rule",
    "RuleError", "Siler", "StablePopulation", "Step", "StepError", "SymbolicLifeError", "Thiele",
    "Unspecified", "ValueGrid", "Weibull", "Words", "WrittenLaw", "ageing_relation", "alone",
    "annuity_continuous", "annuity_continuous_variance", "annuity_due", "annuity_due_variance",
    "annuity_immediate", "audit", "check", "commutation_C", "commutation_D", "commutation_M",
    "commutation_N", "commutation_R", "commutation_S", "compare", "covariance",
    "curtate_expectation", "curtate_lifetime", "curtate_lifetime_variance", "d", "death", "deaths",
    "decreasing_insurance", "delta", "derive", "dies_first", "discount", "endowment",
    "endowment_continuous", "endowment_variance", "equivalent_age", "equivalent_force",
    "equivalent_law", "equivalent_range", "equivalent_survival", "equivalent_table", "exact_value",
    "expectation", "first_death_insurance", "fit_gompertz", "force", "forward",
    "growth_from_deaths", "growth_from_size", "i", "increasing_annuity_continuous",
    "increasing_annuity_due", "increasing_annuity_immediate", "increasing_insurance",
    "increasing_insurance_continuous", "insurance", "insurance_continuous",
    "insurance_continuous_variance", "insurance_variance", "irregular_entries", "irregularity",
    "joint", "last", "latex", "life", "life_table_from_deaths", "lifetime", "lifetime_variance",
    "limit", "limiting_age", "mean", "median_life", "oldest_below", "oldest_deviation",
    "oldest_mean", "order", "order_of_deaths", "plain", "premium", "present_value", "probability",
    "pure_endowment", "quantile", "rated", "read", "read_decrement_table", "read_domain",
    "read_law", "read_life_table", "report", "reserve", "root", "rules", "save", "scaling_relation",
    "second_death_insurance", "select", "sensitivity", "stable_deaths", "stable_share",
    "stable_size", "survival", "survivors", "ultimate", "v", "value", "value_grid", "variance",
]
# fmt: on
