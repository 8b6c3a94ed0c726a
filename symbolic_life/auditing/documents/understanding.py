"""A walk through a document that tells definitions and conditions from claims."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count
from typing import TypeAlias

import sympy as sp

from ...errors import InputError, ReadError, SymbolicLifeError
from ...model.interest import INTEREST_SYMBOLS, i
from ...model.quantities import Lifetime, Quantity, death, force, survival, survivors
from ...reading.documents import words
from ...reading.documents.chains import Chain, chains_of
from ...reading.documents.decoration import WORDS, with_plain_numbers
from ...reading.documents.formulas import Occurrence, prose
from ...reading.documents.parts import MINOR, Directive, Heading, Math, Paragraph
from ...reading.documents.reader import Document
from ...reading.documents.scanning import RELATION
from ...reading.documents.sequence import formulas_by_block, silenced_in
from ...reading.documents.settings import SILENCING, directed
from ...reading.formulas.building import Link
from ...reading.formulas.expressions import define_as
from ...reading.formulas.scope import Scope
from ..figures.arithmetic import is_figure
from ..findings import Finding
from .claims import Claim, read_side
from .context import Datum, InForce, gives_a_law, law_from, scope_of
from .doubts import figures_in

Entry = Finding | Claim
Side: TypeAlias = "sp.Expr | ReadError"
_INTEREST = set(INTEREST_SYMBOLS.values())
_AGES_AND_TIMES = set(sp.symbols("x y z t s r u n m k h j"))
_NEW_NOTATION = re.compile(
    r"unknown notation|a call or a product|needs defining|is defined as|is the benefit"
    r"|a mark of another"
)
_NAME = re.compile(rf"(?:\{{\}})?([A-Z][A-Za-z]+)|{WORDS}\s*\{{[^{{}}]*\}}")
_NUMBERED_PROBLEM = re.compile(r"\s*\d+(\.\d+)+\.?\s+[A-Z]")
_BASIC = {survival, death, force, survivors}
_MOST_CONDITIONS = 3


def understood(document: Document) -> list[Entry]:
    """A finding for whatever needs no judging, and a claim for each link that does."""
    return list(_Walk(document).entries())


class _Walk:
    def __init__(self, document: Document) -> None:
        self.document, self.passages = document, count(1)
        self.context = InForce(document.settings, scope_of(document.settings))
        self.outer: list[InForce] = []
        self.lead_ins: dict[int, str] = {}
        self.is_off = False
        paragraphs = [block for block in document.blocks if isinstance(block, Paragraph)]
        maths = " ".join(m.latex for p in paragraphs for m in p.parts if isinstance(m, Math))
        commas, points = (re.findall(rf"(?<![\d.,])0\{{?[{m}]\}}?\d\d", maths) for m in ",.")
        self.has_decimal_comma = len(commas) > len(points)
        self.has_ring = re.search(r"ring|circ|e\s*\^\{?[0o]\b|\\dot\b", maths) is not None

    def entries(self) -> Iterator[Entry]:
        blocks = self.document.blocks
        formulas = formulas_by_block(self.document)
        self.silenced = silenced_in(self.document, formulas)
        for number, block in enumerate(blocks):
            if isinstance(block, Heading):
                self._enter(block)
            elif isinstance(block, Directive):
                self._obey(block)
            else:
                following = blocks[number + 1 : number + 2]
                gloss = [prose(p) for p in following if isinstance(p, Paragraph)]
                is_gloss = not formulas.get(number + 1) and not re.search(r"\w", prose(block))
                yield from self._paragraph(block, formulas[number], "".join(gloss) * is_gloss)

    def _enter(self, heading: Heading) -> None:
        if heading.level != MINOR:
            while self.context.level >= heading.level:
                self.context = self.outer.pop()
            self.outer.append(self.context)
        self.context = self.context.under(heading, next(self.passages))
        self.lead_ins = {}

    def _obey(self, directive: Directive) -> None:
        word = directive.text.partition(" ")[0]
        if word in SILENCING:
            self.is_off = self.is_off if word == "ignore" else word == "off"
            return
        before = self.context.settings
        settings = directed(before, directive, self.document.files)
        added = settings.scope.definitions[len(before.scope.definitions) :]
        scope = replace(scope_of(settings), definitions=self.context.scope.definitions + added)
        law = self.context.law if settings.basis.mortality == before.basis.mortality else None
        self.context = replace(self.context, settings=settings, scope=scope, law=law)

    def _paragraph(
        self, paragraph: Paragraph, formulas: list[Occurrence], gloss: str
    ) -> list[Entry]:
        text = prose(paragraph)
        if _NUMBERED_PROBLEM.match(text):
            self.context = replace(self.context, passage=next(self.passages))
        self.context = self.context.after(text)
        self.lead_ins = {k: lead for k, lead in self.lead_ins.items() if k <= paragraph.depth}
        leading = [
            lead
            for depth, lead in reversed(self.lead_ins.items())
            if depth < paragraph.depth or not paragraph.depth or lead.rstrip().endswith(":")
        ]
        if re.search(r"\w\w", text):
            self.lead_ins[paragraph.depth] = text[-600:]
        self.conditions: list[sp.Basic] = []
        self.has_supposition = False
        data = self.context.data
        entries: list[Entry] = []
        sentence_start = supposed_from = 0
        for written in formulas:
            if words.opens_a_sentence(written.before):
                sentence_start = len(entries)
            supposed_from = supposed_from if self.has_supposition else sentence_start
            sentence = (
                f"{words.last_sentence(written.before)}${words.first_sentence(written.after)}"
            )
            around = f"{written.before}${written.after}"
            entries += self._formula(written, (sentence, around, *leading, gloss))
        if self.conditions:
            conditions = (tuple(self.conditions), *self.context.conditions)[:_MOST_CONDITIONS]
            self.context = replace(self.context, conditions=conditions)
        later = self.context
        if not text.rstrip().endswith(":"):
            self._forget_cases(data if any(words.is_passing(w.before) for w in formulas) else None)
        for number, entry in enumerate(entries):
            if isinstance(entry, Claim):
                is_supposed = self.has_supposition and number >= supposed_from
                has_premise = entry.has_premise or is_supposed
                entries[number] = replace(entry, later=later, has_premise=has_premise)
        return entries

    def _forget_cases(self, data: Mapping[sp.Expr, Datum] | None) -> None:
        """Bounds outlast their paragraph, but a special case such as "if n = 1" does not."""
        context = self.context
        bounds = (tuple(c for c in each if not isinstance(c, sp.Eq)) for each in context.conditions)
        data = context.data if data is None else data
        self.context = replace(context, conditions=tuple(filter(None, bounds)), data=data)

    def _formula(self, written: Occurrence, said: tuple[str, ...]) -> list[Entry]:
        blank = Finding(
            id=str(written.place),
            kind="formula",
            verdict="unreadable",
            printed=" ".join(written.latex.split()),
            place=written.place,
        )
        try:
            plain = written.plain()
        except ReadError as error:
            has_relation = re.search(RELATION, written.latex) or written.is_display
            return [replace(blank, explanation=str(error))] if has_relation else []
        chains = chains_of(with_plain_numbers(plain, self.has_decimal_comma))
        entries: list[Entry] = []
        for chain in chains:
            limits, doubt = self._limits(chain)
            for each in (chain, *(r for r in chain.remarks if self._condition(r) is None)):
                template = Claim(
                    blank,
                    Link(sp.S.Zero, "=", sp.S.Zero),
                    ("", ""),
                    each.text,
                    written,
                    self.context,
                    self.context,
                    (each.words, *said),
                    limits,
                    doubt=written.doubt or each.doubt or doubt,
                    has_ring=self.has_ring,
                )
                entries += self._chain(each, template, len(chains) > 1)
        if not chains and written.is_display and re.search(r"(?<![_^{]\w)(?<!_\{\w)=", plain):
            entries.append(replace(blank, explanation="its relation stands within brackets"))
        if entries and (self.is_off or id(written) in self.silenced):
            return [replace(blank, verdict="skipped", explanation="silenced by a comment")]
        return _numbered(entries)

    def _limits(self, chain: Chain) -> tuple[tuple[sp.Basic, ...], str]:
        """The conditions beside a chain, and a doubt if another remark may be one too."""
        found = [self._condition(remark) for remark in chain.remarks]
        limits = tuple(condition for each in found for condition in each or ())
        self.conditions += limits
        is_limited = any(
            each is None and (remark.relations[0] != "=" or words.is_conditional(remark.words))
            for each, remark in zip(found, chain.remarks, strict=True)
        )
        return limits, "a condition beside it is not understood" * is_limited

    def _condition(self, chain: Chain) -> list[sp.Basic] | None:
        """Bounds on symbols, or the value of an age or a time."""
        if chain.is_conclusion:
            return None
        sides = [self._read(text, chain, self.context.bare_scope) for text in chain.sides]
        if any(isinstance(side, ReadError) for side in sides) or {"≈", ":="} & {*chain.relations}:
            return None
        symbols = sp.Tuple(*sides).free_symbols
        is_plain = not sp.Tuple(*sides).has(Quantity, sp.Sum, sp.Integral, sp.oo)
        if "=" in chain.relations:
            is_plain = is_plain and sides[0] in _AGES_AND_TIMES and len(sides) == 2
        if not symbols or not is_plain or len(symbols & _INTEREST) > 1:
            return None
        try:
            links = map(Link, sides, chain.relations, sides[1:])
            return [condition for link in links for condition in link.conditions()]
        except SymbolicLifeError:
            return None

    def _read(self, text: str, chain: Chain, scope: Scope) -> Side:
        if not text:
            return ReadError("one side of it is in words, or is missing")
        try:
            return read_side(text, chain.text, scope)
        except ReadError as error:
            return error
        # SymPy raises errors of its own on some nonsense, which must not end the audit.
        except (SymbolicLifeError, ArithmeticError, LookupError, TypeError, ValueError) as error:
            return ReadError(str(error))

    def _read_in_context(self, text: str, chain: Chain) -> Side:
        """A definition of μ_x(t) must not hide μ_x."""
        side = self._read(text, chain, self.context.scope)
        is_hidden = isinstance(side, ReadError) and "with other arguments" in side.cause
        return self._read(text, chain, self.context.bare_scope) if is_hidden else side

    def _chain(self, chain: Chain, claim: Claim, has_cases: bool) -> Iterator[Entry]:
        sides = [self._read_in_context(text, chain) for text in chain.sides]
        if (conditions := self._condition(chain)) is not None:
            self.conditions += conditions
            if chain.relations == ["="]:
                self._note_figure(sides[0], sides, chain)
                yield claim.found("definition", f"it gives {chain.sides[0]} a value")
            else:
                yield claim.found("skipped", "it is a condition, and asserts nothing")
            return
        is_unread = any(isinstance(side, ReadError) for side in sides)
        if is_unread and not {"=", ":=", "≈"} & set(chain.relations):
            self.has_supposition |= words.is_supposing(claim.written.before)
            yield claim.found("skipped", "it is a bound on something that the text does not settle")
            return
        is_described = re.search("[A-Za-z]", chain.sides[0]) and (
            not chain.sides[1] or _is_datum(chain.sides[1])
        )
        if is_unread and is_described and chain.relations == ["="] and not self._is_new_name(chain):
            yield claim.found("definition", f"it gives {chain.sides[0]} a meaning or a value")
            return
        is_supposed = words.is_supposing(claim.written.before)
        claim = replace(claim, has_premise=chain.implies)
        first = 0
        if chain.relations[0] in ("=", ":=") and self._is_new_name(chain):
            self._define(chain, sides, is_partial=has_cases or bool(claim.limits))
            defines, both = f"it defines {chain.sides[0]}", sides[:2]
            is_known = sides[0] != self._read(chain.sides[0], chain, self.context.bare_scope)
            if is_known and not any(isinstance(side, ReadError) for side in both):
                # It may only say in another way what the name means already.
                link = Link(both[0], "=", both[1])
                yield replace(
                    claim, link=link, sides=(chain.sides[0], chain.sides[1]), defines=defines
                )
            else:
                yield claim.found("definition", defines)
            first = 1
        elif is_supposed and not is_unread:
            self.has_supposition |= not (is_figure(chain.sides[-1]) or gives_a_law(*sides[:2]))
        else:
            self.has_supposition |= is_supposed
        last = None if isinstance(sides[first], ReadError) else first
        for right in range(first + 1, len(sides)):
            relation, side = chain.relations[right - 1].lstrip(":"), sides[right]
            if isinstance(side, ReadError) or last is None:
                refusal = side if isinstance(side, ReadError) else sides[right - 1]
                yield claim.found("unreadable", str(refusal))
            else:
                link = Link(sides[last], relation, side)
                own = replace(
                    claim,
                    link=link,
                    sides=(chain.sides[last], chain.sides[right]),
                    blank=replace(claim.blank, read_as=link.as_shown()),
                    is_first=last == 0,
                )
                if right - last > 1:
                    own = replace(own, doubt="a step between its sides is not read")
                is_given = right == 1 and relation == "="
                yield self._given(own, chain, is_supposed, has_cases) if is_given else own
            if not isinstance(side, ReadError):
                last = right
            elif relation != "=":
                last = None
        if not first:
            self._note_figure(sides[0], sides, chain)

    def _is_new_name(self, chain: Chain) -> bool:
        """Whether its left side is a name that has no meaning but what the text gives it."""
        head, scope = chain.sides[0], self.context.bare_scope
        meaning = self._read(head, chain, scope)
        if _NAME.fullmatch(head):
            return isinstance(meaning, ReadError) or not meaning.has(Quantity, *_INTEREST)
        try:
            define_as(scope, f"${head}$", None)
        except (InputError, TypeError):
            return False
        if isinstance(meaning, ReadError):
            return _NEW_NOTATION.search(meaning.cause) is not None
        is_marked = meaning.is_Pow and meaning.exp.free_symbols and head[0].isupper()
        name = meaning.base if is_marked else meaning
        return name.is_Symbol and name not in _INTEREST and not scope.knows(name.name)

    def _define(self, chain: Chain, sides: list[Side], is_partial: bool) -> None:
        head, context = chain.sides[0], self.context
        word = _NAME.fullmatch(head)
        if word and not word[1]:
            return
        name = self._read(head, chain, context.bare_scope)
        name = None if isinstance(name, ReadError) else name
        equal = next((k for k, sign in enumerate(chain.relations) if sign[-1] != "="), len(sides))
        values = [side for side in sides[1 : equal + 1] if not isinstance(side, ReadError)]
        # Of several meanings the one in lifetimes says most.
        value = next((v for v in values if v.has(Lifetime)), values[0] if values else None)
        is_datum = name is not None and name.is_Symbol and value is not None and value.is_number
        if is_partial or is_datum or (value is not None and name is not None and value.has(name)):
            value = None
        key = word[1] if word else f"${head}$"
        letter = re.sub(r"\W", "", re.sub(r"[_^](\{[^{}]*\}|\w)|\(.*", "", head))
        is_vaguer = value is not None and not value.has(Quantity) and value.has(*sp.symbols("Y Z"))
        if is_vaguer and context.defined.get(letter) == context.passage:
            return  # Y = (1 - Z)/d, with Z given only in words
        self.context = context.with_scope(define_as(context.scope, key, value), letter)
        if name is not None:
            data = {key: datum for key, datum in context.data.items() if key != name}
            self.context = replace(self.context, data=data)
            self._note_figure(name, sides, chain)

    def _note_figure(self, name: Side, sides: list[Side], chain: Chain) -> None:
        value = sides[-1]
        is_name = isinstance(name, sp.Symbol | Quantity) and chain.relations[0] in ("=", ":=", "≈")
        is_value = not isinstance(value, ReadError) and value.is_number and not value.has(Quantity)
        if is_name and is_value and set(chain.relations) <= {"=", ":=", "≈"}:
            self.context = self.context.with_datum(name, value, chain.sides[-1])

    def _given(self, claim: Claim, chain: Chain, is_supposed: bool, has_cases: bool) -> Claim:
        """The first link of a chain may give a law, a figure or a meaning of the author's own."""
        left, right, context = claim.link.left, claim.link.right, self.context
        if gives_a_law(left, right):
            if self._follows_from_a_law(claim) and not is_supposed:
                return claim
            is_whole = not has_cases and not any(
                c.rel_op != ">=" and c.rel_op != ">" and c.rhs.is_number
                for c in claim.limits
                if isinstance(c, sp.Rel)
            )
            law = law_from(left, right) if is_whole else None
            if right.free_symbols or not right.is_integer:
                self.context = context.with_law(law, type(left), claim.written.place)
            return replace(claim, defines="it gives a law of mortality")
        is_name = isinstance(left, Quantity) or left in _INTEREST
        is_name = is_name or (
            _is_datum(claim.sides[1])
            and len(chain.sides) == 2
            and (left.has(Quantity) or left.free_symbols == {i})
            and (not left.is_Add or claim.sides[0][0] in "id")
        )
        if is_name and right.is_number and not right.has(Quantity):
            return replace(claim, defines=f"it gives {claim.sides[0]} a value")
        if isinstance(left, Quantity) and figures_in(claim.sides[1]) and len(chain.sides) == 2:
            return replace(claim, defines=f"it gives {claim.sides[0]} its values in one case")
        if is_supposed:
            return replace(claim, defines="the text takes it as given")
        if isinstance(left, Quantity) and (chain.relations[0] == ":=" or _has_own_letters(claim)):
            self.context = replace(context, own=context.own | {type(left)} - _BASIC)
        if chain.relations[0] == ":=":
            return replace(claim, defines=f"it defines {claim.sides[0]}")
        return claim

    def _follows_from_a_law(self, claim: Claim) -> bool:
        """Whether a law is given or named already, and this is another function of it."""
        given, left, right = self.context.law, claim.link.left, claim.link.right
        if not self.context.settings.basis.mortality.is_unspecified:
            return True
        if given is None or given.law is None:
            is_named = set(claim.stated) - {"udd", "balducci", "no_interest"}
            return bool(is_named) and not isinstance(left, force) and not _has_figures(right)
        letters = right.free_symbols - left.free_symbols
        is_alike = letters <= given.law.free_symbols and bool(letters) == bool(
            given.law.free_symbols
        )
        is_near = bool(letters) or self.context.is_settled(given)
        return is_alike and is_near and type(left) is not given.kind


def _has_own_letters(claim: Claim) -> bool:
    """Whether a standard symbol is set to a formula with an amount or a rate in it, as S or g."""
    letters = claim.link.right.free_symbols - claim.link.left.free_symbols
    return any(letter.name in tuple("bgBCFGS") for letter in letters) and not claim.stated


def _is_datum(text: str) -> bool:
    return is_figure(text) and text not in ("0", "1")


def _has_figures(expression: sp.Expr) -> bool:
    return any(max(abs(n.p), n.q) > 12 for n in expression.atoms(sp.Rational))


def _numbered(entries: list[Entry]) -> list[Entry]:
    if len(entries) < 2:
        return entries
    return [
        replace(entry, blank=replace(entry.blank, link=number))
        if isinstance(entry, Claim)
        else replace(entry, link=number)
        for number, entry in enumerate(entries, 1)
    ]
