"""LaTeX as MathML that today's browsers draw, with nothing in it but mathematics."""

from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from latex2mathml.symbols_parser import convert_symbol

ANGLE = r"\boxed{%s}"
"""No formula holds a box, so one can stand for the angle, which a style sheet then draws."""

_TAGS = {"mi", "mn", "mo", "mtext", "mspace", "mrow", "mfrac", "msqrt", "mroot", "mstyle"}
_TAGS |= {"msub", "msup", "msubsup", "munder", "mover", "munderover", "mtable", "mtr", "mtd"}
_ATTRIBUTES = {"mathvariant", "stretchy", "fence", "form", "accent", "linethickness", "width"}
_ATTRIBUTES |= {"minsize", "maxsize", "displaystyle", "scriptlevel", "lspace", "rspace"}
_NAMES = {"log", "ln", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh"}
_BEFORE_A_SIGN = set("=<>≤≥≠≈([,;")
_OVERLINE = "\u2015"
_ACCENTS = {"\u00af", "\u00a8", "\u02da", "\u02d9", "^", "~"}


def mathml(latex: str, display: bool = False) -> str:
    try:
        root = convert_to_element(latex, display="block" if display else "inline")
    except Exception:  # the converter has no common base for its errors
        return f"<code>{escape(latex)}</code>"
    style = ' displaystyle="true"' if display else ""
    return f"<math{style}>{''.join(map(_markup, root))}</math>"


def _text(element: Element) -> str:
    text = unescape(element.text or "")
    return _unconverted(text) if text.startswith("\\") else text


def _unconverted(command: str) -> str:
    """The converter leaves a named delimiter as it is after \\bigl."""
    code = convert_symbol(command)
    return chr(int(code, 16)) if code else command


def _markup(element: Element) -> str:
    tag, text, children = element.tag, _text(element), list(element)
    attributes = {key: value for key, value in element.attrib.items() if key in _ATTRIBUTES}
    if tag == "menclose":
        tag, attributes = "mrow", {"class": "angle"}
    elif tag == "msubsup" and _text(children[0]) in ("∑", "∏"):
        tag = "munderover"
    elif tag == "mover" and _text(children[-1]) == _OVERLINE:
        tag, attributes, children = "mrow", {"class": "overline"}, children[:1]
    elif tag == "mover" and _text(children[-1]) in _ACCENTS:
        attributes["accent"] = "true"
        children[-1].set("stretchy", "false")
        attributes["class"] = "accented"
    elif tag == "mo" and len(text) > 1 and text.isalpha() or tag == "mi" and text in _NAMES:
        tag, attributes = "mo", {"lspace": "0.17em", "rspace": "0.17em", "movablelimits": "false"}
    elif tag == "mo" and text in ("|", "/", ":", "@", "!"):
        attributes = {"lspace": "0", "rspace": "0", "stretchy": "false"} | attributes
    elif tag == "mi" and len(text) == 1 and "Α" <= text <= "Ω":
        attributes["mathvariant"] = "normal"
    if "minsize" in attributes:
        attributes |= {"stretchy": "true", "lspace": "0", "rspace": "0"}
    for before, child in zip(children, children[1:], strict=False):
        if tag == "mrow" and _text(child) == "−" and _text(before) in _BEFORE_A_SIGN:
            child.set("form", "prefix")
    tag = tag if tag in _TAGS else "mrow"
    written = "".join(f' {key}="{escape(value)}"' for key, value in attributes.items())
    return f"<{tag}{written}>{escape(text)}{''.join(map(_markup, children))}</{tag}>"
