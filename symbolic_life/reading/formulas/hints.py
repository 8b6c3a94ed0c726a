"""What the whole text of a formula says about the meaning of its letters."""

import re
from dataclasses import replace

from .scope import Scope

_AT_AN_AGE = re.compile(
    r"(?<![A-Za-z0-9_])((mu|[μldpqaAePDNSCMRLTKm])_([xyz]+\b|\{[xyz]|\{?[1-9][0-9])|(l|ell)_\{?[0-9])"
)
_NUMBERED = re.compile(r"(?<![A-Za-z0-9_])([A-Za-z])_\{?[0-9]")
# One numbered letter is more often a run of constants; two of a family are columns of a table.
_FAMILIES = (set("pqe"), set("DNSCMR"), set("LTme"))
_SELECT_AGE = re.compile(r"_\s*\{(?:[^{}]|\{[^{}]*\})*?\{?(?:\[|\\lbrack)")
_BESIDE_A_COLUMN = re.compile(r"(?<![A-Za-z])(l|ell|L|m)\s*(_|\(\s*x)|\\ell|survivors\(")
_AT_RANDOM = re.compile(
    r"(?<![A-Za-z])K\s*([_^]|\(\s*x)|lifetime|(?<![A-Za-z])(E|Var|Cov|Pr|mean|variance|probability|quantile)\}?\s*(\\left)?[\[(]"
    r"|(\^|overline|angl|lcroof|lfloor|min|max)\s*(\\left)?[({\s]*(-\s*\\delta\s*|2\s*)?T"
    r"|T_\{(\\overline\{)?[xyz][:,]?[xyz]|\\begin\{(d?cases|array)"
)
_DECIMAL_COMMA = re.compile(r"[-+=({$]\s*,\d")
_OF_CAUSES = re.compile(r"\^\s*\{[^{}()]*(\\left)?\(\s*(\\tau|τ|1)\s*(\\right)?\)")


def with_standard_names(text: str, scope: Scope) -> Scope:
    """The scope in which p_x or N_0 is the actuarial symbol, if the text is in that notation."""
    text = text.replace("\\", " ")
    letters = set(_NUMBERED.findall(text))
    is_actuarial = _AT_AN_AGE.search(text) or any(len(letters & kin) > 1 for kin in _FAMILIES)
    return replace(scope, standard_names=True) if is_actuarial else scope


def with_hints(text: str, scope: Scope, is_formula: bool) -> Scope:
    """With its select ages, causes and decimal commas noted, and what T_x is outside a mean.

    An expression that stands alone is to be valued, and only the column has a value.
    """
    is_column, is_random = _BESIDE_A_COLUMN.search(text), _AT_RANDOM.search(text)
    if is_column and is_random and not re.search(r"(E|Var|Cov|Pr)\b", text):
        meaning = "either"
    elif is_column:
        meaning = "column"
    elif is_random:
        meaning = "lifetime"
    else:
        meaning = "either" if is_formula else "column"
    return replace(
        scope,
        has_decimal_comma=scope.has_decimal_comma or bool(_DECIMAL_COMMA.search(text)),
        has_select_ages=scope.has_select_ages or bool(_SELECT_AGE.search(text)),
        has_causes=bool(scope.mortality.causes or _OF_CAUSES.search(text)),
        meaning_of_t=meaning,
    )
