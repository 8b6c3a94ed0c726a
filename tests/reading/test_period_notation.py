"""The notation of older authors is read as they meant it, and the modern one is left alone."""

import pytest

import symbolic_life as sl


@pytest.mark.parametrize(
    ("period", "modern"),
    [
        (r"\overline{1+r}|^n", "(1 + r)^n"),
        (r"\overline{1+r|}^{-n}", "(1 + r)^(-n)"),
        (r"\left.\overline{ab}\right|^2", "(a*b)^2"),
        (r"\overline{r-1} \times \overline{r+1}", "(r - 1)*(r + 1)"),
        (r"|\overline{a-b}|^3", "abs(a - b)^3"),
        (r"\frac{P}{a.n}", "P/(a*n)"),
        (r"2.n.\overline{n-1}", "2*n*(n - 1)"),
        (r"\frac{x^2}{1.2} + \frac{x^3}{1.2.3}", "x^2/2 + x^3/6"),
        (r"\log. x + \log. 2", "log(x) + log(2)"),
        (r"\text{hyp. log. of } b", "log(b)"),
        (r",1922 + 1,176", "1.3682"),
        (r"\bar{2},75282", "-2 + 0.75282"),
        (r"5½", "11/2"),
        (r"1 + 2 + 3 + \&c. \text{ to } 100", "sum(k, k, 1, 100)"),
        # The same signs, as they are meant today.
        (r"a_{\overline{xy}}", "annuity_immediate(last(x, y))"),
        (r"\bar A_{x:\overline{n-1}|}", "endowment_continuous(x, n - 1)"),
        (r"\log .5 + 1.2", "log(1/2) + 6/5"),
        (r"\Gamma(x,1)", "uppergamma(x, 1)"),
        (r"\lambda^2 x", "lambda^2*x"),
    ],
)
def test_what_a_sign_means(period, modern):
    assert sl.read(f"${period}$") == sl.read(modern)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"a\overline{n+1}| = 1", "a bar as a bracket, a status or a term"),
        (r"\overline{X+Y} = \bar X + \bar Y", "as on the letters beneath it"),
        (r"\frac{n.n-1}{2} = 1", "a vinculum may be lost"),
        (r"m.1 + p = 2", "a vinculum may be lost"),
        (r"\frac{n.\overline{n-1}}{1.2} = 1", "a decimal or a product"),
        (r"\log a.b = 1", "how far"),
        (r"\log.2 = 1", "the point of log."),
        (r"a = b. c = d", "unexpected '.'"),
        (r"a_{x.y} = 1", "'.'"),
        (r"a :: b", "a proportion is written"),
        (r"x : y = z", "unexpected ':'"),
        (r"\dot v = -\delta v", "needs to know what flows"),
        (r"\dot a_x = 1", "a fluxion, or another accent"),
        (r"1 + 2 + \dots + 64 = 127", "do not settle one general term"),
        (r"1 + 2 + \&c. \text{ to } n \text{ terms} = n", "do not settle one general term"),
    ],
)
def test_what_could_be_two_things_is_refused(text, cause, cli):
    run = cli("check", f"${text}$")
    assert cause in " ".join((run.out + run.err).split()) and "refuted" not in run.out


RUN = r"\frac{1}{r} + \frac{1}{r^2} + \frac{1}{r^3}"
FALLING = r"\frac{s-1}{s} + \frac{s-2}{s} + \frac{s-3}{s}, \&c. \text{ to } \frac{s-s}{s}"


@pytest.mark.parametrize(
    ("true", "slip", "for_"),
    [
        (r"$a : b :: ac : bc$", "bc : ac", "ac : bc"),
        ("a : b :: 2*a : 2*b", "3*b", "2*b"),
        (r"$\therefore a + a = 2a \therefore -a - a = -2a$", "-3a", "-2a"),
        (
            rf"${RUN} + \&c. \text{{ to }} \frac{{1}}{{r^s}} = \frac{{1-r^{{-s}}}}{{r-1}}$",
            "r+1",
            "r-1",
        ),
        (
            rf"${RUN}, \&c. \text{{ to }} s \text{{ terms}} = \frac{{1-r^{{-s}}}}{{r-1}}$",
            "+r^",
            "-r^",
        ),
        (rf"${RUN} + &c. = \frac{{1}}{{r-1}}$", "r+1", "r-1"),
        (rf"${FALLING} = \frac{{s-1}}{{2}}$", "}{3}", "}{2}"),
        (r"$a + a^2 + a^3 \ldots a^p = \frac{a - a^{p+1}}{1-a}$", "p+2", "p+1"),
        (r"$\mu_x = -\frac{\dot l_x}{l_x}$", "= ", "= -"),
        (r"$\dot{\overline{xz}} = x\dot z + z\dot x$", "- z", "+ z"),
        (r"$\log. 1000 = 3$", "= 4", "= 3"),
    ],
)
def test_a_formula_holds_and_its_slip_does_not(true, slip, for_):
    assert sl.check(true).verdict == "proved"
    assert sl.check(true.replace(for_, slip), repairs=False).verdict == "refuted"


def test_an_authors_operators_and_fluent(tmp_path):
    formulas = [
        r"\lambda(ab) = \lambda a + \lambda(b)",
        r"\lambda\lambda(10^{10^a}) = \lambda^2(10^{10^a})",
        r"\text{number whose log. is } (\lambda a) = a",
        r"\log. 100a = 2",
        r"\log(100) = 2",
        r"\dot y = 2z\dot z",
        r"\dot y = 3z\dot z",
    ]
    entries = (f"[[formula]]\nid = {k}\nprinted = '${f}$'\n" for k, f in enumerate(formulas))
    (tmp_path / "paper.toml").write_text(
        'format = 1\n[symbols]\na = "positive"\nb = "positive"\nz = "fluent"\n[define]\ny = "z^2"\n'
        "'$\\lambda u$' = 'log10(u)'\n'$\\log u$' = 'log10(u)'\n"
        "'$\\text{number whose log. is } u$' = '10^u'\n" + "".join(entries)
    )
    findings = sl.audit(tmp_path).findings
    assert [f.verdict for f in findings] == [
        *("proved", "proved", "proved", "unreadable", "proved", "proved", "refuted")
    ]
    assert "as its repetition" in findings[1].explanation
