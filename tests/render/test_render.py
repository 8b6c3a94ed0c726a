"""Every kind of result in every format, with text that tries to be markup."""

import csv
import io
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser

import pytest
import sympy as sp
from markdown_it import MarkdownIt

import symbolic_life as sl
from symbolic_life.auditing.contents import contents
from symbolic_life.deriving.bundled import bundled_papers
from symbolic_life.render import formats
from symbolic_life.render.notebook import bundle
from symbolic_life.render.tex.pdf import compile_tex
from symbolic_life.valuation.results import (
    ComparedCell,
    ComparedColumn,
    Comparison,
    ValueGrid,
    ValueRow,
)

HOSTILE = r"=5% & <b>bold</b> [red]x[/red] \input{secret} $x_1$ #1 ^^5c *é* ě 中 | `" + "\x1b[31m"
DIGITS = "13." + "0123456789" * 300
SULT = sl.Basis(sl.Makeham(A="0.00022", B="2.7e-6", c="1.124"), interest="5%")
x, y, t = sp.symbols("x y t")


def tool(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        assert not os.environ.get("CI"), f"CI must install {names[0]}"
        pytest.skip(f"{names[0]} is not installed")
    return found


def compiled(source, images=None):
    """TeX's log, once the source has compiled with no overfull line and no lost character."""
    tool("pdflatex")
    pdf, log = compile_tex(source, images or {})
    assert pdf.startswith(b"%PDF")
    assert not re.findall(r"Overfull.*|Missing character.*", log)
    return log


def in_browser(pages, folder):
    """What headless Chromium measures of each page, at a desk's width and at a phone's."""
    browser = tool("chromium", "chromium-browser", "google-chrome")
    frames = ""
    for number, page in enumerate(pages):
        (folder / f"{number}.html").write_text(page, encoding="utf-8")
        frames += "".join(f'<iframe src="{number}.html" width={w}></iframe>' for w in (1100, 360))
    script = """onload = () => { document.body.textContent = JSON.stringify(
      [...document.querySelectorAll("iframe")].map(({contentDocument: page}) => {
        const all = selector => [...page.querySelectorAll(selector)];
        const folded = all(".step > p").filter(e => !e.checkVisibility()).length;
        all("details").forEach(e => e.open = true);
        return {
          overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
          formulas: all("math").length,
          undrawn: all("math").filter(e => !e.getBoundingClientRect().width).length
            + all("img").filter(e => !e.naturalWidth).length,
          commands: all("mi, mo").filter(e => /\\\\[a-z]/.test(e.textContent)).length,
          folded, unfolded: all(".step > p").filter(e => e.checkVisibility()).length,
        };
      })); }"""
    (folder / "frames.html").write_text(f"<!DOCTYPE html>{frames}<script>{script}</script>")
    options = ["--headless", "--no-sandbox", "--disable-gpu", "--allow-file-access-from-files"]
    options += ["--disable-background-networking", f"--user-data-dir={folder / 'profile'}"]
    command = [browser, *options, "--dump-dom", (folder / "frames.html").as_uri()]
    dump = subprocess.run(command, capture_output=True, text=True, timeout=240, check=True).stdout
    measured = json.loads(re.search(r"<body>(.*)</body>", dump, re.S)[1])
    for page in measured:
        assert (page["overflow"], page["undrawn"], page["commands"]) == (0, 0, 0)
        assert page["folded"] == page["unfolded"]
    return measured


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self.links = set(), "", []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def grid(rows, keys=("x",)):
    return ValueGrid(sl.annuity_due(x), SULT, keys, rows, 20, True, (HOSTILE,))


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """Squares and multiples, with slips, in a table too wide and too long for one page."""
    folder, text = tmp_path_factory.mktemp("paper"), json.dumps(HOSTILE, ensure_ascii=False)
    rows = [[str(k), *(f"{j * k * k}.000000" for j in range(1, 13))] for k in range(1, 61)]
    rows[2][1], rows[4][2] = "7.000000", r"[\input{secret} & <b>"
    names = ["x", "=a&b_%", *(f"c{j}" for j in range(2, 13))]
    (folder / "t.tsv").write_text("\n".join(map("\t".join, [names, *rows])), encoding="utf-8")
    (folder / "narrow.tsv").write_text(
        "x\tsquare\n" + "".join(f"{k}\t{k * k}\n" for k in range(90))
    )
    columns = ", ".join(f'"{name}" = "{j}*x^2"' for j, name in enumerate(names[1:], 1))
    (folder / "paper.toml").write_text(
        rf"""format = 1
        title = {text}
        author = {text}
        note = {text}
        [[formula]]
        id = {text}
        printed = '$x = \input{{secret}}$'
        [[formula]]
        id = "2"
        printed = '$(x + 1)^2 = x^2 + 1$'
        [[formula]]
        id = "3"
        printed = '$garbled \beyond <b>$'
        reads = '(x + 1)^2 = x^2 + 2*x + 1'
        reconstructed = true
        [[figure]]
        id = "third"
        printed = "0,383"
        quantity = "1/3"
        [[table]]
        id = "I"
        title = {text}
        file = "t.tsv"
        keys = ["x"]
        columns = {{ {columns} }}
        [[table]]
        id = "II"
        file = "narrow.tsv"
        keys = ["x"]
        columns = {{ square = '$x^2$' }}
        """,
        encoding="utf-8",
    )
    return sl.audit(folder)


@pytest.fixture(scope="module")
def steps():
    start = sl.annuity_continuous(x)
    return sl.Derivation(start, SULT, title=HOSTILE).by(sl.rules.definition, because=HOSTILE)


@pytest.fixture(scope="module")
def results(paper, steps):
    long = sp.Add(*(sp.Rational(1000 + j, 7) * x**j * sp.exp(j * y) for j in range(30)))
    cell = ComparedCell(2, ("20",), "19.9", DIGITS[:200], 2, "3e-3")
    column = ComparedColumn(HOSTILE, sl.annuity_due(x), 81, 1, (cell,))
    curve = sl.Curve(HOSTILE, [(0, sp.Rational(1, 3)), (1, 2)], "steps")
    return {
        "audit": paper,
        "derivation": steps,
        "value": grid([ValueRow((), DIGITS)], keys=()),
        "grid": grid([ValueRow((str(age),), DIGITS[:150]) for age in range(70)]),
        "comparison": Comparison(HOSTILE, SULT, ("x",), (column,), 5, ()),
        "check": sl.check("insurance(x) = 1 - i*annuity_due(x)"),
        "listing": contents(),
        "plot": sl.Plot(HOSTILE, [curve], HOSTILE, HOSTILE, HOSTILE),
        "expression": sp.Symbol(HOSTILE) * long / (1 + long) + y**long,
    }


KINDS = ["audit", "derivation", "value", "grid", "comparison", "check", "listing", "plot"]
KINDS += ["expression"]
together = pytest.mark.xdist_group("render")


@together
@pytest.mark.parametrize("kind", KINDS)
def test_text_stays_text(results, kind):
    result = results[kind]
    assert json.loads(sl.report(result, "json"))["format"] == 1
    assert "\x1b" not in sl.report(result)
    assert r"\input" not in re.sub(r"(?m)^%.*", "", sl.report(result, "tex"))
    header, *rows = csv.reader(io.StringIO(sl.report(result, "csv")))
    assert rows and all(len(row) == len(header) for row in rows)
    assert not any(cell.startswith(("=", "@")) for row in [header, *rows] for cell in row)
    markdown = MarkdownIt().enable("table").render(sl.report(result, "md"))
    for page in (Page(sl.report(result, "html")), Page(markdown)):
        assert not page.tags & {"b", "script"}
        assert all(link.startswith(("data:", "#")) for link in page.links)
        if kind in ("audit", "derivation", "value", "grid", "comparison"):
            assert HOSTILE.partition("\x1b")[0] in page.text


@together
@pytest.mark.parametrize("kind", ["audit", "plot"])
def test_whole_documents_compile(results, kind):
    compiled(*formats.with_images(results[kind], "tex", "figures", False))


@together
def test_fragments_compile_together_on_a_narrow_page(results):
    fragments = [sl.report(result, "tex", fragment=True) for result in results.values()]
    assert not any(r"\documentclass" in fragment for fragment in fragments)
    preamble = r"\documentclass{article}\usepackage{lmodern,amsmath,graphicx,longtable}"
    compiled("\n".join([preamble, r"\begin{document}", *fragments, r"\end{document}"]))


@together
def test_a_derivation_needs_only_amsmath(steps):
    fragment = steps.latex()
    assert r"\bar{a}_{x} &= \int_{0}^{\infty}" in fragment
    preamble = r"\documentclass{article}\usepackage{lmodern,amsmath}"
    compiled("\n".join([preamble, r"\begin{document}", fragment, r"\end{document}"]))


@together
def test_pages_fit_a_phone(results, tmp_path):
    pages = [sl.report(result, "html") for result in results.values()]
    assert in_browser(pages, tmp_path)[2]["folded"] == 1


@together
def test_edition(paper):
    text = Page(bundle(paper)["text/html"]).text
    places = [text.index(heading) for heading in ("Summary", "Errata", "Tables", "Confirmed")]
    assert places == sorted(places)
    assert r"$x = \input{secret}$" in text and r"$garbled \beyond <b>$" in text
    assert "Formula (3), reconstructed" in text
    assert "7.000000*9.00000000" in text  # marked without colour, above the computed value
    assert r"\underline{\smash[b]{7.000000}}\rlap{$^\ast$}" in sl.report(paper, "tex")


@together
def test_index_of_several_papers(paper):
    html = bundle([paper, paper])["text/html"]
    assert all(f'href="#paper-{k}"' in html and f'id="paper-{k}"' in html for k in (1, 2))


@together
def test_terminal_report(paper):
    text = sl.report(paper)
    assert max(map(len, text.splitlines())) <= 80
    said = " ".join(text.split())
    assert "as transcribed" in said and "reconstructed" in said
    assert "printed 7.000000, computed 9.00000000" in said
    coloured = formats.as_text(paper, colour=True)
    assert coloured != text == re.sub(r"\x1b\[[\d;]*m", "", coloured)


@together
def test_a_cause_of_a_whole_table_is_shown_once(paper):
    from symbolic_life.auditing.findings import SharedCause

    def explained(finding):
        if (finding.kind, finding.id) == ("table", "I"):
            return replace(finding, causes=(SharedCause("truncated", "cut off", 720),))
        is_cell = finding.row is not None
        return (
            replace(finding, verdict="differs", cause="truncated", shared=True)
            if is_cell
            else finding
        )

    text = sl.report(replace(paper, findings=tuple(map(explained, paper.findings))))
    assert text.count("truncated") == 1 and len(text.splitlines()) < 40


@together
def test_long_values_are_whole(results):
    assert sl.report(results["value"]).splitlines()[0] == DIGITS
    assert DIGITS in sl.report(results["value"], "html")
    tex = sl.report(results["value"], "tex")
    assert DIGITS in re.sub(r"\\allowbreak\{\}|%\n", "", tex)


def test_csv_of_a_grid_is_an_ordinary_table():
    text = sl.report(grid([ValueRow(("-1",), "-1.5e-40"), ValueRow(("2",), "-5/4")]), "csv")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [(row["x"], row["value"]) for row in rows] == [("-1", "-1.5e-40"), ("2", "-5/4")]
    assert rows[0]["basis"] == SULT.describe()


@together
def test_notebook(steps):
    shown = bundle(steps)
    assert "<math" in shown["text/html"] and r"\int_{0}^{\infty}" in shown["text/latex"]
    many = bundle(grid([ValueRow((str(k),), "1") for k in range(5000)]))
    assert "of 5000 rows" in many["text/html"] and len(many["text/plain"]) < 20_000


@together
def test_figures_go_beside_markdown(results, tmp_path):
    sl.save(results["plot"], tmp_path / "my plot.md")
    link = re.search(r"\]\((.*\.svg)\)", (tmp_path / "my plot.md").read_text(encoding="utf-8"))
    assert "<svg" in (tmp_path / link[1]).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "cause"), [("a.docx", "suffix"), ("none/a.tex", "no folder"), ("a.pdf", "texlive")]
)
def test_a_file_that_cannot_be_written_is_refused(name, cause, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(sl.InputError, match=cause):
        sl.save(x, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_failed_run_leaves_the_file_as_it_was(tmp_path):
    tool("pdflatex")
    (tmp_path / "a.pdf").write_text("before")
    broken = sl.Derivation(x, spellings={"x": r"\nosuchcommand"})
    with pytest.raises(sl.InputError, match="Undefined control sequence"):
        sl.save(broken, tmp_path / "a.pdf")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["before"]


def test_tex_cannot_run_commands():
    log = compiled(
        r"\documentclass{article}\begin{document}\typeout{escape=\the\pdfshellescape}.\end{document}"
    )
    assert "escape=0" in log


def test_what_is_no_result_is_refused():
    with pytest.raises(sl.InputError, match="cannot show a str"):
        sl.report("x + 1")


def test_showing_a_value_loads_no_other_format():
    script = (
        "import sys; import symbolic_life.render.content.grid, symbolic_life.render.output, "
        "symbolic_life.render.formats, symbolic_life.render.terminal; print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    heavy = {"matplotlib", "rich", "latex2mathml", "symbolic_life.auditing"}
    assert not heavy & set(loaded)


def for_papers(names):
    marked = [pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in names]
    return pytest.mark.parametrize("name", marked)


class TestBundledReports:
    @for_papers(bundled_papers())
    def test_compiles(self, name, bundled_audit):
        compiled(*formats.with_images(bundled_audit(name), "tex", "figures", False))

    # These have the longest formulas, the plots, and the widest tables.
    @for_papers(["podtiaguine", "dumas", "gumbel", "gompertz"])
    def test_opens_in_a_browser(self, name, bundled_audit, tmp_path):
        audit = bundled_audit(name)
        desk, _ = in_browser([sl.report(audit, "html")], tmp_path)
        assert desk["formulas"] > desk["folded"] >= len(audit.derivations)

    @for_papers(bundled_papers())
    def test_fits_a_terminal(self, name, bundled_audit):
        assert max(map(len, sl.report(bundled_audit(name)).splitlines())) <= 80
