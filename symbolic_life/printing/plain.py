"""Plain text, in the language that the reader accepts."""

from decimal import Decimal
from typing import Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE, precedence
from sympy.printing.str import StrPrinter

from ..algebra.functions import fresh_symbol, peel
from .ordering import ordered_terms as in_order

_MOST_DECIMALS = 120
_MOST_LEADING_ZEROS = 12
_FUNCTION_NAMES = {"Abs": "abs", "Min": "min", "Max": "max", "LambertW": "lambertw"}


def plain(expression: Any) -> str:
    """An expression as plain text that `read` turns back into the same expression."""
    return str(_PlainPrinter().doprint(expression))


def decimal_text(number: sp.Rational) -> str | None:
    """The terminating decimal of a number that reads better as one; otherwise None."""
    if number.q == 1 or (number.q <= 16 and abs(number.p) <= 32 and number.q != 10):
        return None
    places = next((k for k in range(_MOST_DECIMALS + 1) if 10**k % number.q == 0), None)
    if places is None or (places > 40 and 10**places // number.q > 10**9):
        return None
    digits = integer_text(abs(number.p) * 10**places // number.q)
    if places - len(digits) > _MOST_LEADING_ZEROS:
        mantissa = f"{digits[0]}.{digits[1:]}".rstrip(".")
        return f"{'-' if number < 0 else ''}{mantissa}e{len(digits) - 1 - places}"
    digits = digits.rjust(places + 1, "0")
    return f"{'-' if number < 0 else ''}{digits[:-places]}.{digits[-places:]}"


def integer_text(number: int) -> str:
    """Python refuses `str` of very long integers; Decimal does not."""
    return f"{Decimal(number):f}"


def leading_sign_first(terms: list[sp.Expr]) -> list[sp.Expr]:
    """Open with a positive term, and write 1 + i where SymPy has i + 1."""
    constants = [term for term in terms if term.is_Number]
    rest = [term for term in terms if not term.is_Number]
    if constants == [1] and not all(term.is_Symbol and term.name in "xytnmjkpsur" for term in rest):
        terms = constants + rest
    first = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
    return [first, *(term for term in terms if term is not first)]


def ordered_terms(total: sp.Expr) -> list[sp.Expr]:
    """The terms in the order of print. SymPy's own ordering evaluates each constant integral."""
    constant = (part for part in total.atoms(sp.Sum, sp.Integral, sp.Product) if part.is_number)
    letters = [term.as_coeff_Mul()[1] for term in total.args if not term.is_Number]
    if any(term.is_Symbol and term.name in ("x", "y", "omega") for term in letters) and all(
        term.is_Symbol or term.is_Mul and all(f.as_base_exp()[0].is_Atom for f in term.args)
        for term in letters
    ):
        return in_order(total.args)  # an age comes before a time
    is_costly = next(constant, None) is not None
    return leading_sign_first(list(total.args) if is_costly else total.as_ordered_terms())


class _PlainPrinter(StrPrinter):
    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        return ordered_terms(expr)

    def _call(self, name: str, arguments: Any) -> str:
        return f"{name}({', '.join(map(self._print, arguments))})"

    def _print_Integer(self, number: sp.Integer) -> str:
        return integer_text(number.p)

    def _print_Rational(self, number: sp.Rational) -> str:
        if number.q == 1:
            return integer_text(number.p)
        return decimal_text(number) or f"{integer_text(number.p)}/{integer_text(number.q)}"

    def _print_Mul(self, product: sp.Mul) -> str:
        coefficient, rest = product.as_coeff_Mul()
        decimal = decimal_text(coefficient) if coefficient.is_Rational else None
        if decimal is None or (abs(coefficient.p) == 1 and coefficient.q <= 1000):
            return str(super()._print_Mul(product))
        text = self.parenthesize(rest, PRECEDENCE["Mul"], strict=True)
        return decimal + text[1:] if text.startswith("1/") else f"{decimal}*{text}"

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        base, exponent = power.args
        if exponent == sp.S.Half:
            return self._call("sqrt", [base])
        if exponent == -1:
            return f"1/{self.parenthesize(base, precedence(power))}"
        return f"{self._operand(base)}^{self._operand(exponent)}"

    def _operand(self, part: sp.Expr) -> str:
        if part.is_Rational and part > 0 and decimal_text(part):
            return self._print(part)
        return str(self.parenthesize(part, PRECEDENCE["Pow"]))

    def _print_Exp1(self, number: sp.Expr) -> str:
        return "exp(1)"

    def _print_EulerGamma(self, number: sp.Expr) -> str:
        return "euler_gamma"

    def _print_Dummy(self, symbol: sp.Dummy) -> str:
        return f"{symbol.name}_{symbol.dummy_index % 1000}"

    def _print_Function(self, call: sp.Expr) -> str:
        name = call.func.__name__
        return self._call(_FUNCTION_NAMES.get(name, name), call.args)

    _print_Min = _print_Max = _print_Function

    def _print_hyper(self, call: sp.hyper) -> str:
        return self._call(f"hyp{len(call.ap)}f{len(call.bq)}", [*call.ap, *call.bq, call.argument])

    def _print_Sum(self, total: sp.Expr) -> str:
        return self._call(type(total).__name__.lower(), peel(total))

    _print_Integral = _print_Product = _print_Sum

    def _print_Derivative(self, derivative: sp.Derivative) -> str:
        text = self._print(derivative.expr)
        for variable, count in derivative.variable_count:
            order = "" if count == 1 else f", {self._print(count)}"
            text = f"diff({text}, {self._print(variable)}{order})"
        return str(text)

    def _print_Subs(self, substitution: sp.Subs) -> str:
        names: dict[sp.Symbol, sp.Symbol] = {}
        for variable in substitution.variables:
            taken = substitution.atoms(sp.Symbol) | set(names.values())
            names[variable] = fresh_symbol(taken) if variable.is_Dummy else variable
        text = self._print(substitution.expr.xreplace(names))
        for variable, point in zip(names.values(), substitution.point, strict=True):
            text = f"at({text}, {self._print(variable)}, {self._print(point)})"
        return str(text)

    def _print_Relational(self, relation: sp.Rel) -> str:
        sign = "=" if relation.rel_op == "==" else relation.rel_op
        return f"{self._print(relation.lhs)} {sign} {self._print(relation.rhs)}"

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        parts = [part for pair in cases.args for part in pair if part is not sp.true]
        return self._call("cases", parts)

    def _print_And(self, conditions: sp.And) -> str:
        return self._call("all", conditions.args)

    def _print_Or(self, conditions: sp.Or) -> str:
        return self._call("any", conditions.args)

    def _print_Living(self, call: sp.Expr) -> str:
        return f"cases({self._print(call.args[0])}, {self._print(call.args[1])} > 0, 0)"

    def _print_Attained(self, call: sp.Expr) -> str:
        return f"({self._print(call.args[0])})"

    def _print_Provided(self, call: sp.Expr) -> str:
        """With a term that is 0 wherever it has a value, so that it reads back as it was."""
        value, *parts = call.args
        zeros = (f"0*{self.parenthesize(part, PRECEDENCE['Mul'])}" for part in parts)
        return f"({' + '.join([self._print(value), *zeros])})"

    def _print_Nearby(self, call: sp.Expr) -> str:
        return f"({self._print(call.args[0])})"

    def _print_Survivors(self, call: Any) -> str:
        return self._of_age("survivors", call)

    def _print_Hazard(self, call: Any) -> str:
        return self._of_age("force", call)

    def _of_age(self, name: str, call: Any) -> str:
        age, owner = self._print(call.age), self._print(call.mortality)
        if len(call.args) > 2:
            age = f"select({self._print(call.args[2])}, {self._print(call.age - call.args[2])})"
        is_named = owner.startswith("mortality(") and owner != "mortality()"
        return f"{name}(life({age}, {owner}))" if is_named else f"{name}({age})"

    def _print_Dots(self, series: sp.Expr) -> str:
        terms = [self.parenthesize(term, PRECEDENCE["Add"]) for term in series.args]
        signed = (f"- {term[1:]}" if term.startswith("-") else f"+ {term}" for term in terms[1:])
        return f"({' '.join([terms[0], *signed])} + ...)"
