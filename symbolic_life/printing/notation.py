"""International actuarial notation, as LaTeX that needs no package beyond amsmath."""

from typing import Any

import sympy as sp

from ..algebra.numbers import percent_text
from ..model.interest import i
from ..model.mortality.base import Mortality, Unspecified
from ..model.quantities import Benefit, Contract, OfLifetimes, Quantity
from ..model.statuses import (
    ANY_CAUSE,
    Status,
    age_of,
    alone,
    is_in_selection,
    joint,
    last,
    life,
    lives,
    ultimate,
)
from .lettering import word_latex

_HAVE_A_PLACE = ("t", "n", "defer", "m", "moment", "i", "pay", "benefit", "cause")
_OPERATORS = {
    "mean": r"\operatorname{E}",
    "variance": r"\operatorname{Var}",
    "covariance": r"\operatorname{Cov}",
    "probability": r"\Pr",
    "quantile": r"\operatorname{Q}",
}
_LETTERS = {"mu": r"\mu", "Ī": r"\bar{I}"}


def notation(part: Quantity | Status, printer: Any) -> str:
    printer = _ours(printer)
    return (
        status_latex(part, printer) if isinstance(part, Status) else quantity_latex(part, printer)
    )


def _ours(printer: Any) -> Any:
    """SymPy's own printer would write t + x, and would pass a symbol's name on as LaTeX."""
    from .latex import Printer

    if isinstance(printer, Printer):
        return printer
    return Printer({str(s): text for s, text in printer._settings["symbol_names"].items()})


def status_latex(status: sp.Basic, printer: Any) -> str:
    show = printer.script
    if isinstance(status, alone):
        return status_latex(status.args[0], printer)
    if is_in_selection(status):
        entry = f"[{show(status.age - status.since)}]"
        return entry if status.since == 0 else f"{entry}+{show(status.since)}"
    if isinstance(status, life | ultimate):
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


def _mark(single: Any, printer: Any) -> str:
    if isinstance(single, alone):
        return rf"\prime{_cause_mark(single.args[1])}"
    return mortality_mark(single.mortality, printer) if isinstance(single, life) else ""


def _cause_mark(cause: Any) -> str:
    is_short = len(cause.name) == 1 and cause.name.isascii() and cause.name.isalnum()
    return f"({cause.name if is_short else word_latex(cause.name, 'mathrm')})"


def _marks(quantity: Quantity, printer: Any) -> list[str]:
    """One mark if the lives share it; else one for each life, with a dot for the basis' own."""
    everyone = [one for status in quantity.statuses for one in lives(status)]
    marks = [_mark(one, printer) for one in everyone]
    if len(set(marks)) == 1:
        return list(filter(None, marks[:1]))
    return [",".join(mark or r"\cdot" for mark in marks)]


def _letter(quantity: Quantity, is_continuous: bool) -> str | None:
    if quantity.notation is None:
        return getattr(quantity, "letter", None)
    letters, accent = quantity.notation.letter, "bar" if is_continuous else quantity.notation.accent
    *first, main = (
        _LETTERS.get(part, part) for part in ([letters] if letters in _LETTERS else letters)
    )
    main = rf"\{accent}{{{main}}}" if accent else main
    return f"({first[0]}{main})" if first else main


def _subscript(quantity: Quantity, term: sp.Expr, above: list[str], printer: Any) -> str:
    """The lives and the term. A numeral marks the life on whose failure alone a benefit is paid."""
    stream = quantity.only if isinstance(quantity, Benefit) else None
    below = status_latex(quantity.status, printer)
    if len(quantity.statuses) > 1 and stream is not None:
        other = quantity.statuses[1]
        place = 1 if stream.after is None else 1 + len(lives(other))
        others = other.args if isinstance(other, joint if place == 1 else last) else [other]
        members = (_member(member, printer) for member in (quantity.status, *others))
        below = rf"\overset{{{place}}}{{{next(members)}}}{{:}}" + "{:}".join(members)
    elif term is not sp.oo and stream is not None and stream.event == "failure":
        if len(lives(quantity.status)) == 1 and age_of(quantity.status).is_Atom and not above:
            above.append("1")
        else:
            below = rf"\overset{{1}}{{{_member(quantity.status, printer)}}}"
    return below if term is sp.oo else below + rf"{{:}}\overline{{{printer.script(term)}}}|"


def quantity_latex(quantity: Quantity, printer: Any) -> str:
    given, show = quantity.arguments, printer.script
    if isinstance(quantity, OfLifetimes):
        return _of_lifetimes(quantity, printer)
    letter = _letter(quantity, given.get("m") is sp.oo)
    if letter is None:
        return _without_letter(quantity, printer)
    place = quantity.notation.time if quantity.notation else "t"
    time, term = given.get(place, sp.oo), sp.oo if place == "n" else given.get("n", sp.oo)
    is_understood = time == (1 if letter in "pqd" else None) or (time is sp.oo and place != "t")
    before_below = show(time) if place in given and not is_understood else ""
    above, after = _marks(quantity, printer), ""
    below = _subscript(quantity, term, above, printer)
    if given.get("defer", 0) != 0:
        before_below = f"{show(given['defer'])}|{before_below}"
    if given.get("cause", ANY_CAUSE) != ANY_CAUSE:
        above.append(_cause_mark(given["cause"]))
    if given.get("m", 1) not in (1, sp.oo):
        above.append(f"({show(given['m'])})")
    raised = (
        given.get("moment", 1)
        if place == "pay" or given.get("pay", sp.oo) is sp.oo
        else given["pay"]
    )
    if (rate := given.get("i", i)) != i and (text := show(rate)) != "i":
        above.append(rf"@\,{percent_text(rate)}\%" if rate.is_Rational else rf"@\,{text}")
    if isinstance(quantity, Contract) and (quantity.is_special or given["m"] is sp.oo):
        below, after = "", printer.bracketed(printer._print(quantity.changed(i=i).benefit))
    own = {k: a for k, a in given.items() if k not in _HAVE_A_PLACE and a != quantity.signature[k]}
    after += printer.bracketed(", ".join(map(printer._print, own.values()))) if own else ""
    before = _scripts(before_below, show(raised) if raised != 1 else "")
    return (before and "{}" + before) + letter + _scripts(below, r"\,".join(above)) + after


def _of_lifetimes(quantity: OfLifetimes, printer: Any) -> str:
    parts = quantity.written
    given, level = parts.pop("given"), parts.pop("p", None)
    inside = ", ".join(map(printer._print, parts.values()))
    inside += "" if given is sp.true else rf" \mid {printer._print(given)}"
    below = "" if level is None else printer.script(level)
    return rf"{_OPERATORS[type(quantity).__name__]}{_scripts(below, '')}\left[{inside}\right]"


def _scripts(below: str, above: str) -> str:
    return (above and f"^{{{above}}}") + (below and f"_{{{below}}}")


def _without_letter(quantity: Quantity, printer: Any) -> str:
    name, above = type(quantity).__name__, "".join(_marks(quantity, printer))
    members = [_member(status, printer) for status in quantity.statuses]
    if hasattr(quantity, "numbered"):
        for rank in range(quantity.numbered):
            members[rank] = rf"\overset{{{rank + 1}}}{{{members[rank]}}}"
        return r"{}_{\infty}q" + _scripts("{:}".join(members), above)
    for key, value in quantity.arguments.items():
        if quantity.signature[key] is None:
            members.append(printer._print(value))
        elif value != quantity.signature[key]:
            members.append(f"{word_latex(key)}={printer._print(value)}")
    head = word_latex(name.replace("_", " "), "mathrm") + _scripts("", above)
    return str(head + printer.bracketed(", ".join(members)))
