"""A figure as SVG or PDF. Curves differ in dash and marker, so that they survive in black."""

import io
import warnings
from itertools import cycle
from math import log10
from typing import Any

from ..errors import InputError
from .blocks import Figure
from .text import printable

_COLOURS = ("#000000", "#0b62a4", "#c2410c", "#14805e", "#8b3a9e", "#6b6b6b")
_DASHES = ("-", (0, (5, 2)), (0, (1, 1.5)), (0, (6, 1.5, 1, 1.5)), (0, (2.5, 2.5)), (0, (9, 2)))
_MARKERS = "os^Dvx+<>"
_STYLE: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 10.5,
    "text.parse_math": False,
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "pdf.fonttype": 42,
    "svg.fonttype": "path",
    "svg.hashsalt": "symbolic_life",
}
_MOST_IN_LEGEND = 12


def draw(figure: Figure, kind: str) -> bytes:
    """The same bytes on every run. matplotlib's own settings are left as they were."""
    import matplotlib
    import matplotlib.figure

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|.*constrained_layout|.*no positive")
        size = (6.2, 2.3 if figure.bands else 3.3)
        canvas = matplotlib.figure.Figure(figsize=size, layout="constrained")
        axes = canvas.add_subplot()
        _curves(axes, figure)
        _scales(axes, figure)
        image = io.BytesIO()
        unsigned = {"Creator": None, "Date" if kind == "svg" else "CreationDate": None}
        unsigned |= {"Format": None, "Type": None} if kind == "svg" else {}
        canvas.savefig(image, format=kind, metadata=unsigned)
    return image.getvalue()


def _label(text: str) -> str:
    return printable(text if len(text) <= 70 else text[:69] + "…")


def _curves(axes: Any, figure: Figure) -> None:
    lines, labels = [], []
    dashes, markers = cycle(_DASHES), cycle(_MARKERS)
    for curve, colour in zip(figure.plot.curves, cycle(_COLOURS)):
        try:
            xs, ys = ([float(point[k]) for point in curve.points] for k in (0, 1))
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"the curve '{curve.label}' has a point that is no number") from None
        style: dict[str, Any] = {"color": colour, "linewidth": 1.1}
        if curve.style == "points":
            style |= {"linestyle": "", "marker": next(markers), "fillstyle": "none", "ms": 4.5}
        else:
            style |= {"ls": next(dashes), "ds": "steps-post" if curve.style == "steps" else None}
        lines += axes.plot(xs, ys, **style)
        labels.append(_label(curve.label))
    if any(labels) and len(lines) <= _MOST_IN_LEGEND:
        is_short = max(map(len, labels)) <= 14
        where = "outside right upper" if is_short else "outside upper center"
        columns = 1 if is_short else max(1, min(3, 80 // (max(map(len, labels)) + 6)))
        axes.figure.legend(lines, labels, loc=where, ncols=columns, frameon=False, fontsize=9.5)


def _scales(axes: Any, figure: Figure) -> None:
    from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

    plot = figure.plot
    axes.set_xlabel(_label(plot.x_label))
    axes.set_ylabel(_label(plot.y_label))
    axes.grid(axis="y", color="0.9", linewidth=0.5)
    if plot.log_y:
        axes.set_yscale("log")
    if figure.bands:
        for band in figure.bands:
            axes.axhspan(-band, band, color="0", alpha=0.08, linewidth=0)
        axes.set_yscale("symlog", linthresh=max(figure.bands))
        axes.autoscale(axis="y")
        low, high = axes.get_ylim()
        decades = int(log10(max(-low, high)))
        sizes = [max(figure.bands), *(10.0**k for k in range(decades, 1, -1 - decades // 4))]
        sizes += [10] if decades < 4 else []
        axes.set_yticks([y for y in (0, *sizes, *(-size for size in sizes)) if low <= y <= high])
    if plot.log_y or figure.bands:
        axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{y:g}".replace("-", "−")))
        axes.yaxis.set_minor_formatter(NullFormatter())
    if figure.ticks:
        names = dict(enumerate(figure.ticks))
        most = max(2, min(10, 60 // (max(map(len, figure.ticks)) + 2)))
        axes.xaxis.set_major_locator(MaxNLocator(most, integer=True, min_n_ticks=1))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: _label(names.get(x, ""))))
