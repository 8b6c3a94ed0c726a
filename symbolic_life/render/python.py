"""The result of a derivation as a Python module that needs only mpmath.

Only listed operations are written as code. A user's names and text enter it as string literals,
or as identifiers made of ASCII letters and digits that mean nothing else there.
"""

import builtins
import keyword
import re
import textwrap
from typing import Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE, precedence

from ..algebra.functions import Attained, Living, Provided, peel
from ..algebra.roots import FirstZero, root
from ..deriving.derivation import Derivation
from ..errors import InputError
from ..model.interest import INTEREST_SYMBOLS
from ..model.quantities import Quantity
from ..printing.plain import ordered_terms, plain
from ..proving.steps import write_out

_SAME_NAME = "exp log sin cos tan atan sinh cosh tanh erf erfc erfi erfinv gamma factorial"
_SAME_NAME += " binomial expint floor sign zeta"
_CALLS = {
    **{getattr(sp, name): f"mp.{name}" for name in _SAME_NAME.split()},
    sp.uppergamma: "mp.gammainc",
    sp.ceiling: "mp.ceil",
    sp.Ei: "mp.ei",
    sp.polygamma: "mp.psi",
    sp.Abs: "abs",
    sp.Min: "min",
    sp.Max: "max",
}
_CONSTANTS = {
    sp.pi: "mp.pi",
    sp.E: "mp.e",
    sp.EulerGamma: "mp.euler",
    sp.oo: "mp.inf",
    sp.true: "True",
}
_HELPERS = {
    "_number": '''
def _number(symbols, name):
    """A float counts as its shortest decimal spelling."""
    if name not in symbols:
        raise TypeError(f"value() needs {name}")
    given = symbols[name]
    if hasattr(given, "denominator"):
        return mp.mpf(given.numerator) / given.denominator
    return mp.mpf(repr(given) if type(given) is float else given)
''',
    "_interest": '''
def _interest(symbols):
    """i, v, d and delta, from the one of them that is given."""
    rates = {"i": lambda i: i, "v": lambda v: 1 / v - 1, "d": lambda d: d / (1 - d)}
    rates["delta"] = mp.expm1
    given = [name for name in rates if name in symbols]
    if len(given) != 1:
        raise TypeError("value() needs just one of i, v, d and delta")
    i = rates[given[0]](_number(symbols, given[0]))
    return i, 1 / (1 + i), i / (1 + i), mp.log1p(i)
''',
    "_sum": '''
def _sum(term, first, last):
    """An endless sum stops once twenty terms in a row no longer count."""
    total, idle = mp.zero, 0
    count = 10**6 if last == mp.inf else int(mp.floor(last - first + mp.sqrt(mp.eps))) + 1
    for step in range(count):
        part = term(first + step)
        total += part
        is_slight = abs(part) * (step + 1) <= abs(total) * mp.eps
        idle = idle + 1 if is_slight and (total or step > 500) else 0
        if idle == 20 and last == mp.inf:
            return total
    if last == mp.inf:
        raise ArithmeticError("the sum has not settled within a million terms")
    return total
''',
    "_integral": '''
def _integral(f, start, end):
    """In pieces that double in length, as survival falls too steeply for one."""
    total, length = mp.zero, mp.one
    if end < start:
        return -_integral(f, end, start)
    for _ in range(4 * mp.prec):
        stop = min(start + length, end)
        part, error = mp.quad(f, [start, stop], error=True, maxdegree=10)
        total += part
        if error > abs(total) * mp.sqrt(mp.eps):
            break
        if stop == end or (length > 64 and abs(part) <= abs(total) * mp.eps):
            return total
        start, length = stop, 2 * length
    raise ArithmeticError("the integral has not settled")
''',
}
_TAKEN = {"mp", "symbols", "value", *dir(builtins), *INTEREST_SYMBOLS}


def module_text(derivation: Derivation) -> str:
    code = _Code()
    # A special case may rest on other conditions than the main one, and so comes first.
    cases = [(case.condition, case.derivation) for case in derivation.special_cases]
    blocks = [code.block(condition, own) for condition, own in [*cases, (None, derivation)]]
    lines = [
        f"{code.names[s]} = _number(symbols, {ascii(s.name)})" for s in sorted(code.inputs, key=str)
    ]
    lines += ["i, v, d, delta = _interest(symbols)"] * code.has_interest
    body = textwrap.indent("\n".join([*lines, *blocks]), "    ")
    names = [
        *sorted(symbol.name for symbol in code.inputs),
        *["one of i, v, d and delta"] * code.has_interest,
    ]
    uses = f"{body} _number" if code.has_interest else body
    return "\n".join(
        [
            _docstring(_description(derivation)),
            "\nfrom mpmath import mp\n\n",
            "def value(**symbols):",
            "    "
            + _docstring(
                f"At mpmath's working precision. It takes {', '.join(names) or 'nothing'}."
            ),
            "    with mp.extradps(30):\n        result = _value(symbols)\n    return +result\n\n",
            f"def _value(symbols):\n{body}\n",
            *(text for name, text in _HELPERS.items() if name in uses),
        ]
    )


def _description(derivation: Derivation) -> str:
    lines = [f"{plain(derivation.start)} {derivation.relation} {plain(derivation.result)}", ""]
    lines.append(f"Basis: {derivation.basis.describe()}.")
    lines += [f"Given: {plain(given)}." for given in derivation.givens]
    holds = [
        *map(plain, derivation.domain.conditions),
        *sorted(f"{s} integer" for s in derivation.domain.integers),
    ]
    lines += [f"Holds for: {', '.join(holds)}."] if holds else []
    lines += [
        f"Where {plain(case.condition)}: {plain(case.value)}." for case in derivation.special_cases
    ]
    lines.append(
        f"Derived by symbolic_life: {derivation.status}. mpmath's digits are not certified."
    )
    return "\n".join(textwrap.fill(line, 100, subsequent_indent="    ") for line in lines) + "\n"


def _docstring(text: str) -> str:
    kept = "".join(c if (c.isprintable() and c != "#") or c == "\n" else " " for c in text)
    return '"""' + kept.replace("\\", "\\\\").replace('"', '\\"') + '"""'


class _Code:
    def __init__(self) -> None:
        self.names: dict[sp.Symbol, str] = {s: name for name, s in INTEREST_SYMBOLS.items()}
        self.inputs: set[sp.Symbol] = set()
        self.has_interest = False

    def block(self, condition: Any, derivation: Derivation) -> str:
        """The lines that return one derivation's result, under a condition if there is one."""
        basis, functions = (
            derivation.basis,
            {n: m for n, m in derivation.names.items() if not n.is_Symbol},
        )
        result = write_out(derivation.last, functions)
        if not isinstance(result, sp.Expr):
            raise InputError("only a value can be written as a module, and this is an equation")
        if result.has(Quantity):
            result = basis.unfold(derivation.result, derivation.domain)
        letters = {
            n: m
            for n, m in derivation.names.items()
            if n.is_Symbol and (result.has(n) or any(o.has(n) for o in derivation.names.values()))
        }
        fixed = {
            s: e
            for s, e in basis.values.items()
            if s not in INTEREST_SYMBOLS.values() or not e.has(*INTEREST_SYMBOLS.values())
        }
        free = write_out(result, letters).xreplace(fixed).free_symbols
        free |= set() if condition is None else condition.free_symbols
        self.inputs |= free - {*INTEREST_SYMBOLS.values()}
        self.has_interest |= bool(free & {*INTEREST_SYMBOLS.values()})
        for symbol in free:
            self.name(symbol)
        known = self.inputs | ({*INTEREST_SYMBOLS.values()} if self.has_interest else set())
        needs = [c.xreplace(fixed) for c in derivation.domain.conditions if not c.has(Quantity)]
        needs += [
            sp.Eq(s, sp.floor(s), evaluate=False)
            for s in sorted(derivation.domain.integers, key=str)
        ]
        lines = []
        for need in (need for need in needs if need.free_symbols and need.free_symbols <= known):
            lines += [
                f"if not {self.of(need)}:",
                f"    raise ValueError({ascii('it needs ' + plain(need))})",
            ]
        lines += [f"{self.name(n)} = {self.of(m.xreplace(fixed))}" for n, m in letters.items()]
        lines.append(f"return {self.of(result.xreplace(fixed))}")
        text = "\n".join(lines)
        return (
            text
            if condition is None
            else f"if {self.of(condition)}:\n{textwrap.indent(text, '    ')}"
        )

    def name(self, symbol: sp.Symbol) -> str:
        if symbol not in self.names:
            name = (
                symbol.name if re.fullmatch("[A-Za-z][A-Za-z0-9_]{0,30}", symbol.name) else "symbol"
            )
            while keyword.iskeyword(name) or name in _TAKEN or name in self.names.values():
                name += "_"
            self.names[symbol] = name
        return self.names[symbol]

    def of(self, part: Any, binding: int = 0) -> str:
        """In brackets if it binds no tighter than so much."""
        text = self._text(part)
        is_loose = isinstance(
            part, sp.Add | sp.Mul | sp.Pow | sp.Rational | sp.Rel | sp.And | sp.Or
        )
        return f"({text})" if is_loose and precedence(part) <= binding else text

    def _text(self, part: Any) -> str:
        of = self.of
        if part in _CONSTANTS:
            return _CONSTANTS[part]
        if part.is_Symbol:
            return self.name(part)
        if part.is_Rational:
            return str(part.p) if part.q == 1 else f"mp.mpf({part.p}) / {part.q}"
        if part.is_Add:
            first, *others = ordered_terms(part)
            signed = (
                f"- {of(-t, PRECEDENCE['Add'])}" if t.could_extract_minus_sign() else f"+ {of(t)}"
                for t in others
            )
            return " ".join([of(first), *signed])
        if part.is_Mul:
            if part.could_extract_minus_sign() and part.as_coeff_Mul()[0].is_negative:
                return f"-{of(-part, PRECEDENCE['Add'])}"
            below = [f for f in part.args if f.is_Pow and f.exp.is_Number and f.exp < 0]
            above = (
                " * ".join(of(f, PRECEDENCE["Mul"] - 1) for f in part.args if f not in below)
                or "mp.one"
            )
            return " / ".join(
                [above, *(of(sp.Pow(f.base, -f.exp), PRECEDENCE["Mul"]) for f in below)]
            )
        if part.is_Pow:
            base = (
                f"mp.mpf({part.base})" if part.base.is_Integer else of(part.base, PRECEDENCE["Pow"])
            )
            return (
                f"mp.sqrt({of(part.base)})"
                if part.exp == sp.S.Half
                else f"{base} ** {of(part.exp, PRECEDENCE['Pow'])}"
            )
        if isinstance(part, sp.Rel):
            return f"{of(part.lhs)} {part.rel_op} {of(part.rhs)}"
        if isinstance(part, sp.And | sp.Or):
            return f" {type(part).__name__.lower()} ".join(f"({of(one)})" for one in part.args)
        if isinstance(part, Attained | Provided):
            return f"({of(part.args[0])})"
        if isinstance(part, Living):
            return f"({of(part.args[0])} if {of(part.args[1])} > 0 else 0)"
        if isinstance(part, sp.Piecewise):
            return (
                "(" + "".join(f"{of(v)} if {of(when)} else " for v, when in part.args) + "mp.nan)"
            )
        if isinstance(part, sp.Sum | sp.Integral):
            body, t, lower, upper = peel(part)
            helper = "_sum" if isinstance(part, sp.Sum) else "_integral"
            return f"{helper}(lambda {self.name(t)}: {of(body)}, mp.mpf({of(lower)}), {of(upper)})"
        if isinstance(part, root) and not isinstance(part, FirstZero) and part.args[2] is not sp.oo:
            body, t, lower, upper = part.parts
            function, ends = f"lambda {self.name(t)}: {of(body)}", f"({of(lower)}, {of(upper)})"
            return f"mp.findroot({function}, {ends}, solver='anderson')"
        if isinstance(part, sp.hyper):
            upper, lower = (", ".join(map(of, group)) for group in (part.ap, part.bq))
            return f"mp.hyper([{upper}], [{lower}], {of(part.argument)})"
        if part.func in _CALLS:
            return f"{_CALLS[part.func]}({', '.join(map(of, part.args))})"
        raise InputError(
            f"{plain(part)} cannot be written with mpmath alone: a module needs a law, or givens "
            "that settle the value"
        )
