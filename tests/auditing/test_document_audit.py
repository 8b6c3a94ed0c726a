"""Verdicts on the formulas of a document, and the reports of them."""

import json
from pathlib import Path

import pytest

import symbolic_life as sl
from symbolic_life.auditing.formulas import links
from symbolic_life.reading.formulas.building import Link

WRONG = r"$A_x = 1 - i\,\ddot a_x$"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def findings(text, name="notes.md"):
    Path(name).write_text(text, encoding="utf-8")
    return sl.audit(name).findings


@pytest.mark.parametrize(
    ("text", "verdicts"),
    [
        (r"$\ddot a_x = \Xi_x^* = 1 + a_x$", "unreadable proved"),
        ("$q_x$ = 1 - $p_x$\n\n= $d_x/l_x$", "proved proved"),
        (r"Let $Z = v^T$. Then $E[Z] = \bar A_x$.", "definition proved"),
        ("# A\n$Z = v^{T_x}$\n# B\n$E[Z] = \\bar A_x$", "definition unreadable"),
        (r"$Z = v^{T_x}$, then $Z = v^{K_x+1}$, so $E[Z] = A_x$", "definition definition proved"),
        (r"$e_{64} = 5.10$", "definition"),
        (r"Let $y = x^2$. Then $\frac{d}{dx}(xy) = 3x^2$.", "definition proved"),
        (r"$y = x^2 \therefore \frac{d}{dx}(xy) = y$", "definition skipped"),
        (r"With $y = x+t$, $\int_0^n l_y \mu_y dt = l_x - l_{x+n}$.", "definition proved"),
        (r"$i = 0.05$, so $v = 0.9524$", "definition exact"),
        (r"$\mu_x = Bc^x$ gives ${}_tp_x = e^{Bc^x(c^t-1)/\ln c}$", "definition refuted"),
        (r"${}_tq_x = t\,q_x$", "conditional"),
        (r"Under Balducci's assumption ${}_tq_x = t\,q_x$.", "refuted"),
        (r"$\bar a_x = \frac{1}{\mu + \delta}$", "conditional"),
        (r"$\ddot a^{(m)}_x \approx \ddot a_x - \frac{m-1}{2m}$", "approximation"),
        (r"Näherungsweise gilt $\bar a_x = \ddot a_x - \frac12$.", "approximation"),
        (r"$\frac{0.2079}{16.6331} = 0.0125$", "exact"),
        (r"$100000 \times 0.2079 = 20786.4$", "near"),
        (r"$1.05^{-10} = 0.6239$", "differs"),
        (r"Put $u = 1+i$. Then $\frac{dv}{du} = -v^2$.", "definition skipped"),
        (r"With $y = x+t$, $\int_x^{x+n} l_y \mu_y dy = l_x - l_{x+n}$.", "definition proved"),
        (r"$£. 100 + £. 50 = £. 150$", "exact"),
        (r"$£1000 \times 1.05^{10} = £1628 17s. 11d.$", "exact"),  # 1628.8946
        (r"$£1000 \times 1.05^{10} = £1628 15s. 11d.$", "differs"),
        (r"$£10/4 = £2\cdot50$", "skipped"),
    ],
)
def test_verdicts(text, verdicts):
    assert [finding.verdict for finding in findings(text)] == verdicts.split()


@pytest.mark.parametrize(
    "text",
    [
        r"$P \ddot a_x = A_x$",
        r"You are given $q_{x+1} = 2 q_x$ and $q_{x+k} = 0.02(k+1)$.",
        f"A common mistake is to write {WRONG}.",
        r"${}^2A_x = 1 - d\,\ddot a_x$ at double the force of interest.",
        r"$\bar a_x = \ddot a_x - \frac12 - \frac1{12}(\delta + \mu_x)$",
        r"$\ddot a_x$ = 1 + $v p_x$ $\ddot a_{x+1}$",
        r"$\ddot a_x$ = 1 + the value of the later payments",
        r"$x^2 - 3x + 2 = 0$ and $\mu^{01} = 0.02$, $\mu^{02} = 0.01$",
        "$4·25 + 1·5 = 5·75$",
        "1.1. Take $i = 0.05$.\n\n1.2. Now $v = 0.9434$.",
    ],
)
def test_what_the_text_does_not_settle_is_not_accused(text):
    assert {finding.verdict for finding in findings(text)}.isdisjoint({"refuted", "differs"})


def test_a_repair_keeps_the_authors_macros():
    text = "\\newcommand{\\due}[1]{\\ddot a_{#1}}\n\\[\nA_x = 1 - i\\,\\due{x}\n\\]"
    (finding,) = findings(text, "notes.tex")
    assert (finding.verdict, finding.file, finding.line) == ("refuted", "notes.tex", 3)
    assert finding.repairs[0] == r"A_x = 1 - d\,\due{x}" and "i" in finding.at


def test_comments_set_the_basis_define_and_silence():
    text = rf"""# One
<!-- symbolic-life: basis law = constant_force(mu=0.02); interest = 5% -->
<!-- symbolic-life: define $U_x$ = annuity_due(x) -->
$\mathring e_{{40}} = 50.0$ and $U_x = 1 + a_x$

<!-- symbolic-life: ignore -->
{WRONG}

# Two
$\mathring e_{{40}} = 50.0$
"""
    assert [f.verdict for f in findings(text)] == ["exact", "proved", "skipped", "definition"]
    with pytest.raises(sl.InputError, match="notes.md:1: unknown instruction 'bassis'"):
        findings("<!-- symbolic-life: bassis -->")


def test_a_folder_has_settings():
    Path("drafts").mkdir()
    Path("drafts/old.md").write_text(WRONG)
    Path("a.md").write_text(r"${}_tq_x = t\,q_x$")
    Path("symbolic-life.toml").write_text('exclude = ["drafts"]\n[basis]\nfractional = "udd"\n')
    assert [(f.file, f.verdict) for f in sl.audit(".").findings] == [("a.md", "proved")]
    Path("symbolic-life.toml").write_text('[basis]\nlife_table = "../table.csv"\n')
    with pytest.raises(sl.InputError, match="outside the document's folder"):
        sl.audit(".")


def test_every_report_gives_the_place_and_keeps_text_as_text(cli):
    Path("a,b.md").write_text("$q_x = <b>\\input{x}_y$\n\n$50\\% \\times 4.0 = 3.00$")
    lines = cli("audit", "a,b.md").out.splitlines()
    assert lines[0].startswith("a,b.md:3: differs: ") and "Not understood: 1 of 2" in lines[-1]
    assert cli("audit", "a,b.md", "--strict").code == 1
    github = cli("audit", "a,b.md", "--format", "github").out
    assert github.startswith("::error file=a%2Cb.md,line=3,title=differs::50\\%25")
    (result,) = json.loads(cli("audit", "a,b.md", "--format", "sarif").out)["runs"][0]["results"]
    assert result["locations"][0]["physicalLocation"]["region"] == {"startLine": 3}
    last = cli("audit", "a,b.md", "--json").json["papers"][0]["findings"][-1]
    assert (last["file"], last["line"], last["verdict"]) == ("a,b.md", 3, "differs")
    for name, markup in (("out.html", "<b>"), ("out.tex", "\\input{x}")):
        assert cli("audit", "a,b.md", "--all", "-o", name).code == 0
        assert markup not in Path(name).read_text() and "3.00" in Path(name).read_text()


def test_check_names_the_assumption_that_saves_a_formula():
    result = sl.check(r"\bar A_x = \frac{i}{\delta} A_x", repairs=False)
    assert result.verdict == "refuted" and "UDD" in result.as_data()["holds_under"]
    assert sl.check(WRONG, repairs=False).as_data()["holds_under"] is None


def test_the_readme_shows_the_sample():
    root = Path(__file__).parents[2]
    sample = (root / "docs" / "examples" / "notes.md").read_text(encoding="utf-8")
    assert f"file=docs/examples/notes.md\n{sample}```" in (root / "README.md").read_text(
        encoding="utf-8"
    )


def test_exact_algebra_has_a_budget_too(monkeypatch):
    monkeypatch.setattr(links, "_ALGEBRA_OF_A_TRIAL", 50)
    power = sl.read("(a + b + c + 7)^6")
    link = Link(
        sl.read("log(1 + (a + b + c + 7)^6)"), "=", sl.read(f"log(1 + {sl.plain(power.expand())})")
    )
    decision = links.try_link(link, sl.Basis())[0]
    assert decision.reason == "this formula needs too much algebra"
