"""The small slips that printers and scanners make, undone one at a time in a formula's text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from ...reading.formulas.latex_rows import GREEK_LETTERS
from ...reading.formulas.outline import Outline, Span, Sum
from ...reading.formulas.tokens import Token

_LOOKING_ALIKE = ("ivd", "nmu", "xyz", "tk", "pq", "ld", "aA", "DN", "NS", "CM", "MR", "DC", "NM")
_FAMILIES = (
    ("annuity_due", "annuity_immediate", "annuity_continuous"),
    ("insurance", "insurance_continuous", "endowment", "pure_endowment"),
    ("expectation", "curtate_expectation"),
    ("survival", "death", "pure_endowment"),
    ("survivors", "deaths"),
    ("joint", "last"),
    ("min", "max"),
    ("annuity_due", "insurance", "premium"),
    ("log", "log10"),
    tuple(f"commutation_{letter}" for letter in "DNSCMR"),
    tuple(f"increasing_annuity_{kind}" for kind in ("due", "immediate", "continuous")),
    ("increasing_insurance", "decreasing_insurance"),
)
_ACCENTS = {
    "a": ("", r"\ddot", r"\bar"),
    "s": ("", r"\ddot", r"\bar"),
    "A": ("", r"\bar"),
    "e": ("", r"\mathring"),
}
_OVER_A_LETTER = ("bar", "tilde", "hat")
_TURNED = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "≤": "≥", "≥": "≤"}
_TURNED |= {rf"\{a}e{q}": rf"\{b}e{q}" for a, b in ("lg", "gl") for q in ("", "q")}
_LONGEST_FILLER = 28
SMALL = 2  # the cost below which an edit changes one mark


@dataclass(frozen=True, order=True)
class Edit:
    """`new` in place of the characters from `start` to `end`. A likelier slip costs less."""

    cost: float
    start: int
    end: int
    new: str

    def applied(self, text: str) -> str:
        return text[: self.start] + self.new + text[self.end :]


def edits(outline: Outline, constants: list[str], hidden: list[str]) -> list[Edit]:
    """Every edit, the likeliest first.

    `constants` are the letters of the basis' law, and `hidden` the author's other symbols.
    """
    editor = _Editor(outline, constants, hidden)
    kinds = (
        editor.signs,
        editor.numbers,
        editor.names,
        editor.accents,
        editor.indices,
        editor.exponents,
        editor.levels,
        editor.marks,
        editor.fractions,
        editor.factors,
        editor.sides,
        editor.terms,
        editor.brackets,
        editor.early_closings,
    )
    return sorted({edit for kind in kinds for edit in kind()})


class _Editor:
    def __init__(self, outline: Outline, constants: list[str], hidden: list[str]) -> None:
        self.constants, self.hidden = constants, hidden
        self.outline, self.tokens, self.text = outline, outline.tokens, outline.text
        bare = [f.base for f in outline.factors if f.is_symbol]
        self.symbols = list(dict.fromkeys(outline.of(span) for span in bare))
        self.age = next((name for name in self.symbols if name in tuple("xyz")), None)
        self.times = [name for name in self.symbols if name in tuple("ntkmush")]

    def put(self, cost: float, span: Span, new: str) -> Edit:
        """Replace these tokens. A script that had no braces gets them."""
        first, last = self.tokens[span.start], self.tokens[span.stop - 1]
        if first.is_latex and self.outline.is_bare_argument(span):
            new = f"{{{new}}}"
        return self._spaced(cost, first.start, last.end, new)

    def _spaced(self, cost: float, start: int, end: int, new: str) -> Edit:
        before = " " if re.search(r"\\[A-Za-z]+$", self.text[:start]) and new[:1].isalpha() else ""
        joins = re.search(r"\\[A-Za-z]+$", new) and self.text[end : end + 1].isalpha()
        return Edit(cost, start, end, before + new + " " * bool(joins))

    def one(self, cost: float, index: int, new: str) -> Edit:
        return self.put(cost, range(index, index + 1), new)

    def is_latex(self, span: Span) -> bool:
        return self.tokens[span.start].is_latex

    def interest(self, is_latex: bool) -> list[str]:
        return ["i", "v", "d", r"\delta" if is_latex else "delta"]

    def signs(self) -> Iterator[Edit]:
        for index, token in enumerate(self.tokens):
            if token.text in ("+", "-", "−"):
                yield self._spaced(1, token.start, token.end, "-" if token.text == "+" else "+")
            elif token.text in _TURNED:
                yield self.one(1.95, index, _TURNED[token.text])
                if token.text in "<>":
                    yield self.one(1, index, token.text + "=")
        for whole in self.outline.sums:
            yield from self._every_sign(whole)
            if self.tokens[whole.span.start].text not in "+-−" and whole.role != "index":
                signed = "-" + self.outline.of(whole.span)
                yield self.put(1.8, whole.span, signed)
                if len(whole.terms) == 2 and self.outline.follows(whole.terms[1].span, "-"):
                    first, second = (self.outline.of(term.span) for term in whole.terms)
                    yield self.put(1.7, whole.span, f"{second} - {first}")

    def _every_sign(self, whole: Sum) -> Iterator[Edit]:
        """One wrong sign all along a sum, as when terms are put over one denominator."""
        signs = [self.tokens[term.span.start - 1] for term in whole.terms[1:]]
        if len(signs) > 1 and len({sign.text for sign in signs}) == 1:
            other = "-" if signs[0].text == "+" else "+"
            between = (self.text[a.end : b.start] for a, b in pairwise(signs))
            yield Edit(1.75, signs[0].start, signs[-1].end, other + other.join(between) + other)

    def numbers(self) -> Iterator[Edit]:
        for index, token in enumerate(self.tokens):
            if not token.text[0].isdecimal():
                continue
            if token.text == "0" and "O" in self.hidden:
                yield self.one(1.2, index, "O")
            if token.text.isdecimal() and len(token.text) < 6:
                value = int(token.text)
                for cost, near in ((1.2, value + 1), (1.2, value - 1), (2.2, value * 2)):
                    yield from [self.one(cost, index, str(near))] if near >= 0 else []
                for name in self.times:
                    yield self.one(2.6, index, name)
            for changed in _misprinted(token.text[:12]):
                yield self.one(3.4, index, changed + token.text[12:])

    def names(self) -> Iterator[Edit]:
        for factor in self.outline.factors:
            index, is_latex = factor.letter, self.is_latex(factor.span)
            if index is None:
                continue
            name, interest = self.tokens[index].text, self.interest(is_latex)
            alike = [x for group in _LOOKING_ALIKE if name in tuple(group) for x in group]
            if factor.is_symbol:
                wanted = [(1.1, x) for x in interest if name in interest]
                wanted += [(1.7 if x in alike else 2.4, x) for x in self.symbols]
                wanted += [(2.9, x) for x in interest if factor.role != "index"]
                wanted += [(2.8, x) for x in self.constants]
                wanted += [(2.9, "1")] + [(2, "exp(1)")] * (name == "e" and not is_latex)
                wanted += [(2, "*".join(name))] * (len(name) == 2 and name.isalpha())
            elif is_latex:
                letters = (f.letter for f in self.outline.factors if not f.is_symbol)
                wanted = [(1.4, x) for x in alike] + [(1.4, "E")] * (name == "p")
                wanted += [(1.6, "p")] * (name == "E") + [(1.6, r"\lg")] * (name == r"\log")
                wanted += [(3, self.tokens[k].text) for k in letters if k is not None]
            else:
                wanted = [(1.1, x) for family in _FAMILIES if name in family for x in family]
                wanted += [(1.4, x + name[1:]) for x in self._columns_like(name)]
            yield from (self.one(cost, index, new) for cost, new in wanted if new != name)
            if is_latex and not factor.is_symbol and name in _ACCENTS and factor.accent is not None:
                for accent in _ACCENTS[name]:
                    yield self.put(1.1, factor.accent, f"{accent} {name}".strip())

    def accents(self) -> Iterator[Edit]:
        """One accent for another, where the author has a symbol with that accent."""
        for index, token in enumerate(self.tokens):
            for accent in _OVER_A_LETTER:
                known = [name for name in self.hidden if name.endswith(f"_{accent}")]
                if token.text[1:] in (*_OVER_A_LETTER, "overline") and token.is_latex:
                    yield from [Edit(1.1, token.start, token.end, f"\\{accent}")] * bool(known)
                letter, _, own = token.text.partition("_")
                if own in _OVER_A_LETTER and f"{letter}_{accent}" in known:
                    yield self.one(1.1, index, f"{letter}_{accent}")

    def _columns_like(self, name: str) -> list[str]:
        groups = (group for group in _LOOKING_ALIKE if name[1:2] == "_" and name[0] in group)
        return [letter for group in groups for letter in group]

    def indices(self) -> Iterator[Edit]:
        """An age, a term, a limit or an exponent that is out by one step."""
        for whole in self.outline.sums:
            if whole.role == "side":
                continue
            text = self.outline.of(whole.span)
            is_bare_power = not self.is_latex(whole.span) and self.outline.follows(whole.span, "^")
            form = "({})" if is_bare_power else "{}"
            extra = 0 if whole.role in ("index", "exponent") else 1.2
            if not text.isdecimal():
                for step in ("+1", "-1"):
                    yield self.put(1.5 + extra, whole.span, form.format(text + step))
            if whole.role in ("index", "exponent") and len(whole.terms) == 1:
                times = "" if self.is_latex(whole.span) else "*"
                if not text[0].isdecimal():
                    yield self.put(2, whole.span, form.format(f"2{times}{text}"))
                for name in self.times:
                    yield self.put(2.5, whole.span, form.format(f"{text}+{name}"))
                    yield self.put(3.1, whole.span, form.format(f"{text}-{name}"))

    def exponents(self) -> Iterator[Edit]:
        raised = (f for f in self.outline.factors if f.exponent and f.is_symbol)
        bases = dict.fromkeys([*(self.outline.of(f.base) for f in raised), *self.constants])
        for factor in self.outline.factors:
            text, is_latex = self.outline.of(factor.span), self.is_latex(factor.span)
            form = "{}^{{{}}}" if is_latex else "{}^{}"
            if factor.exponent:
                yield self._spaced(1.6, *self.outline.characters(factor.exponent), "")
            elif text == r"\Delta":
                yield from (self.put(1.2, factor.span, form.format(text, k)) for k in (2, 3, 4))
            elif factor.role != "index" and not text[0].isdecimal():
                likely = text in ("v", "(1+i)", "(1 + i)")
                for power in ("2", *self.times, "3"):
                    cost = 1.6 if likely else 2.1 if power == "2" else 3.3
                    yield self.put(cost, factor.span, form.format(text, power))
                for base in bases if factor.is_symbol else ():
                    cost = SMALL if factor.role == "exponent" else 2.7
                    yield self.put(cost, factor.span, form.format(base, text))

    def levels(self) -> Iterator[Edit]:
        """An exponent on the wrong factor, or one of two storeys that has lost or left one."""
        symbols = [f for f in self.outline.factors if f.is_symbol and self.is_latex(f.span)]
        for factor in symbols if self.age else ():
            if factor.role == "exponent" and not factor.exponent:
                yield self.put(SMALL, factor.span, f"{self.outline.of(factor.span)}^{self.age}")
        starts = {factor.span.start: factor for factor in symbols}
        for first in symbols:
            if (second := starts.get(first.span.stop)) is None:
                continue
            both = range(first.span.start, second.span.stop)
            one, other = self.outline.of(first.base), self.outline.of(second.span)
            if first.exponent and not second.exponent:
                yield self.put(1.9, both, f"{one} {other}{self.outline.of(first.exponent)}")
            elif second.exponent and not first.exponent:
                yield self.put(2.2, both, f"{one}^{{{other}}}")

    def marks(self) -> Iterator[Edit]:
        """The scripts of actuarial symbols, and the named arguments of plain ones."""
        frequency = [name for name in self.times if name == "m"]
        for factor in self.outline.factors:
            if factor.letter is None or factor.is_symbol:
                continue
            text, name = self.outline.of(factor.span), self.tokens[factor.letter].text
            if not self.is_latex(factor.span):
                yield from self._named_arguments(factor.span, text)
                continue
            if factor.prescript:
                yield self._spaced(1.9, *self.outline.characters(factor.prescript), " ")
            elif name in tuple("pqEV"):
                yield from (self.put(1.9, factor.span, f"{{}}_{t}{text}") for t in self.times)
                before = range(factor.span.start - 1, factor.span.stop)
                if before.start >= 0 and self.tokens[before.start].text in self.times:
                    yield self.put(1.2, before, f"{{}}_{self.tokens[before.start].text}{text}")
            elif name in tuple("aA"):
                yield from (self.put(2.8, factor.span, f"{{}}_{{{t}|}}{text}") for t in self.times)
                yield self.put(2.2, factor.span, f"{{}}^2{text}")
            if not factor.exponent:
                tops = ["1"] * (name in "AP") + [f"({m})" for m in frequency if name in "aAsP"]
                yield from (self.put(1.5, factor.span, f"{text}^{{{top}}}") for top in tops)
        for factor in (f for f in self.outline.factors if f.is_symbol and not f.exponent):
            if self.outline.of(factor.span) in ("i", "d") and self.is_latex(factor.span):
                text = self.outline.of(factor.span)
                yield from (self.put(1.5, factor.span, f"{text}^{{({m})}}") for m in frequency)
        for whole in (w for w in self.outline.sums if w.role == "index" and self.is_latex(w.span)):
            text = self.outline.of(whole.span)
            if re.fullmatch(r"[xyz]{2,}", text):
                yield self.put(1.5, whole.span, rf"\overline{{{text}}}")
            elif found := re.fullmatch(r"\\overline\{([xyz]{2,})\}", text):
                yield self.put(1.5, whole.span, found[1])
            elif text[0] in "xyz":
                for term in self.times:
                    yield self.put(2.8, whole.span, rf"{text}:\overline{{{term}}}|")

    def _named_arguments(self, span: Span, text: str) -> Iterator[Edit]:
        for found in re.finditer(r",\s*(n|defer|m|moment)\s*=[^,()]*", text):
            yield self.put(2.1, span, text[: found.start()] + text[found.end() :])
            other = {"n": "defer", "defer": "n"}.get(found[1], found[1])
            yield self.put(2.1, span, text[: found.start(1)] + other + text[found.end(1) :])
        if re.match("annuity|insurance|expect|curtate|premium|reserve", text):
            named = [f"{key}={t}" for t in self.times for key in ("n", "defer", "m")]
            for argument in [*named, "moment=2"]:
                yield self.put(2.5, span, f"{text[:-1]}, {argument})")

    def fractions(self) -> Iterator[Edit]:
        for top, bottom in self.outline.fractions:
            (start, middle), (resume, end) = map(self.outline.characters, (top, bottom))
            text = self.text
            yield Edit(1.3, start, end, text[resume:end] + text[middle:resume] + text[start:middle])
        for index, token in enumerate(self.tokens):
            if token.text in ("*", "/"):
                yield self.one(1.9, index, "/" if token.text == "*" else "*")

    def _fillers(self, is_latex: bool) -> list[tuple[float, str]]:
        """Factors that are often lost, and those that the formula has elsewhere."""
        own = [(2.5, name) for name in self.symbols if name not in tuple("xyz")]
        own += [(2.2, "v"), (2.5, "(1+i)"), (2.5, "2")]
        own += [(2.6, name) for name in self.interest(is_latex)]
        own += [(2.7, f"v^{t}") for t in self.times]
        if x := self.age:
            forms = (
                (
                    "{{}}_{t}p_{x}",
                    "{{}}_{t}E_{x}",
                    "{{}}_{t}q_{x}",
                    r"\mu_{{{x}+{t}}}",
                    "q_{{{x}+{t}}}",
                )
                if is_latex
                else ("survival({x}, {t})", "pure_endowment({x}, {t})", "death({x}, {t})")
                + ("force({x}+{t})", "death({x}+{t}, 1)")
            )
            yearly = ("p_{x}", "q_{x}") if is_latex else ("survival({x}, 1)", "death({x}, 1)")
            own += [(2.4 + k / 2, form.format(x=x)) for k, form in enumerate(yearly)]
            own += [
                (2.7 + k / 8, form.format(x=x, t=t))
                for k, form in enumerate(forms)
                for t in self.times
            ]
            own += [(3.3, f"l_{x}" if is_latex else f"survivors({x})")]
        for factor in self.outline.factors:
            text = self.outline.of(factor.span)
            if len(text) <= _LONGEST_FILLER and self.is_latex(factor.span) == is_latex:
                own += [(3.2, text)] * (not text[0].isdecimal() and factor.role != "index")
        return own

    def factors(self) -> Iterator[Edit]:
        """A factor lost, or one too many."""
        fillers = {is_latex: self._fillers(is_latex) for is_latex in (False, True)}
        for whole in (whole for whole in self.outline.sums if whole.role != "index"):
            for term in whole.terms:
                text, is_latex = self.outline.of(term.span), self.is_latex(term.span)
                is_bare_power = not is_latex and self.outline.follows(term.span, "^")
                form = "({})" if is_bare_power else "{}"
                # A factor lost on the right is as good as a divisor on the left.
                extra = 0.1 * (term.span.start == 0) + 0.6 * (text == "1")
                for cost, filler in fillers[is_latex]:
                    if whole.role == "exponent" and filler not in (*self.symbols, "2"):
                        continue
                    cost = 1.8 if whole.role == "exponent" and filler in self.times else cost
                    times = ("*", r"\cdot " if text[0].isdecimal() else r"\,")[is_latex]
                    new = filler if text == "1" else f"{filler}{times}{text}"
                    yield self.put(cost + extra, term.span, form.format(new))
                    if whole.role != "exponent" and cost < 2.7:
                        under = rf"\frac{{{text}}}{{{filler}}}" if is_latex else f"{text}/{filler}"
                        yield self.put(cost + extra + 0.9, term.span, under)
                yield from self._without_a_factor(term.factors)

    def _without_a_factor(self, factors: list[Span]) -> Iterator[Edit]:
        for rank, span in enumerate(factors if len(factors) > 1 else ()):
            start, end = self.outline.characters(span)
            if rank:
                start = self.outline.characters(factors[rank - 1])[1]
            elif not self.outline.follows(factors[1], "/"):
                end = self.outline.characters(factors[1])[0]
            yield Edit(2.3, start, end, " " * self.is_latex(span))

    def sides(self) -> Iterator[Edit]:
        """A factor lost from a whole side. It may be a symbol that only a definition holds."""
        for whole in (whole for whole in self.outline.sums if whole.role == "side"):
            text, is_latex = self.outline.of(whole.span), self.is_latex(whole.span)
            for name in self._spelt(self.hidden, is_latex):
                if len(whole.terms) > 1 or name not in self.symbols:
                    times = r" \cdot " if is_latex else "*"
                    side = f"({text})" if len(whole.terms) > 1 or text[0] == "-" else text
                    yield self.put(SMALL, whole.span, name + times + side)
                    for span in (term.span for term in whole.terms if len(whole.terms) > 1):
                        if re.fullmatch(r"\d+[.,]\d+", number := self.outline.of(span)):
                            yield self.put(SMALL, span, number + times + name)

    def _spelt(self, names: list[str], is_latex: bool) -> list[str]:
        if not is_latex:
            return names
        greek = [f"\\{name}" for name in names if name in GREEK_LETTERS.values()]
        return greek + [name for name in names if len(name) == 1]

    def terms(self) -> Iterator[Edit]:
        """A term lost, or one too many."""
        for whole in self.outline.sums:
            if whole.role == "side":
                text = self.outline.of(whole.span)
                yield self.put(2.4, whole.span, f"1 + {text}")
                yield self.put(2.45, whole.span, f"{text} - 1")
                yield self.put(2.8, whole.span, f"1 - {text}")
            for rank, term in enumerate(whole.terms if len(whole.terms) > 1 else ()):
                start, end = self.outline.characters(term.span)
                cost = 1.5 if self.outline.of(term.span) == "1" or whole.role == "index" else 3
                if rank:
                    start = self.outline.characters(whole.terms[rank - 1].span)[1]
                yield Edit(cost, start, end, "")

    def brackets(self) -> Iterator[Edit]:
        """An exponent that ends too late or too soon, and brackets that were lost."""
        for whole in self.outline.sums:
            spans = [term.span for term in whole.terms]
            is_braced = self.outline.follows(whole.span, "{") and whole.role == "exponent"
            end = self.outline.characters(whole.span)[1]
            parts = [span for term in whole.terms for span in term.factors]
            for part in parts[:-1] if is_braced and self.text[end : end + 1] == "}" else ():
                cut = self.outline.characters(part)[1]
                yield Edit(2, cut, end + 1, "}" + self.text[cut:end])
            for rank, term in enumerate(whole.terms[:-1]):
                for opening in term.factors[1:]:
                    for later in spans[rank + 1 :]:
                        run = range(opening.start, later.stop)
                        yield self.put(2.7, run, f"({self.outline.of(run)})")
                if not self.is_latex(term.span) and len(whole.terms[rank + 1].factors) > 1:
                    run = range(term.span.start, whole.terms[rank + 1].factors[0].stop)
                    yield self.put(2.7, run, f"({self.outline.of(run)})")
        for factor in (f for f in self.outline.factors if f.exponent and self.is_latex(f.span)):
            after = self.tokens[factor.span.stop : factor.span.stop + 2]
            if factor.exponent.stop == factor.span.stop and _is_step(after):
                power = self.outline.of(factor.exponent)[1:].removeprefix("{").removesuffix("}")
                start = self.outline.characters(factor.exponent)[0]
                yield Edit(2, start, after[1].end, f"^{{{power}{after[0].text}{after[1].text}}}")

    def early_closings(self) -> Iterator[Edit]:
        """A bracket or an exponent that ends a whole term too soon: a level of it was lost."""
        for whole in self.outline.sums:
            for term, following in pairwise(whole.terms):
                last, end = self.tokens[term.span.stop - 1], self.outline.characters(following.span)
                if last.text in (")", "}") and not self.text[: last.start].endswith("\\right"):
                    yield Edit(2.3, last.start, end[1], self.text[last.end : end[1]] + last.text)


def _is_step(tokens: list[Token]) -> bool:
    return len(tokens) == 2 and tokens[0].text in "+-" and tokens[1].text.isalnum()


def _misprinted(figures: str) -> Iterator[str]:
    """Each number that differs in one digit, or in the order of two neighbours."""
    for k, figure in enumerate(figures):
        if figure.isdecimal():
            yield from (figures[:k] + other + figures[k + 1 :] for other in "0123456789")
        if figures[k : k + 2].isdecimal():
            yield figures[:k] + figures[k : k + 2][::-1] + figures[k + 2 :]
