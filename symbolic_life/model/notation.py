"""International actuarial notation, as LaTeX that needs no package beyond amsmath."""

from typing import Any

import sympy as sp

from .mortality import Unspecified
from .quantity import Quantity
from .statuses import age_of, joint, last, life, lives
from .symbols import i

_LETTERS = {
    "survivors": "l",
    "survival": "p",
    "death": "q",
    "force": r"\mu",
    "expectation": r"\mathring{e}",
    "curtate_expectation": "e",
    "annuity_due": r"\ddot{a}",
    "annuity_immediate": "a",
    "annuity_continuous": r"\bar{a}",
    "insurance": "A",
    "insurance_continuous": r"\bar{A}",
    "pure_endowment": "E",
    "endowment": "A",
    "premium": "P",
    "reserve": "V",
}
_TERM_INSURANCES = ("insurance", "insurance_continuous")


def angle(term: str, printer: Any) -> str:
    """A printer may spell the angle for its own target; the default works everywhere."""
    return printer.angle(term) if hasattr(printer, "angle") else rf"\overline{{{term}}}|"


def status_latex(status: sp.Basic, printer: Any) -> str:
    if isinstance(status, life):
        if status.mortality.is_select:
            entry = f"[{printer._print(status.age - status.since)}]"
            return entry if status.since == 0 else f"{entry}+{printer._print(status.since)}"
        return str(printer._print(status.age))
    if not isinstance(status, joint | last):
        return str(printer._print(status))
    members = [status_latex(member, printer) for member in status.args]
    for index, member in enumerate(status.args):
        if isinstance(member, joint):
            members[index] = f"({members[index]})"
    text = ("" if all(len(member) == 1 for member in members) else "{:}").join(members)
    return rf"\overline{{{text}}}" if isinstance(status, last) else text


def table_mark(status: sp.Basic, printer: Any) -> list[str]:
    """The superscript that names an unspecified table."""
    owners = {one.mortality for one in lives(status) if isinstance(one, life)}
    return sorted(printer._print(m) for m in owners if isinstance(m, Unspecified) and m.name)


def quantity_latex(quantity: Quantity, printer: Any) -> str:
    name, given = type(quantity).__name__, quantity.arguments
    letter = getattr(quantity, "letter", None) or _LETTERS.get(name)
    if letter is None:
        return _of_several_lives(quantity, printer)
    show = printer._print
    below = status_latex(quantity.status, printer)
    before_below = before_above = after = ""
    above = table_mark(quantity.status, printer)
    time = given["n"] if name == "pure_endowment" else given.get("t")
    if time is not None and (time != 1 or name not in ("survival", "death")):
        before_below = show(time)
    if name != "pure_endowment" and given.get("n", sp.oo) is not sp.oo:
        if name in _TERM_INSURANCES or getattr(quantity, "is_term_insurance", False):
            if len(lives(quantity.status)) == 1 and age_of(quantity.status).is_Atom:
                above.insert(0, "1")
            else:
                below = rf"\overset{{1}}{{{below}}}"
        below += "{:}" + angle(show(given["n"]), printer)
    if given.get("defer", 0) != 0:
        before_below = show(given["defer"]) + "|"
    if given.get("m", 1) != 1:
        above.append(f"({show(given['m'])})")
    if given.get("moment", 1) != 1:
        before_above = show(given["moment"])
    if given.get("i", i) != i:
        rate = given["i"]
        after = rf"\,[{show(rate * 100)}\%]" if rate.is_Rational else rf"\,[{show(rate)}]"
    before = _scripts(before_below, before_above)
    return (before and "{}" + before) + letter + _scripts(below, r"\,".join(above)) + after


def _scripts(below: str, above: str) -> str:
    return (above and f"^{{{above}}}") + (below and f"_{{{below}}}")


def _of_several_lives(quantity: Quantity, printer: Any) -> str:
    name = type(quantity).__name__
    members = [status_latex(status, printer) for status in quantity.statuses]
    if name in ("dies_first", "order"):
        marked = 1 if name == "dies_first" else max(1, len(members) - 1)
        for rank in range(marked):
            members[rank] = rf"\overset{{{rank + 1}}}{{{members[rank]}}}"
        return rf"{{}}_{{\infty}}q_{{{'{:}'.join(members)}}}"
    shown = [*members, *map(printer._print, quantity.arguments.values())]
    return rf"\operatorname{{{name.replace('_', r' ')}}}\left({', '.join(shown)}\right)"
