"""A document as one HTML file that needs no network and runs no script."""

from base64 import b64encode
from html import escape
from importlib.resources import files

from ..printing.lettering import Lettered
from . import blocks as b
from .breaking import pieces
from .mathml import ANGLE, mathml
from .text import inline_text, printable

_PIECE = 15  # ems: a formula may wrap into pieces that fit a phone
_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠"}


def html_text(document: b.Document) -> str:
    title = escape(printable(document.title or "symbolic-life"))
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,">\n<title>{title}</title>\n'
        f"<style>\nbody {{ margin: 2rem auto; padding: 0 1rem; max-width: 56rem; }}\n{_style()}"
        f"</style>\n</head>\n<body>\n{_article(document)}</body>\n</html>\n"
    )


def html_fragment(document: b.Document) -> str:
    """For a notebook. Its styles reach nothing outside it."""
    return f"<style>{_style()}</style>\n{_article(document)}"


def _style() -> str:
    return (files(__package__) / "page.css").read_text(encoding="utf-8")


def _article(document: b.Document) -> str:
    parts = [f"<h1>{_text(document.title)}</h1>"] if document.title else []
    parts += [f'<p class="byline">{_text(document.byline)}</p>'] if document.byline else []
    parts += map(_block, document.blocks)
    return '<article class="symbolic-life">\n' + "\n".join(parts) + "\n</article>\n"


def _text(text: str) -> str:
    if isinstance(text, Lettered):
        return text.spelled(_text, "<sub>%s</sub>", "<sup>%s</sup>")
    return escape(printable(text))


def _formula(formula: b.Math | b.Printed, display: bool = False) -> str:
    found = pieces(formula, ANGLE, _PIECE, may_flow=True)
    if found is None:
        return f"<code>{escape(inline_text(formula))}</code>"
    parts: list[str] = []
    for piece in found:
        parts += ["<br>"] if parts and piece.starts_row else []
        kind = "piece wide" if piece.width > _PIECE * 0.8 else "piece"
        parts.append(f'<span class="{kind}">{mathml(piece.latex, display)}</span>')
    return "".join(parts)


def _inline(inline: b.Inline) -> str:
    match inline:
        case str():
            return _text(inline)
        case b.Spelled():
            return _line(inline.typeset)
        case b.Verdict():
            return f'<strong class="verdict {escape(inline.word)}">{_text(inline.word)}</strong>'
        case b.Reference():
            return f'<a href="#{escape(inline.anchor)}">{_text(inline.text)}</a>'
        case b.Code():
            return f"<code>{_text(inline.text)}</code>"
    return _formula(inline)


def _line(line: b.Line) -> str:
    return "".join(map(_inline, line))


def _block(block: b.Block) -> str:
    match block:
        case b.Heading():
            tag, anchor = f"h{block.level + 1}", block.anchor and f' id="{escape(block.anchor)}"'
            return f"<{tag}{anchor}>{_text(block.text)}</{tag}>"
        case b.Paragraph():
            kind = ' class="aside"' if block.is_aside else ""
            return f"<p{kind}>{_line(block.line)}</p>"
        case b.Display():
            return f'<div class="formula">{_formula(block.formula, True)}</div>'
        case b.Value():
            return (
                f'<p class="value">{_formula(block.expression, True)} = {_text(block.digits)}</p>'
            )
        case b.Record():
            return _record(block)
        case b.Steps():
            start = f'<div class="formula">{_formula(block.start, True)}</div>'
            return "\n".join(['<div class="steps">', start, *map(_step, block.steps), "</div>"])
        case b.Table():
            return _table(block)
        case b.Figure():
            return _figure(block)
        case b.Folded():
            summary = f"{_text(block.heading.text)} {_inline(b.Verdict(block.status))}"
            inside = "\n".join(map(_block, block.blocks))
            return f'<details class="folded"><summary>{summary}</summary>\n{inside}\n</details>'


def _record(record: b.Record) -> str:
    fields = []
    for label, line in record.fields:
        only = line[0] if len(line) == 1 else None
        shown = _formula(only, True) if isinstance(only, b.Math | b.Printed) else _line(line)
        fields.append(f"<dt>{_text(label)}</dt><dd>{shown}</dd>")
    head = f'<p class="head">{_line(record.head)}</p>' if record.head else ""
    return f'<section class="record">{head}<dl>{"".join(fields)}</dl></section>'


def _step(step: b.StepLine) -> str:
    sign = f"<math><mo>{escape(_SIGNS.get(step.relation, step.relation))}</mo></math>"
    status = _inline(b.Verdict(step.status))
    reason = _line(step.reason) + ("" if step.status == "proved" else f" ({status})")
    return (
        f'<details class="step"><summary><span class="relation">{sign}</span>'
        f'<span class="formula">{_formula(step.expression, True)}</span>'
        f'<span class="reason">{reason}</span></summary>'
        f"<p>Rule <code>{_text(step.rule)}</code>, {status}. In plain text: "
        f"<code>{escape(inline_text(step.expression))}</code></p></details>"
    )


def _cell(cell: b.Cell, side: str, tag: str = "td") -> str:
    if not isinstance(cell, b.Judged):
        shown = _text(cell) if isinstance(cell, str) else _line(cell)
        return f'<{tag} class="{side}">{shown}</{tag}>'
    return (
        f'<td class="r judged {escape(cell.verdict)}" tabindex="0" title="{_text(cell.detail)}">'
        f"<span>{_text(cell.printed)}</span><sup>{b.MARKS.get(cell.verdict, '')}</sup>"
        f"<small>{_text(cell.computed or cell.verdict)}</small></td>"
    )


def _table(table: b.Table) -> str:
    def row(cells: list[b.Cell], tag: str) -> str:
        shown = (_cell(c, side, tag) for c, side in zip(cells, table.align, strict=True))
        return f"<tr>{''.join(shown)}</tr>\n"

    head = f"<thead>{row(list(table.header), 'th')}</thead>" if table.header else ""
    body = "".join(row(list(cells), "td") for cells in table.rows)
    is_judged = any(isinstance(cell, b.Judged) for cells in table.rows[:50] for cell in cells)
    switch = '<label><input type="checkbox"> Show every computed value</label>' * is_judged
    return f'<div class="table">{switch}<table>{head}<tbody>\n{body}</tbody></table></div>'


def _figure(figure: b.Figure) -> str:
    from .drawing import draw

    plot, image = figure.plot, b64encode(draw(figure, "svg")).decode()
    return (
        f'<figure><img alt="{_text(plot.title)}" src="data:image/svg+xml;base64,{image}">'
        f"<figcaption><strong>{_text(plot.title.rstrip('.'))}.</strong> {_text(plot.caption)}"
        "</figcaption></figure>"
    )
