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
        (r"\exp(\bar{2},75282 + x)", "exp(x - 2 + 0.75282)"),
        (r"5½", "11/2"),
        (r"£. 214 10s. 6d.", "214 + 10/20 + 6/240"),
        (r"\pounds 1,000\,10\text{s.}\,6\tfrac12\text{d.}", "1000 + 10/20 + 6.5/240"),
        (r"2 \times 214l. 10s.", "429"),
        (r"£1..2..11 + 1d.", "1 + 3/20"),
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
        (r"£100 v = 100 - 100d.", "money or a product"),
        (r"£1 25s. = 2", "a pound has 20 shillings"),
        (r"2 10s. 6d. = 1", "a digit follows a factor"),
        (r"a :: b", "a proportion is written"),
        (r"x : y = z", "unexpected ':'"),
        (r"\dot v = -\delta v", "needs to know what flows"),
        (r"\dot a_x = 1", "a fluxion, or another accent"),
        (r"2 : 4 = 3 : 6 = 6", "unexpected ':'"),
        (r"2 : 4 :: 3 : 6 :: 6", "a proportion is written"),
        (r"1 + 2 + 3 + \&c. + a + a^2 + a^3 + \&c. = 1", "end a series or begin one"),
        (r"1 + x + x^2 + \&c. + x^n + \&c. = 1", "needs terms of its own"),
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
        (r"$a : b :: c : \frac{bc}{a} = b \times \frac{c}{a}$", "{a}{c}", "{c}{a}"),
        ("2 : 4 :: 3 : 6 = 2*3 = 12/2", "12/3", "12/2"),
        (r"$2 : 4 :: 3 : 6 = \frac{1}{2}$", "{3}", "{2}"),
        (
            r"$1 + r + r^2 + \&c. \text{ to } r^n - r - r^2 - r^3 - \&c. \text{ to } -r^n = 1$",
            "= r",
            "= 1",
        ),
        (
            r"$2 + 4 + 6, \&c. \text{ to } n \text{ terms}"
            r" - 1 - 3 - 5, \&c. \text{ to } n \text{ terms} = n$",
            "= 2n",
            "= n",
        ),
        (
            r"$x + x^2 + x^3 + \&c. + 2x + 4x^2 + 8x^3 + \&c. = \frac{x}{1-x} + \frac{2x}{1-2x}$",
            "1+2x",
            "1-2x",
        ),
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
        (r"$n + (n+1) + (n+2) + \ldots + m = \frac{(m+n)(m-n+1)}{2}$", "m-n", "m-n+1"),
        (r"$\mu_x = -\frac{\dot l_x}{l_x}$", "= ", "= -"),
        (r"$\dot{\overline{xz}} = x\dot z + z\dot x$", "- z", "+ z"),
        (r"$\log. 1000 = 3$", "= 4", "= 3"),
        (r"$1 + r + rr + \&c. \text{ to } n \text{ terms} = \frac{r^n-1}{r-1}$", "r+1", "r-1"),
        ("10s. 6d. + 9s. 6d. = £1", "9s. 5d.", "9s. 6d."),
        ("$2s + 6d = 6d + 2s.$", "3s.", "2s."),
        ("4·25 + 1·5 = 5·75", "5·85", "5·75"),
        ("$2·3 = 6$", "7", "6"),
        (r"$\frac{1}{1.2} + \frac{1}{2.3} = \frac{2}{3}$", "}{5}", "}{3}"),
        (r"$\frac{3}{1.2} = 2.5$", "10", "2.5"),
        (r"$a : b :: c : h \therefore ah = bc$", "ac = bh", "ah = bc"),
        (r"$rx - x = 1 \text{, whence } x = \frac{1}{r-1}$", "r+1", "r-1"),
        (r"$x = 2 \because 3x = 6$", "9", "6"),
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
        r"\dot y = 2z\dot z^2",
        r"\ddot y = 2\dot z^2",
        r"\lambda ab = \lambda a + \lambda.b",
        r"\lambda^{-1} 2 = 100",
        r"λ²(10^{100}) = 2",
    ]
    entries = (f"[[formula]]\nid = {k}\nprinted = '${f}$'\n" for k, f in enumerate(formulas))
    (tmp_path / "paper.toml").write_text(
        'format = 1\n[symbols]\na = "positive"\nb = "positive"\nz = "fluent"\n[define]\ny = "z^2"\n'
        "'$\\lambda u$' = 'log10(u)'\n'$\\log u$' = 'log10(u)'\n"
        "'$\\text{number whose log. is } u$' = '10^u'\n" + "".join(entries)
    )
    findings = sl.audit(tmp_path).findings
    assert [f.verdict for f in findings] == [
        *("proved", "proved", "proved", "unreadable", "proved", "proved", "refuted"),
        *("refuted", "proved", "proved", "unreadable", "proved"),
    ]
    assert "as its repetition" in findings[1].explanation


def test_an_inference_is_blamed_for_its_conclusion_or_for_a_false_fact():
    assert sl.check(r"$rx - x = 1 \therefore x = \frac{1}{r+1}$").read_as == "x = 1/(r + 1)"
    assert sl.check(r"$u^2 = 4 \therefore u = 2$").confirmed
    wrong = sl.check(r"$A_x = 1 - i\ddot a_x \therefore 1 - A_x = d\ddot a_x$", repairs=False)
    assert [finding.verdict for finding in wrong.findings] == ["refuted", "proved"]


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        (r"v = \frac{1}{1+i} \therefore v > 1", "refuted"),
        (r"x^2 > 4 \therefore x > 2", "refuted"),
        (r"v = 1 + d \therefore i = 0", "refuted"),
        (r"i > 0 \therefore d < i", "proved"),
        (r"i = 0.25 \therefore v = 0.8", "proved"),
        (r"i = 0.05 \therefore v = 0.95", "refuted"),
        (r"x^2 = 4 \therefore x^4 = 16", "proved"),
        (r"(x+1)^2 = x^2 + 1 \therefore (x+1)^2 - 1 = x^2", "refuted"),
        (r"s = (a+b)^2 = a^2 + 2ab + b^2 \therefore s - a^2 = 2ab + b^2", "proved"),
        (r"y = x^2 \therefore \frac{d}{dx}(xy) = y", "refuted"),
        (r"y = x^2 \therefore \dot y = 2x\dot x", "proved"),
        (r"y = 2x+1 \therefore \int_0^1 y\,dx = 2", "proved"),
        (r"i = 0 \therefore \int_0^1 v^t\,dt = 1", "proved"),
        (r"x = 3y \therefore \frac{dy}{dx} = 0", "unreadable"),
        (r"y = x^2 \therefore y' = 2x", "unreadable"),
        (r"a = 2b \therefore b = \frac{a}{2} \therefore a = 3b", "refuted"),
        (r"a = 2b \therefore b = \frac{a}{2}, a = 3b", "refuted"),
        ("2x + 1 = 7 ∴ 2x = 6 ∴ x = 3", "proved"),
        ("2x + 1 = 7 ∴ 2x = 8 ∴ x = 4", "refuted"),
        (r"a : b :: c : d \therefore ad = bc", "proved"),
        (r"P = \frac{1-v^n}{i} \therefore v^n = 1 - iP", "proved"),
        (r"P = \frac{1-v^n}{i} \therefore v^n = 1 - dP", "refuted"),
        (r"y = x^2 \therefore x = \sqrt{y}", "proved"),
        (r"1 + 2 + 3 + \ldots + n - 1 = \frac{n(n-1)}{2}", "proved"),
        (r"1 + 2 + 3 + \&c. \text{ to } n + 1 = \frac{n(n+2)}{2}", "refuted"),
        (r"x > 1 \because x > 2 \therefore x > 100", "refuted"),
        (r"d < i \because i > 0 \therefore i > 1", "refuted"),
        (r"x = 2 \therefore y = 3 \because xy = 6", "proved"),
        (r"x^2 = 4 \therefore x > 0", "refuted"),
        (r"S = 1+2+3+\ldots+n \therefore S = \frac{n(n+1)}{2}", "proved"),
        (r"S = 1+2+3+\ldots+n \therefore S = \frac{n(n-1)}{2}", "refuted"),
        (r"S = 1+2+\ldots+n-1 \therefore 2S = n(n-1)", "proved"),
        (r"P = \frac{A_x}{\ddot a_x} \therefore P = \frac{1}{\ddot a_x} - d", "proved"),
        (r"P = \frac{A_x}{\ddot a_x} \therefore P = \frac{1}{\ddot a_x} - i", "refuted"),
        (r"A_x/\ddot a_x = P \therefore P\ddot a_x = A_x", "proved"),
        (r"u = 1+i \therefore uv = 1", "proved"),
        (r"\frac{1+2+3+\ldots+n-2+n-1}{n} = \frac{n-1}{2}", "proved"),
        ("£3/4/6 = £3.225", "unreadable"),
        (r"£.25 \times 4 = £1", "unreadable"),
        ("£2m = 2000000", "unreadable"),
        ("$6sd = 2s.3d.$", "unreadable"),
        ("x²³ = x^6", "unreadable"),
        ("e^x² = e^{2x}", "unreadable"),
        ("²A_x = v² q_x + v² p_x ²A_{x+1}", "unreadable"),
        (r"5\cdot0 = 5", "refuted"),
        ("2·3 < 2+3", "refuted"),
        (r"\frac{100}{1.2} = 50", "refuted"),
    ],
)
def test_no_reading_saves_what_is_false(text, verdict):
    assert sl.check(f"${text}$", repairs=False).verdict == verdict


def audited(folder, text):
    (folder / "paper.toml").write_text(f"format = 1\n{text}")
    return sl.audit(folder).findings


def test_old_ways_of_working(tmp_path):
    worked = {
        "567 : 560 :: 1000 : 988": "exact",  # 987.65
        "567 : 560 :: 1000 : 978": "refuted",
        "9·9999988,951 + 1 = 10·9999988,951": "proved",
        r"\log 2 = ,30103": "exact",
        "9,98297 + 9,5 = 9,48297": "exact",
        "9,98297 + 9,5 = 9,48397": "differs",
        r"3 \times 33\frac{1}{3} = 100": "proved",
        r"12\cdot4 = 12": "refuted",
        "8.9870 + 7.1234 = 6.1104": "differs",
        r"4\frac{3}{2} = 5.5": "unreadable",
    }
    entries = (f"[[formula]]\nid = {k}\nprinted = '${f}$'\n" for k, f in enumerate(worked))
    assert [f.verdict for f in audited(tmp_path, "".join(entries))] == list(worked.values())


def test_a_lost_vinculum_is_put_back_in_worked_arithmetic(tmp_path):
    text = r"$\frac{1}{744} \times 2,5 \times 41 + 17 = ,1606$"  # 119.5/744 is 0.16062
    (found,) = audited(tmp_path, f"[[formula]]\nid = 1\nprinted = '{text}'\n")
    assert (found.verdict, found.cause) == ("differs", "lost-vinculum")
    barred = r"2,5 \times 41 + 17"
    assert found.repairs_as_written == (text.replace(barred, rf"\overline{{{barred}}}"),)


def figures(*pairs):
    entry = "[[figure]]\nid = {}\nprinted = '{}'\nquantity = '{}'\n"
    return "".join(entry.format(k, *pair) for k, pair in enumerate(pairs))


def test_a_coarse_figure_is_near_only_within_one_step(tmp_path):
    off = [("2 to 1", "3.9"), ("2 to 1", "0.2"), ("5½", "6.4"), ("1/20", "1/39")]
    near = [("2 to 1", "2.8"), ("5½", "5.9"), ("3/4", "0.66"), ("377 to 68", "378.5/68")]
    found = audited(tmp_path, figures(*off, *near))
    assert [f.verdict for f in found] == ["differs"] * 4 + ["near"] * 4


def test_only_related_numbers_share_a_slip(tmp_path):
    carried = [("163,89", "100*1.05^10"), (",61017", "1.05^(-10)"), ("2,6860", "1.05^20")]
    apart = [("12997", "11000 + 997"), ("8523", "7000 + 523")]
    found = audited(tmp_path, figures(("1,6389", "1.05^10"), *carried, *apart))
    assert [f.follows_from for f in found] == [None, "0", "0", "0", None, None]


def test_a_range_or_a_total_is_no_key(tmp_path):
    table = "[[table]]\nid = 1\nfile = 't.tsv'\nkeys = {n = 'n'}\ncolumns = {a = '%s'}\n"
    (tmp_path / "t.tsv").write_text("n\ta\n1\t2\n10 to 20\t20\n3\t6\n\t28\n")
    cells = [f.verdict for f in audited(tmp_path, table % "2*n") if f.row is not None]
    assert cells == ["exact", "unreadable", "exact"]
    (tmp_path / "t.tsv").write_text("n\ta\n3 per cent.\t1.03\n")
    with pytest.raises(sl.InputError, match="in hundredths already"):
        audited(tmp_path, table % "1 + n/100")


@pytest.mark.parametrize(
    ("slip", "right"),
    [
        (r"$\frac{l_x}{l_0} g = g^c$", "g^{c^x}"),
        (r"$\frac{l_x}{l_0} g = g c^x$", "g^{c^x}"),
        (r"$(mp)p = m^2p$", "m p^2"),
    ],
)
def test_an_exponent_on_the_wrong_level_is_repaired(slip, right):
    found = sl.check(slip, sl.Basis(sl.read_law("gompertz(g=g, c=c)")))
    assert any(text.endswith(f"= {right}$") for text in found.weakest.repairs_as_written)


def test_a_verdict_names_what_it_supposes():
    assert sl.check(r"$u^2 = 4 \therefore u = 2$").explanation.startswith(
        "supposing u^2 = 4 and u > 0"
    )
