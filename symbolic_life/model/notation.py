"""International actuarial notation, as LaTeX that needs no package beyond amsmath."""

from typing import Any

import sympy as sp

from .lettering import percent_text, word_latex
from .mortality import Mortality, Unspecified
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
_HAVE_A_PLACE = ("t", "n", "defer", "m", "moment", "i")


def _ours(printer: Any) -> Any:
    """SymPy's own printer would write t + x, and would pass a symbol's name on as LaTeX."""
    from .latex import Printer

    if isinstance(printer, Printer):
        return printer
    return Printer({str(s): text for s, text in printer._settings["symbol_names"].items()})


def status_latex(status: sp.Basic, printer: Any) -> str:
    show = _ours(printer).script
    if isinstance(status, life):
        if status.mortality.is_select:
            entry = f"[{show(status.age - status.since)}]"
            return entry if status.since == 0 else f"{entry}+{show(status.since)}"
        return str(show(status.age))
    if not isinstance(status, joint | last):
        return str(show(status))
    members = [_member(member, printer) for member in status.args]
    text = ("" if all(len(m) == 1 and m.isalpha() for m in members) else "{:}").join(members)
    return rf"\overline{{{text}}}" if isinstance(status, last) else text


def _member(status: sp.Basic, printer: Any) -> str:
    text = status_latex(status, printer)
    return f"({text})" if isinstance(status, joint) else text


def mortality_mark(mortality: Mortality, printer: Any) -> str:
    """The superscript that tells one mortality from another. The printer's spellings may set it."""
    if mortality in printer.spellings:
        return str(printer.spellings[mortality])
    if isinstance(mortality, Unspecified):
        return word_latex(mortality.name, "mathrm")
    name = word_latex(getattr(mortality, "name", ""), "mathrm")
    if name and mortality.parameters:
        name += f"({', '.join(map(printer.script, mortality.parameters.values()))})"
    return f"[{name or printer.script(mortality)}]"


def _marks(quantity: Quantity, printer: Any) -> list[str]:
    """One mark if the lives share it; else one for each life, with a dot for the basis' own."""
    everyone = [one for status in quantity.statuses for one in lives(status)]
    marks = [mortality_mark(x.mortality, printer) if isinstance(x, life) else "" for x in everyone]
    if len(set(marks)) == 1:
        return list(filter(None, marks[:1]))
    return [",".join(mark or r"\cdot" for mark in marks)]


def quantity_latex(quantity: Quantity, printer: Any) -> str:
    printer = _ours(printer)
    name, given = type(quantity).__name__, quantity.arguments
    letter = getattr(quantity, "letter", None) or _LETTERS.get(name)
    if letter is None:
        return _without_letter(quantity, printer)
    show = printer.script
    below, above = status_latex(quantity.status, printer), _marks(quantity, printer)
    before_below = before_above = ""
    time = given["n"] if name == "pure_endowment" else given.get("t")
    if time is not None and (time != 1 or name not in ("survival", "death")):
        before_below = show(time)
    if name != "pure_endowment" and given.get("n", sp.oo) is not sp.oo:
        if name in _TERM_INSURANCES or getattr(quantity, "is_term_insurance", False):
            is_single = len(lives(quantity.status)) == 1 and age_of(quantity.status).is_Atom
            if is_single and not above:
                above.append("1")
            else:
                below = rf"\overset{{1}}{{{_member(quantity.status, printer)}}}"
        below += rf"{{:}}\overline{{{show(given['n'])}}}|"
    if given.get("defer", 0) != 0:
        before_below = f"{show(given['defer'])}|{before_below}"
    if given.get("m", 1) != 1:
        above.append(f"({show(given['m'])})")
    if given.get("moment", 1) != 1:
        before_above = show(given["moment"])
    if (rate := given.get("i", i)) != i:
        above.append(rf"@\,{percent_text(rate)}\%" if rate.is_Rational else rf"@\,{show(rate)}")
    before = _scripts(before_below, before_above)
    others = [printer._print(value) for key, value in given.items() if key not in _HAVE_A_PLACE]
    after = printer.bracketed(", ".join(others)) if others else ""
    return (before and "{}" + before) + letter + _scripts(below, r"\,".join(above)) + after


def _scripts(below: str, above: str) -> str:
    return (above and f"^{{{above}}}") + (below and f"_{{{below}}}")


def _without_letter(quantity: Quantity, printer: Any) -> str:
    name, above = type(quantity).__name__, "".join(_marks(quantity, printer))
    members = [_member(status, printer) for status in quantity.statuses]
    if name in ("dies_first", "order"):
        marked = 1 if name == "dies_first" else max(1, len(members) - 1)
        for rank in range(marked):
            members[rank] = rf"\overset{{{rank + 1}}}{{{members[rank]}}}"
        return r"{}_{\infty}q" + _scripts("{:}".join(members), above)
    for key, value in quantity.arguments.items():
        if quantity.signature[key] is None:
            members.append(printer._print(value))
        elif value != quantity.signature[key]:
            members.append(f"{word_latex(key)}={printer._print(value)}")
    head = word_latex(name.replace("_", " "), "mathrm") + _scripts("", above)
    return str(head + printer.bracketed(", ".join(members)))
