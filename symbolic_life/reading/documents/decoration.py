"""A formula without what only changes its looks."""

import re

from ..formulas.money import has_old_money
from .scanning import RELATION, SPACE, argument, optional

WORDS = r"\\(?:text|textrm|textit|textbf|textsf|textnormal|mbox|hbox|mathrm|intertext|emph)"
# For each command, how many arguments it has and which of them stays.
_WRAPPERS: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(("textcolor", "colorbox", "raisebox", "cancelto", "class"), (2, 1)),
    **dict.fromkeys(("cancel", "bcancel", "xcancel", "boxed", "fbox", "Aboxed"), (1, 0)),
    **dict.fromkeys(("underbrace", "overbrace", "underbracket", "overbracket"), (1, 0)),
    **dict.fromkeys(("ensuremath", "boldsymbol", "bm", "pmb", "mathbf", "smash"), (1, 0)),
    **dict.fromkeys(("mathop", "mathrel", "mathbin", "mathord", "lefteqn", "alert"), (1, 0)),
    **dict.fromkeys(("mathclap", "mathllap", "mathrlap", "shoveleft", "shoveright"), (1, 0)),
    **dict.fromkeys(("color", "label", "tag", "vspace", "vphantom", "footnote"), (1, None)),
    **dict.fromkeys(("require", "eqref", "ref", "noalign"), (1, None)),
    "fcolorbox": (3, 2),
    "bbox": (1, 0),
}
_POUND = r"(?:£|\\pounds(?![A-Za-z]))\s*"
_WRAPPER = re.compile(rf"\\({'|'.join(_WRAPPERS)})(?![A-Za-z])\*?")
_LABELLED = re.compile(r"\\(?:overset|stackrel|underset)(?![A-Za-z])")
_RESPELLED = (
    (r"\\(?:mathcal|mathscr|mathit)\s*(?:\{\s*(?:l|\\ell)\s*\}|l)", r"\\ell "),
    (r"\\(?:mathbb|mathds|mathbbm)\s+([A-Z1])", r"\\mathbb{\1}"),
    (r"\\mathbbm\b", r"\\mathbb"),
    (r"\\(?:mathrm|text|operatorname)\s*\{\s*([de])\s*\}", r" \1"),
    (r"\{\s*\\rm\s+([de])\s*\}", r" \1"),
    (rf"(?:{WORDS}|\\operatorname|\\mathit)\s*\{{(?!VAR|[IVX]+\}})([A-Z]{{2,6}})\}}", r"{}\1"),
    (r"\\(?:display|text|script|scriptscript)style(?![A-Za-z])", " "),
    (r"\\(?:nonumber|notag|qedhere|xspace|hfill|relax|allowbreak|protect|strut|pause)\b", " "),
    (r"\\(?:tiny|small|footnotesize|scriptsize|normalsize|[lL]arge|LARGE|[hH]uge|bf|it)\b", " "),
    (r"\\(?:space|thinspace|medspace|thickspace)\b|\\>", r"\\,"),
    (r"\\m?kern\s*-?[\d.]+\s*(?:mu|pt|em)|\\negthinspace\b", r"\\!"),
    (r"\\\\\*?\s*\[\s*-?[\d.]+\s*[a-z]{2}\s*\]|\\cr\b|\\newline\b", r"\\\\"),
    (r"\\\$|€|\\euro\b", ""),
    (r"\\not\s*=", r"\\neq "),
    (r"\\triangleq\b|\\coloneqq\b", ":="),
    (r"\\bullet\b|\\centerdot\b|\\cdotp\b", r"\\cdot "),
    (r"[\u00a0\u2009\u202f]", " "),
    (r"_\s*(?:(\w)|\{([^{}]*)\})\s*\|\s*_\s*(\w|\{(?:[^{}]|\{[^{}]*\})*\})", r"_{\1\2|\3}"),
    (r"\b(?:EPV|APV)(?=\[)", "E"),
    (r"(?<![A-Za-z\\])([ID](?:A|\\bar\s*\{A\}|\\ddot\s*\{a\}))(?=[_^])", r"(\1)"),
    # A{}_x is A_x, where no letter follows to which the script could belong.
    (r"(?<=[A-Za-z}])\{\}(?=_\{[^{}]*(?:\{[^{}]*\}[^{}]*)*\}\s*(?:$|[-+=)]))", ""),
    (r"\^\s*\{\s*\}|_\s*\{\s*\}", ""),
)


def undecorated(latex: str) -> str:
    """What stands over a relation is left after it, as in `= \\said{UDD}`."""
    end = 0
    while found := _WRAPPER.search(latex, end):
        latex, end = _unwrapped(latex, found), found.start()
    end = 0
    while found := _LABELLED.search(latex, end):
        label, middle = argument(latex, found.end())
        sign, last = argument(latex, middle)
        if re.fullmatch(rf"\s*{RELATION}\s*", sign):
            words = re.sub(r"\\[A-Za-z]+|[{}$\\]", " ", label)
            sign = ":=" if re.search(r"d[eé]f|\\Delta|triangle", label, re.I) else sign
            words = "in distribution only" if words.strip() in ("d", "D", "L") else words
            latex = f"{latex[: found.start()]} {sign} \\said{{{words}}}{latex[last:]}"
        elif re.match(r"\s*(\\underset|\\overset|\\sum|\\prod|\\int|\\lim)", sign):
            script = "_" if "under" in found[0] else "^"
            latex = f"{latex[: found.start()]}{sign}{script}{{{label}}}{latex[last:]}"
            end = found.start()
            continue
        end = found.start() + 1
    if not has_old_money(latex):
        latex = re.sub(rf"{_POUND}(\d+)\\cdot(?=\d\d(?!\d))", r"\1·", latex)
        latex = re.sub(_POUND, "", latex)
    for pattern, plain in _RESPELLED:
        latex = re.sub(pattern, plain, latex)
    # Wide space on the main line parts formulas; in a script it places a numeral.
    latex = re.sub(r"\\hspace\*?\s*\{\s*[\d.]+\s*(?:cm|em|in)\s*\}(?!\s*1\s*\})", r"\\quad ", latex)
    return re.sub(rf"\{{\s*({RELATION})\s*\}}", r" \1 ", latex)


def _unwrapped(latex: str, found: re.Match[str]) -> str:
    (count, kept), arguments = _WRAPPERS[found[1]], []
    end = optional(latex, found.end())[1]
    for _ in range(count):
        value, end = argument(latex, end)
        arguments.append(value)
    while "brace" in found[1] or "bracket" in found[1]:
        if not (script := re.compile(r"\s*[_^]").match(latex, end)):
            break
        end = argument(latex, script.end())[1]
        end = argument(latex, end)[1] if latex.endswith("\\text", 0, end) else end
    before, after = latex[: found.start()], latex[end:]
    inside = "" if kept is None else arguments[kept].strip().strip("$")
    if found[1] == "cancelto":
        inside = arguments[0]
    # Braces would bracket a sum, which the page does not; but a script needs them.
    is_script = re.search(r"([_^]|\\(bar|ddot|overline|frac))\s*$", before[-20:])
    is_scripted = re.match(r"\s*[_^]", after) and re.search(r"[_^]", inside)
    is_braced_sum = "brace" in found[1] and not re.search(RELATION, inside)
    is_braced_sum = is_braced_sum and not re.match(rf"{SPACE}*[-+]", inside)
    if inside and (is_script or is_scripted or is_braced_sum):
        return f"{before}{{{inside}}}{after}"
    return f"{before} {'{}' * inside.startswith(('_', '^'))}{inside} {after}"


def with_plain_numbers(latex: str, has_decimal_comma: bool) -> str:
    """With a decimal point, and with no mark between thousands."""
    latex = re.sub(r"(?<=\d)\{([,.])\}(?=\d)|(?<=\d)(,)\\!(?=\d)", r"\1\2", latex)
    group = r"\." if has_decimal_comma else ","
    thousands = rf"(?<![\d.,_^])(?<!_\{{)[1-9]\d{{0,2}}(?:(?:{group}|\\[,; ]|~| )\d{{3}})+(?!\d)"
    latex = re.sub(thousands, lambda found: re.sub(r"\D", "", found[0]), latex)
    if has_decimal_comma:
        return re.sub(r"(?<![\d.,])(\d+),(\d+)(?!\d|,\s*(?:\d|\\.?dots|\.\.))", r"\1.\2", latex)
    return latex
