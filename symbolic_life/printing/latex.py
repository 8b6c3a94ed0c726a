"""LaTeX in the order in which a mathematician writes."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from ..algebra.functions import Attained, Living, Nearby, OfAge, Provided
from ..model.interest import d
from ..model.quantities import Quantity
from .lettering import name_latex, word_latex
from .notation import mortality_mark
from .ordering import OPERATORS, is_negative, ordered_factors, ordered_terms
from .plain import decimal_text, integer_text

RELATIONS = {
    "==": "=",
    "!=": r"\ne",
    "<=": r"\le",
    ">=": r"\ge",
    "≤": r"\le",
    "≥": r"\ge",
    "≈": r"\approx",
    "⟺": r"\iff",
    "⟹": r"\implies",
}
_USUAL_SPELLINGS = {
    "mu": r"\mu_{#1}",
    "l": "l_{#1}",
    "certain_immediate": r"a_{\overline{#1}|}",
    "certain_due": r"\ddot{a}_{\overline{#1}|}",
    "certain_continuous": r"\bar{a}_{\overline{#1}|}",
    "nominal_interest": "i^{(#1)}",
    "nominal_discount": "d^{(#1)}",
    "udd_alpha": r"\alpha(#1)",
    "udd_beta": r"\beta(#1)",
}
_SPECIAL_FUNCTIONS = {
    "gamma": r"\Gamma",
    "uppergamma": r"\Gamma",
    "lowergamma": r"\gamma",
    "LambertW": "W",
    "Min": r"\min",
    "Max": r"\max",
    "beta": r"\mathrm{B}",
    "zeta": r"\zeta",
    **{name: rf"\operatorname{{{name}}}" for name in ("erf", "erfc", "erfi", "Ei")},
}
_TALL = re.compile(r"\\(frac|sum|int|prod|binom|begin|left)(?![a-z])")
_LONGEST_EXPONENT = 70


def latex(expression: Any, spellings: Mapping[Any, str] | None = None) -> str:
    r"""An expression as LaTeX, in actuarial notation, that needs no package beyond amsmath.

    `spellings` maps the name of a symbol to its LaTeX, and the name of a function to a template
    with #1, #2 for its arguments. Any other name stays text.

    >>> from symbolic_life import annuity_due, i
    >>> print(latex(annuity_due("x", n="n") / (i + 1)))
    \frac{\ddot{a}_{x{:}\overline{n}|}}{1 + i}
    """
    return str(Printer(spellings).doprint(expression))


class Printer(LatexPrinter):
    """`joint` goes between factors: a page puts a mark there, to know where a line may break."""

    def __init__(self, spellings: Mapping[Any, str] | None = None, joint: str = " ") -> None:
        super().__init__()
        self.spellings, self._joint = dict(spellings or {}), joint
        self._in_script = self._e_is_taken = False

    def doprint(self, expression: Any) -> str:
        if hasattr(expression, "relation"):
            return self._related(expression.left, expression.relation, expression.right)
        self._e_is_taken = isinstance(expression, sp.Basic) and expression.has(sp.Symbol("e"))
        return str(self._print(expression))

    def script(self, expression: Any) -> str:
        """For an index or an exponent, where a fraction is written with a slash."""
        outer, self._in_script = self._in_script, True
        text = str(self._print(expression))
        self._in_script = outer
        return text

    def bracketed(self, text: str) -> str:
        if _TALL.search(text):
            return rf"\left({text}\right)"
        return rf"\bigl({text}\bigr)" if "(" in text and not self._in_script else f"({text})"

    def _raised(self, text: str, exponent: str | None) -> str:
        return text if exponent is None else f"{self.bracketed(text)}^{{{exponent}}}"

    def _call(self, name: str, arguments: Iterable[Any]) -> str:
        return name + self.bracketed(", ".join(map(self._print, arguments)))

    def _related(self, left: Any, relation: str, right: Any) -> str:
        return f"{self.doprint(left)} {RELATIONS.get(relation, relation)} {self.doprint(right)}"

    def _print_Relational(self, relation: sp.Rel) -> str:
        return self._related(relation.lhs, relation.rel_op, relation.rhs)

    def _print_And(self, conditions: sp.And) -> str:
        return r",\ ".join(
            self.bracketed(self._print(c)) if isinstance(c, sp.Or) else self._print(c)
            for c in conditions.args
        )

    def _print_str(self, text: str) -> str:
        return word_latex(text, "mathrm")

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        spelling = self.spellings.get(symbol.name, "#1")
        return name_latex(symbol.name) if "#1" in spelling else spelling

    _print_Dummy = _print_Symbol

    def _print_Rational(self, number: sp.Rational) -> str:
        if number.q == 1:
            return integer_text(number.p)
        above, below = integer_text(abs(number.p)), integer_text(number.q)
        quotient = f"{above}/{below}" if self._in_script else rf"\frac{{{above}}}{{{below}}}"
        return decimal_text(number) or ("-" if number < 0 else "") + quotient

    def _print_Add(self, total: sp.Add, order: Any = None) -> str:
        return self._signed(ordered_terms(total.args))

    def _signed(self, terms: Iterable[sp.Expr]) -> str:
        texts = [self._factor(t) if _shown(t).is_Add else self._print(t) for t in terms]
        later = (f"- {text[1:]}" if text.startswith("-") else f"+ {text}" for text in texts[1:])
        return " ".join([texts[0], *later])

    def _print_Mul(self, product: sp.Expr) -> str:
        coefficient, rest = product.as_coeff_Mul()
        above: list[sp.Expr] = []
        below: list[sp.Expr] = []
        for factor in sp.Mul.make_args(rest):
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                inverse = sp.Pow(factor.base, -factor.exp, evaluate=False)
                below.append(factor.base if factor.exp == -1 else inverse)
            elif factor != 1:
                above.append(factor)
        above, below, size = ordered_factors(above), ordered_factors(below), abs(coefficient)
        if size.is_Rational and (size.p == 1 and size.q <= 1000 or not decimal_text(size)):
            above = [sp.Integer(size.p)] * (size.p != 1) + above
            below = [sp.Integer(size.q)] * (size.q != 1) + below
        else:
            above.insert(0, size)
        text = self._quotient(above, below) if below else self._product(above)
        return f"-{text}" if coefficient.is_extended_negative else text

    def _quotient(self, above: list[sp.Expr], below: list[sp.Expr]) -> str:
        if self._in_script:
            top, bottom = self._product(above), self._product(below)
            is_open = bool(above) and isinstance(above[-1], (sp.log, *OPERATORS))
            top = self.bracketed(top) if is_open else top
            return f"{top}/{self.bracketed(bottom) if len(below) > 1 else bottom}"
        # A sum or an integral stands beside a fraction, unless there is one below as well.
        beside = [] if any(f.has(*OPERATORS) for f in below) else list(filter(_is_tall, above))
        if not beside and all(f.is_Number for f in below):
            beside = list(filter(_is_long, above))
        top, bottom = (self._level(fs) for fs in ([f for f in above if f not in beside], below))
        fraction = rf"\frac{{{top}}}{{{bottom}}}"
        return self._joined([fraction, self._product(beside)]) if beside else fraction

    def _level(self, factors: list[sp.Expr]) -> str:
        return str(self._print(factors[0])) if len(factors) == 1 else self._product(factors)

    def _product(self, factors: list[sp.Expr]) -> str:
        last = len(factors) - 1
        texts = [self._factor(factor, k == last) for k, factor in enumerate(factors)]
        return self._joined(texts or ["1"])

    def _joined(self, texts: list[str]) -> str:
        text = texts[0]
        for before, after in zip(texts, texts[1:], strict=False):
            if after[0].isdigit() or (before[-1].isdigit() and after.startswith(r"\frac")):
                text += rf" \cdot {after}"
            else:
                is_close = after.startswith(("{}", r"\mathit", r"\mathrm")) or before.startswith(
                    r"\mathit"
                )
                is_close |= before.endswith(("}}", "!")) or after.startswith(r"\Delta")
                text += (r"\," if is_close else "") + self._joint + after
        return text

    def _factor(self, factor: sp.Expr, is_last: bool = True) -> str:
        factor = _shown(factor)
        text = str(self._print(factor))
        is_open = factor.has(*OPERATORS) and (factor.is_Mul or isinstance(factor, OPERATORS))
        is_loose = factor.is_Add or factor.is_Piecewise or text.startswith("-")
        is_loose |= self._in_script and "/" in text and (factor.is_Mul or factor.is_Rational)
        return self.bracketed(text) if is_loose or (is_open and not is_last) else text

    def _print_Pow(self, power: sp.Pow) -> str:
        base, exponent = _shown(power.base), power.exp
        if exponent.is_Rational and exponent < 0:
            return self._print_Mul(power)
        text = str(self._print(base))
        if exponent == sp.S.Half:
            return rf"\sqrt{{{text}}}"
        is_number = base.is_Rational and re.fullmatch(r"[\d.]+", text)
        is_letter = (base.is_Symbol or base.is_NumberSymbol) and not re.search("['^ ]", text)
        is_call = base.func.__name__ in _SPECIAL_FUNCTIONS or isinstance(base, sp.Abs)
        text = text if is_number or is_letter or is_call else self.bracketed(text)
        return f"{text}^{{{self.script(exponent)}}}"

    def _print_ExpBase(self, call: sp.exp, exp: str | None = None) -> str:
        exponent = self.script(call.args[0])
        is_heavy = len(exponent) > _LONGEST_EXPONENT or _TALL.search(exponent)
        if self._e_is_taken or is_heavy:
            return self._raised(self._call(r"\exp", call.args), exp)
        return self._raised(f"e^{{{exponent}}}", exp)

    def _print_Exp1(self, number: sp.Expr, exp: str | None = None) -> str:
        return r"\exp(1)" if self._e_is_taken else "e"

    def _print_EulerGamma(self, number: sp.Expr) -> str:
        return r"\gamma"

    def _print_log(self, call: sp.log, exp: str | None = None) -> str:
        argument = call.args[0]
        text = self._print(argument)
        is_bare = argument.is_Symbol or re.fullmatch(r"[\d.]+", text)
        is_bare = is_bare or isinstance(argument, Quantity | OfAge)
        return self._raised(rf"\log {text}" if is_bare else self._call(r"\log", [argument]), exp)

    def _print_Function(self, call: sp.Expr, exp: str | None = None) -> str:
        name = call.func.__name__
        if not isinstance(call, AppliedUndef):
            if name not in _SPECIAL_FUNCTIONS and hasattr(LatexPrinter, f"_print_{name}"):
                return str(super()._print_Function(call, exp))
            head = _SPECIAL_FUNCTIONS.get(name) or _operator(name)
            return self._raised(self._call(head, call.args), exp)
        usual = _USUAL_SPELLINGS.get(name) if len(call.args) == 1 else None
        template = self.spellings.get(name, usual) or name_latex(name)
        if "#" not in template.replace(r"\#", ""):
            return self._raised(self._call(template, call.args), exp)
        text = re.sub(r"#(\d)", lambda n: self.script(call.args[int(n[1]) - 1]), template)
        return self._raised(text.replace(r"\Delta^{1}", r"\Delta").replace(r"\Delta^{0} ", ""), exp)

    _print_gamma = _print_uppergamma = _print_lowergamma = _print_LambertW = _print_Function
    _print_Min = _print_Max = _print_AppliedUndef = _print_Function

    def _print(self, expr: Any, **settings: Any) -> Any:
        # SymPy would look for a method named after a user's function.
        if isinstance(expr, AppliedUndef):
            return self._print_Function(expr, **settings)
        return super()._print(expr, **settings)

    def _print_expint(self, call: sp.expint, exp: str | None = None) -> str:
        return self._raised(self._call(f"E_{{{self.script(call.args[0])}}}", call.args[1:]), exp)

    def _print_hyper(self, call: sp.hyper, exp: str | None = None) -> str:
        groups = (", ".join(map(self._print, g)) for g in (call.ap, call.bq, [call.argument]))
        head = f"{{}}_{{{len(call.ap)}}}F_{{{len(call.bq)}}}"
        return self._raised(head + self.bracketed("; ".join(groups)), exp)

    def _print_factorial(self, call: sp.factorial, exp: str | None = None) -> str:
        count = call.args[0]
        text = self._print(count)
        return self._raised(f"{text if count.is_Atom else self.bracketed(text)}!", exp)

    def _print_Abs(self, call: sp.Abs, exp: str | None = None) -> str:
        return self._raised(rf"\left|{self._print(call.args[0])}\right|", exp)

    def _print_floor(self, call: sp.Expr, exp: str | None = None) -> str:
        shape, text = "floor" if isinstance(call, sp.floor) else "ceil", self._print(call.args[0])
        left, right = (r"\left", r"\right") if _TALL.search(text) else ("", "")
        return self._raised(rf"{left}\l{shape} {text} {right}\r{shape}", exp)

    _print_ceiling = _print_floor

    def _body(self, body: sp.Expr) -> str:
        text = str(self._print(body))
        return self.bracketed(text) if _shown(body).is_Add or is_negative(body) else text

    def _print_Sum(self, total: sp.Expr) -> str:
        sign = r"\sum" if isinstance(total, sp.Sum) else r"\prod"
        heads = (
            f"{sign}_{{{self.script(index)}={self.script(lower)}}}^{{{self.script(upper)}}}"
            for index, lower, upper in reversed(total.limits)
        )
        return " ".join([*heads, self._body(total.function)])

    _print_Product = _print_Sum

    def _print_Integral(self, integral: sp.Integral) -> str:
        text = self._body(integral.function)
        differential = r"\mathrm{d}" if integral.has(d) else "d"
        for variable, *ends in integral.limits:
            limits = "".join(f"{s}{{{self.script(e)}}}" for s, e in zip("_^", ends, strict=False))
            text = rf"\int{limits} {text}\,{differential}{self._print(variable)}"
        return text

    def _print_Derivative(self, derivative: sp.Derivative) -> str:
        mark = r"\partial" if len(derivative.expr.free_symbols) > 1 else "d"

        def power(text: str, count: Any) -> str:
            return text if count == 1 else f"{text}^{{{self.script(count)}}}"

        counts = derivative.variable_count
        below = r"\,".join(f"{mark} {power(self._print(s), count)}" for s, count in counts)
        above, body = power(mark, derivative.derivative_count), derivative.expr
        text = self.bracketed(self._print(body)) if body.is_Mul else self._body(body)
        return rf"\frac{{{above}}}{{{below}}}\, {text}"

    def _print_Subs(self, substitution: sp.Subs) -> str:
        pairs = zip(substitution.variables, substitution.point, strict=True)
        at = ", ".join(f"{self.script(old)}={self.script(new)}" for old, new in pairs)
        return rf"\left.{self._body(substitution.expr)}\right|_{{{at}}}"

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        rows = (
            f"{self._print(value)} & "
            + (r"\text{otherwise}" if when is sp.true else rf"\text{{if }} {self._print(when)}")
            for value, when in cases.args
        )
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"

    def _of_age(self, letter: str, call: Any, exponent: str | None) -> str:
        mark, age = mortality_mark(call.mortality, self), self.script(call.age)
        if len(call.args) > 2:
            since = self.script(call.age - call.args[2])
            age = f"[{self.script(call.args[2])}]" + ("" if since == "0" else f"+{since}")
        return self._raised(f"{letter}{mark and f'^{{{mark}}}'}_{{{age}}}", exponent)

    def _print_Survivors(self, call: Any, exp: str | None = None) -> str:
        return self._of_age("l", call, exp)

    def _print_Hazard(self, call: Any, exp: str | None = None) -> str:
        return self._of_age(r"\mu", call, exp)

    def _print_Living(self, call: Living, exp: str | None = None) -> str:
        value, remaining = self._factor(call.args[0], False), self.script(call.args[1])
        return self._raised(rf"{value}\,\mathbf{{1}}_{{{remaining} > 0}}", exp)

    def _print_Attained(self, call: Attained, exp: str | None = None) -> str:
        return self._raised(self._print(call.args[0]), exp)

    _print_Provided = _print_Nearby = _print_Attained

    def _print_Dots(self, series: sp.Expr, exp: str | None = None) -> str:
        text = self.bracketed(rf"{self._signed(series.args)} + \cdots")
        return text + (f"^{{{exp}}}" if exp else "")


def _shown(expression: sp.Expr) -> sp.Expr:
    """Without the guards that leave no mark on the page."""
    is_guard = isinstance(expression, Attained | Provided | Nearby)
    return _shown(expression.args[0]) if is_guard else expression


def _is_tall(factor: sp.Expr) -> bool:
    fractions = factor.is_Add and any(term.as_numer_denom()[1] != 1 for term in factor.args)
    return bool(factor.has(*OPERATORS) or fractions)


def _is_long(factor: sp.Expr) -> bool:
    return bool(factor.is_Add and sp.count_ops(factor) > 8)


def _operator(name: str) -> str:
    return rf"\operatorname{{{name}}}" if name.isalnum() else word_latex(name, "mathrm")
