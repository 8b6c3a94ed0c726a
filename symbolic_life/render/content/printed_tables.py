"""A paper's table with its cells marked, its errata, and its residuals."""

import re
from decimal import Decimal
from typing import Any

from ...auditing.findings import AGREEING, Audit, Finding
from ...model.quantities import Quantity
from ...printing.plain import plain
from ...reading.papers.paper import Table
from .. import blocks as b
from ..plots import Curve, Plot
from .findings import (
    carried_into,
    cause_of,
    cell_place,
    computed_text,
    errata_in_runs,
    figure_text,
    own_words,
    table_sentences,
)
from .phrases import basis_line, key_name, place

LEGEND = (
    "Cells are as transcribed. An unmarked cell is exact: within half a unit of its last digit. "
    "A cell marked ° is near: within two units. A cell marked * differs by more, and has the "
    "computed value beneath it. A cell marked ≈ is offered as approximate. "
    "A cell marked ? could not be read or computed."
)
_FEWEST_TO_PLOT = 6
_LARGEST_RESIDUAL = Decimal("1e100")


def table_blocks(
    audit: Audit, finding: Finding, cells: list[Finding], with_figures: bool
) -> list[b.Block]:
    table = next(i for i in audit.paper.items if isinstance(i, Table) and i.id == finding.id)
    blocks = table_account(audit, finding)
    blocks += [*_meanings(table), _marked(table, cells)] if cells else []
    measured = [cell for cell in cells if cell.units]
    if with_figures and len(measured) >= _FEWEST_TO_PLOT and finding.verdict != "exact":
        blocks.append(_residuals(table, measured))
    return blocks


def table_account(audit: Audit, finding: Finding) -> list[b.Block]:
    table = next(i for i in audit.paper.items if isinstance(i, Table) and i.id == finding.id)
    summary, *causes = table_sentences(finding)
    blocks: list[b.Block] = [
        b.Heading(3, own_words(audit, ". ".join(filter(None, [f"Table {table.id}", table.title])))),
        b.Paragraph([b.Verdict(finding.verdict), f": {summary}"]),
        *(b.Paragraph([cause]) for cause in causes),
    ]
    if table.basis.describe() != audit.paper.basis.describe():
        blocks.append(b.Paragraph(["Basis: ", basis_line(table.basis)], is_aside=True))
    return blocks + ([b.Paragraph([f"Note: {table.note}"], is_aside=True)] if table.note else [])


def _typed(table: Table, column: str) -> b.Printed | None:
    """What a column holds, if the paper file has it in the author's notation."""
    text = table.meanings.get(column, "")
    return b.Printed(text, True) if re.fullmatch(r"\$[^$]+\$", text) else None


def _meanings(table: Table) -> list[b.Block]:
    """What the columns hold, where their heads do not say it."""

    def meaning(column: str, quantity: Any) -> b.Inline:
        text = table.meanings.get(column) or plain(quantity)
        is_standard = quantity.has(Quantity) and len(plain(quantity)) <= len(text) + 10
        return _typed(table, column) or (b.Math(quantity) if is_standard else b.Code(text))

    quantities = {cell.column: cell.quantity for cell in table.cells}
    meanings = {column: meaning(column, quantity) for column, quantity in quantities.items()}
    parts: list[b.Line] = [
        [f"“{column}” is ", said] for column, said in meanings.items() if not _typed(table, column)
    ]
    if len(quantities) > 1 and len(set(quantities.values())) == 1:
        parts = [["each cell is ", meanings[table.cells[0].column]]]
    return [b.Paragraph(["Here ", *b.joined(parts, "; "), "."], is_aside=True)] if parts else []


def _keys(table: Table, cell: Finding) -> list[str]:
    return [cell.at.get(key, "") for key in table.keys]


def _column_name(table: Table, cell: Finding) -> str:
    """`n = 10` where the columns run over a variable."""
    across = [key for key in cell.at if key not in table.keys and cell.at[key] == cell.column]
    return f"{across[0]} = {cell.column}" if across else cell.column or ""


def _judged(cell: Finding) -> b.Judged:
    computed = computed_text(cell)
    measured = f"computed {computed}, off by {cell.units} units" if computed else ""
    detail = "; ".join(filter(None, [cell.verdict, measured, cause_of(cell)]))
    return b.Judged(figure_text(cell.printed), cell.verdict, computed, detail)


def _marked(table: Table, cells: list[Finding]) -> b.Table:
    names = {cell.column: _column_name(table, cell) for cell in cells}
    order = {column: position for position, column in enumerate(table.columns)}
    columns = sorted(names, key=lambda column: order.get(column or "", len(order)))
    rows: dict[int | None, list[b.Cell]] = {}
    for cell in cells:
        row = rows.setdefault(cell.row, [*_keys(table, cell), *[""] * len(columns)])
        row[len(table.keys) + columns.index(cell.column)] = _judged(cell)
    header: list[b.Cell] = [[key_name(key)] for key in table.keys]
    for column in columns:
        typed = _typed(table, names[column]) if names[column] == column else None
        header.append([typed or key_name(names[column])])
    return b.Table(header, list(rows.values()), "r" * len(header), len(table.keys))


def table_errata(
    finding: Finding, cells: list[Finding], followers: dict[int, list[Finding]]
) -> list[b.Block]:
    """What disagrees in a table: each shared cause once, and then the other cells."""
    if finding.verdict in (*AGREEING, "approximation", "skipped") and not finding.causes:
        return []
    summary, *causes = table_sentences(finding)
    fields: list[tuple[str, b.Line]] = [("Cells", [summary])]
    fields += [("Cause", [cause]) for cause in causes]
    fields += [("Note", [finding.note])] if finding.note else []
    record = b.Record([f"Table {finding.id}: ", b.Verdict(finding.verdict)], fields)
    return [record, *cell_errata(cells, followers)]


def cell_errata(cells: list[Finding], followers: dict[int, list[Finding]]) -> list[b.Block]:
    """A line for each cell, but one for a whole run down a column."""

    def row(run: list[Finding]) -> tuple[str, ...]:
        ends = [run[0], *run[1:][-1:]]
        after = carried_into([later for cell in run for later in followers.get(id(cell), [])])
        said = f"none found for {len(run)} cells in an unbroken run that differs" * (len(run) > 1)
        return (
            " to ".join([*(place(cell.at) for cell in ends[:-1]), cell_place(run[-1], cells)]),
            " … ".join(figure_text(cell.printed) for cell in ends),
            " … ".join(computed_text(cell) or cell.verdict for cell in ends),
            (said or cause_of(run[0]) or "none found") + (after and f"; carried into {after}"),
        )

    rows = [row(run) for run in errata_in_runs(cells)]
    header = ("Cell", "As transcribed", "Computed", "Cause")
    return [b.Table(header, rows, "prrp")] if rows else []


def _residuals(table: Table, cells: list[Finding]) -> b.Figure:
    ticks = {cell.row: ", ".join(_keys(table, cell)) for cell in cells}
    positions = {row: position for position, row in enumerate(ticks)}
    columns: dict[str, list[tuple[int, Decimal]]] = {}
    for cell in cells:
        units = max(-_LARGEST_RESIDUAL, min(_LARGEST_RESIDUAL, Decimal(cell.units or 0)))
        columns.setdefault(_column_name(table, cell), []).append((positions[cell.row], units))
    plot = Plot(
        f"Residuals of table {table.id}",
        [Curve(name, points, "points") for name, points in columns.items()],
        x_label=", ".join(table.keys),
        y_label="units of the last digit",
        caption="Printed minus computed. The darker band is exact and the lighter one near; "
        "beyond them the scale is logarithmic.",
    )
    return b.Figure(plot, bands=(0.5, 2), ticks=tuple(ticks.values()))
