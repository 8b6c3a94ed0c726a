"""The signs of older mathematics, put as the modern ones that mean the same.

Each is taken only where it can mean nothing else. A subscript is left as it is, for there a bar
is a status or a term, and a point may part two lives.
"""

import re
from dataclasses import replace

from ...errors import ReadError
from .nodes import RELATION_MARKS, Node, Row

_OPERATORS = ("+", "-", "*", "/")
_ENDING_A_FACTOR = ("letter", "digit", "group", "bracket", "macro", "sub", "sup")
_STARTING_A_FACTOR = ("letter", "group", "bracket", "macro", "command")
_LOGARITHMS = ("log", "ln", "log10")
_LOGARITHM = re.compile(
    r"(?:the )?(?:(?P<ln>hyp\.?|hyperbolic|nat\.?|natural) ?|(?P<log10>common) )?"
    r"log(?:\.|arithm)?(?: ?of)?",
    re.I,
)
_ET_CETERA = re.compile(r"(?:\\?& ?c|etc)\.?,? ?(.*)")
_FOR_EVER = re.compile(r"(?:ad|in|to) inf(?:\.|initum|inity)?\.?")
_MAY_BE_OLD = re.compile(r"[.,&:]|\\(overline|bar|text|mbox|mathrm|oper|[lc]?dots|there|because)")
_RUN_OF_FACTORS = re.compile(r"(?<![\d.,_^])\d+(?:\.\d+){2,}(?!\d)")
_DOTTED = re.compile(r"(?<![\d.,_^])\d+(?:\.\d+)+")


def modernised(row: Row, source: str) -> Row:
    """The row with vincula, points between factors, `log.`, `&c.` and `,25` in modern form."""
    return _Signs(source).row(row) if _MAY_BE_OLD.search(source) else row


def _touch(first: Node, second: Node) -> bool:
    return second.position == first.position + 1


def _ends_a_factor(node: Node) -> bool:
    return node.kind in _ENDING_A_FACTOR or node.is_mark("'", "!")


def _has_relation(nodes: Row) -> bool:
    return any(node.is_mark(*RELATION_MARKS) for node in nodes)


class _Signs:
    def __init__(self, source: str) -> None:
        self.source = source

    def row(self, row: Row) -> Row:
        row = tuple(
            replace(node, rows=tuple(map(self.row, node.rows)))
            if node.rows and node.kind != "sub"
            else node
            for node in row
        )
        for step in (self._words, self._vincula, self._ends_of_series, self._marks):
            row = step(row)
        return row

    def _refuse(self, cause: str, node: Node) -> ReadError:
        return ReadError(f"ambiguous: {cause}", self.source, node.position)

    def _words(self, row: Row) -> Row:
        """Words such as `hyp. log. of`, `therefore` and `&c.` as the signs that they stand for."""
        done: list[Node] = []
        for place, node in enumerate(row):
            words = " ".join(node.text.split()) if node.kind == "command" else ""
            follows_log = bool(done) and done[-1].kind == "command" and done[-1].text in _LOGARITHMS
            if found := _LOGARITHM.fullmatch(words):
                done.append(replace(node, text=found.lastgroup or "log"))
            elif words.lower().strip(", ") in ("therefore", "because", "hence", "whence"):
                done.append(Node("therefore", "", (), node.position))
            elif found := _ET_CETERA.fullmatch(words):
                done.append(Node("dots", "", (), node.position))
                done += [replace(node, text=found[1])] if found[1] else []
            elif self._closes_bare_et_cetera(row, place):
                done[-2:] = [Node("dots", "", (), done[-2].position)]
            elif follows_log and node.is_mark(".") and self._shortens_log(row, place):
                continue
            elif not (follows_log and words == "of"):
                done.append(node)
        return tuple(done)

    def _closes_bare_et_cetera(self, row: Row, place: int) -> bool:
        """`+ &c.`, whose & has lost its backslash and so looks like a tab."""
        if place < 3 or not row[place].is_mark("."):
            return False
        is_spelt = self.source.startswith("&c.", row[place - 2].position)
        return is_spelt and row[place - 3].is_mark("+", "-", ",")

    def _shortens_log(self, row: Row, place: int) -> bool:
        point, after = row[place], row[place + 1 : place + 2]
        is_touching = self.source[point.position - 1].isalpha()
        if after and after[0].kind == "digit" and _touch(point, after[0]):
            if is_touching:
                raise self._refuse("the point of log., or a decimal point; add a space", point)
            return False
        return True

    def _vincula(self, row: Row) -> Row:
        """A bar over a sum is a bracket. So is one that a stroke and an exponent close."""
        done: list[Node] = []
        waiting = list(reversed(row))
        while waiting:
            node = waiting.pop()
            inside = node.rows[0] if (node.kind, node.text) == ("macro", "bar") else ()
            is_in_modulus = sum(each.is_mark("|") for each in done) % 2
            is_within = bool(inside) and inside[-1].is_mark("|")
            is_beside = bool(waiting) and waiting[-1].is_mark("|") and not is_in_modulus
            inside = inside[:-1] if is_within else inside
            after = waiting[: len(waiting) - is_beside][-1:]
            is_sum = any(part.is_mark(*_OPERATORS) for part in inside[1:])
            # Without an exponent a stroke makes the angle of a term, as it does before (m).
            is_raised = bool(after) and after[0].kind == "sup" and not _is_frequency(after[0])
            is_compound = len(inside) > 1 or any(part.text == "frac" for part in inside)
            is_bracket = is_compound and is_raised if is_within or is_beside else is_sum
            if not is_bracket or any(part.is_mark(":", "|") for part in inside):
                done.append(node)
                continue
            if any(self._is_barred_alone(part) for part in inside):
                raise self._refuse("a bar as a bracket, or as on the letters beneath it", node)
            del waiting[len(waiting) - is_beside :]
            done.append(Node("macro", "vinculum", (inside,), node.position))
        return tuple(done)

    def _is_barred_alone(self, node: Node) -> bool:
        letter = rf"\\?{re.escape(node.text)}"
        barred = rf"\\(bar|overline)\s*(\{{\s*{letter}\s*\}}(?!\s*\|)|{letter})"
        return node.kind == "letter" and re.search(barred, self.source) is not None

    def _ends_of_series(self, row: Row) -> Row:
        """`, &c.`, `&c. to` a last term, `&c. to n terms` and `&c. ad infinitum`."""
        done: list[Node] = []
        place = 0
        while place < len(row):
            node, place = row[place], place + 1
            if node.kind != "dots":
                done.append(node)
                continue
            is_in_words = re.match(r"\\?&|\\(text|mathrm|mbox)", self.source[node.position :])
            if is_in_words and done and done[-1].is_mark(","):
                done.pop()
            while place < len(row) and (row[place].kind == "dots" or _is_for_ever(row[place])):
                place += 1
            start = place + _length_of_to(row[place:])
            if place < start < len(row) and row[start].text in ("infty", "infinity"):
                start = place = start + 1
            end = next((k for k in range(start, len(row)) if row[k].text == "terms"), start)
            if end > start > place:
                done.append(Node("dots", "terms", (row[start:end],), node.position))
                place = end + 1
                continue
            done.append(node)
            if place < start < len(row) and not row[start].is_mark("+", "-"):
                done.append(Node("mark", "+", (), row[place].position))
            place = start
        return tuple(done)

    def _marks(self, row: Row) -> Row:
        done: list[Node] = []
        for place, node in enumerate(row):
            before, after = done[-1] if done else None, row[place + 1 : place + 2]
            if node.is_mark(":") and before is not None and before.is_mark(":"):
                done[-1] = replace(before, text="=")
            elif node.is_mark(",") and after and _opens_a_decimal(before, node, after[0]):
                done.append(replace(node, text="."))
            elif node.is_mark(".") and before and after and self._multiplies(row, place):
                done.append(replace(node, text="*"))
            else:
                done.append(node)
        return tuple(done)

    def _multiplies(self, row: Row, place: int) -> bool:
        before, point, after = row[place - 1 : place + 2]
        if before.kind == after.kind == "digit":
            return self._parts_whole_factors(point)
        is_one = after.text == "1" and _touch(point, after) and _is_signed(row, place + 2)
        if not _ends_a_factor(before) or not (after.kind in _STARTING_A_FACTOR or is_one):
            return False
        is_stop = self.source[point.position + 1].isspace() and not re.search(
            r"(\s|\\[,;:])$", self.source[: point.position]
        )
        ends_formula = _has_relation(row[:place]) and _has_relation(row[place:])
        if is_stop and (ends_formula or all(node.kind == "digit" for node in row[:place])):
            return False
        if before.kind == "digit" and re.match(r"[eE][-+]?\d", self.source[after.position :]):
            return False
        # n.n - 1 and p + 1.x are printed for n(n - 1) and (p + 1)x.
        is_repeated = before == after and before.kind == "letter" and _is_signed(row, place + 2)
        if is_one or is_repeated or (before.text == "1" and _is_signed(row, place - 2)):
            raise self._refuse("a vinculum may be lost beside this point; use brackets", point)
        term = row[max((k for k in range(place) if _ends_a_term(row[k])), default=0) : place + 1]
        for node, following in zip(term, term[1:], strict=False):
            is_open = node.kind == "command" and node.text in _LOGARITHMS
            if node.is_mark("/") or (is_open and following.kind != "bracket"):
                raise self._refuse("how far does what stands before this point reach?", point)
        return True

    def _parts_whole_factors(self, point: Node) -> bool:
        """1.2.3 is a product, and so is the 1.2 that begins it elsewhere in the formula."""
        runs = [run for run in _RUN_OF_FACTORS.findall(self.source) if _rises_evenly(run)]
        numbers = _DOTTED.finditer(self.source)
        own = next((n[0] for n in numbers if n.start() < point.position < n.end()), "")
        if own and any(f"{run}.".startswith(f"{own}.") for run in runs):
            return True
        has_products = runs or re.search(r"[A-Za-z})]\.(\\overline|\\frac|[A-Za-z(])", self.source)
        is_divisor = re.search(rf"\}}\s*\{{\s*{re.escape(own)}(?!\d)", self.source)
        if own in ("1.2", "2.3", "3.4", "2.4") and has_products and is_divisor:
            raise self._refuse(f"is {own} a decimal or a product? Use \\cdot or \\frac", point)
        return False


def _rises_evenly(run: str) -> bool:
    numbers = [int(part[:9]) for part in run.split(".")]
    return {b - a for a, b in zip(numbers, numbers[1:], strict=False)} in ({1}, {2})


def _is_frequency(script: Node) -> bool:
    return [node.kind for node in script.rows[0]] == ["bracket"]


def _is_signed(row: Row, place: int) -> bool:
    return 0 < place < len(row) and row[place].is_mark("+", "-")


def _ends_a_term(node: Node) -> bool:
    return node.is_mark("+", "-", ",", ";", *RELATION_MARKS)


def _is_for_ever(node: Node) -> bool:
    return node.kind == "command" and _FOR_EVER.fullmatch(node.text) is not None


def _length_of_to(row: Row) -> int:
    """How many nodes spell the word "to", if the row begins with it."""
    if row and row[0].kind == "command" and row[0].text in ("to", "continued to"):
        return 1
    return 2 * ([node.text for node in row[:2]] == ["t", "o"] and _touch(*row[:2]))


def _opens_a_decimal(before: Node | None, comma: Node, after: Node) -> bool:
    """A comma with no number or symbol before it can part nothing, nor can that of 2̄,75."""
    if after.kind != "digit":
        return False
    if before is not None and before.is_mark(*_OPERATORS, *RELATION_MARKS):
        return True
    if before is not None and (before.kind, before.text) == ("macro", "bar"):
        return _touch(comma, after) and all(node.kind == "digit" for node in before.rows[0])
    is_free = before is None or before.is_mark(";", ":") or before.kind == "therefore"
    return _touch(comma, after) and (is_free or before is not None and before.text in _LOGARITHMS)
