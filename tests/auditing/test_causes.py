"""Verdicts on figures, and their causes. Expected figures are worked out here in fractions."""

import csv
import random
import shutil
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

import symbolic_life as sl
from symbolic_life.auditing.audit import audit_item, find_paper

CARLISLE = Path(__file__).parents[1] / "data" / "carlisle"
with open(CARLISLE / "carlisle.csv", encoding="utf-8") as file:
    LIVING = [int(row["lx"]) for row in csv.DictReader(file)]
ON_CARLISLE = '[basis]\nlife_table = "carlisle.csv"\ninterest = "4%"\n'
AGES = range(40, 80, 5)
FOUR = Fraction(4, 100)


@cache
def annuity(x, rate=FOUR):
    return sum(alive / (1 + rate) ** t for t, alive in enumerate(LIVING[x + 1 :], 1)) / LIVING[x]


def text(value, places, rounding=ROUND_HALF_UP):
    exact = Decimal(value.numerator) / value.denominator
    return f"{exact.quantize(Decimal(10) ** -places, rounding):f}"


def to(places, value):
    return Fraction(text(value, places))


@pytest.fixture
def audit(tmp_path):
    shutil.copy(CARLISLE / "carlisle.csv", tmp_path)

    def run(content):
        (tmp_path / "paper.toml").write_text(f"format = 1\n{content}", encoding="utf-8")
        return sl.audit(tmp_path).findings

    return run


@pytest.fixture
def figure(audit):
    def run(printed, quantity, head=""):
        entry = f"[[figure]]\nid = 1\nprinted = '{printed}'\nquantity = '{quantity}'\n"
        return audit(head + entry)[0]

    return run


@pytest.fixture
def table(audit, tmp_path):
    """The finding on a table of one column, and those on its cells by key."""

    def run(quantity, figures, head=ON_CARLISLE):
        rows = "".join(f"{x}\t{figure}\n" for x, figure in figures.items())
        (tmp_path / "t.tsv").write_text(f"x\ty\n{rows}")
        entry = f'[[table]]\nid = "t"\nfile = "t.tsv"\nkeys = ["x"]\ncolumns.y = "{quantity}"'
        whole, *cells = audit(head + entry)
        return whole, dict(zip(figures, cells, strict=True))

    return run


def causes(cells):
    return {cell.cause for cell in cells.values() if cell.verdict == "differs"}


@pytest.mark.parametrize(
    ("printed", "quantity", "verdict", "units"),
    [
        ("0.12", "1/8", "exact", "-0.5"),
        ("0.13", "1/8", "exact", "0.5"),
        ("0.12", "0.12504", "near", "-0.504"),
        ("0.12", "1/8 + 10^-60*pi", "near", "-0.500000"),
        ("0.12", "0.14", "near", "-2.0"),
        ("0.12", "0.1401", "differs", "-2.01"),
        ("0.12", "log(8)/log(2)/24", "exact", "-0.5"),
        ("0.12", "log(8)/log(2)*7/150", "near", "-2.0"),
        ("12.5%", "1/8", "exact", "0.0"),
        ("12,8 %", "1/8", "differs", "3.0"),
        ("1,234", "1234", "exact", "0.0"),
        ("1,234", "1.234", "exact", "0.0"),
        ("0.000", "exp(-10^9)", "exact", "0.0"),
        ("1.97e434", "exp(1000)", "exact", "0.0"),
    ],
)
def test_the_limits_between_verdicts(figure, printed, quantity, verdict, units):
    finding = figure(printed, quantity)
    assert (finding.verdict, finding.units) == (verdict, units)


def test_a_huge_value_differs_and_is_shown_briefly(figure):
    finding = figure("12.5", "exp(10^6)")
    assert (finding.verdict, finding.computed) == ("differs", "3.03322e+434294")


def test_a_cell_with_no_value_or_no_reading_does_not_stop_the_audit(table):
    figures = {40: text(annuity(40), 3), 41: "l4.2", "?": "1.0", 120: "0.000"}
    whole, cells = table("annuity_immediate(x)", figures)
    verdicts = [cell.verdict for cell in cells.values()]
    assert verdicts == ["exact", "unreadable", "unreadable", "undecided"]
    assert whole.verdict == "unreadable"


@pytest.mark.parametrize(
    ("printed", "quantity", "cause", "repair"),
    [
        ("3.14759", "pi", "one-digit", "3.14159"),
        ("-8.14159", "-pi", "one-digit", "-3.14159"),
        ("3.41159", "pi", "swapped-digits", "3.14159"),
        ("1.34159", "pi", "swapped-digits", "3.14159"),
        ("31.4159", "pi", "decimal-shift", "3.1416"),
        ("31.41590", "pi", "decimal-shift", "3.14159"),
        ("0,0031416", "pi/100", "decimal-shift", "0.0314159"),
        (r"\bar{1},99959198", "log(0.996)", "swapped-digits", "-0.00400802"),
        ("3.14153", "pi", None, None),
        ("3.14277", "pi", None, None),
        ("3.141", "pi", None, None),
    ],
)
def test_slips_in_a_lone_figure(figure, printed, quantity, cause, repair):
    finding = figure(printed, quantity)
    assert (finding.cause, finding.repairs) == (cause, (repair,) if repair else ())


def test_a_wrong_sign_is_remarked_on(figure):
    assert "sign" in figure("-3.142", "pi").explanation


def test_the_carlisle_tables():
    findings = sl.audit(CARLISLE).findings
    assert [(f.id, f.at["x"], f.cause, f.repairs) for f in findings if f.cause] == [
        ("five", "29", "one-digit", (text(annuity(29, Fraction(1, 20)), 3),)),
        ("five", "91", "swapped-digits", ("2.321",)),
        ("five", "92", "swapped-digits", ("2.412",)),
    ]


def test_random_errors_get_no_cause_even_where_one_looks_like_a_slip(table):
    rng = random.Random(3)
    errors = {x: rng.choice([-1, 1]) * rng.randint(3, 99) for x in range(2, 100, 6)} | {2: 30}
    figures = {x: text(Fraction(x, 7) + Fraction(errors.get(x, 0), 10**5), 5) for x in range(100)}
    assert causes(table("x/7", figures, "")[1]) == {None}


@pytest.mark.parametrize(
    ("quantity", "made", "named"),
    [
        ("annuity_immediate(x)", lambda x: annuity(x, Fraction(13, 400)), "3.25% in place of 4%"),
        ("annuity_immediate(x, i=6%)", lambda x: annuity(x, Fraction(1, 20)), "5% in place of 6%"),
        ("annuity_immediate(x)", lambda x: annuity(x - 3), "age shift of -3"),
        ("annuity_immediate(x)", lambda x: annuity(x) + 1, "annuity_due in place"),
        (
            "annuity_due(x)",
            lambda x: annuity(x, Fraction(3, 100)),
            "annuity_due, and interest at 3%",
        ),
        ("annuity_immediate(x)", lambda x: annuity(x, Fraction(1, 24)), "a rate of discount"),
        ("sum(v^t*survival(x, t), t, 1, oo)", lambda x: annuity(x) + 1, "due for immediate"),
        ("$N_x/D_x$", annuity, "immediate for due"),
        ("(1 - v^(x/5))/i", lambda x: (1 - Fraction(20, 21) ** (x // 5)) * 20, "interest at 5%"),
    ],
)
def test_another_basis(table, quantity, made, named):
    whole, cells = table(quantity, {x: text(made(x), 3) for x in AGES})
    assert (whole.kind, whole.verdict, whole.cause) == ("table", "differs", "other-basis")
    assert named in whole.explanation
    assert all(cell.shared and cell.cause == "other-basis" for cell in cells.values())


def test_a_slip_is_still_found_in_a_table_on_another_basis(table):
    figures = {x: text(annuity(x + 1), 3) for x in AGES}
    figures[50] = "4" + figures[50][1:]
    whole, cells = table("annuity_immediate(x)", figures)
    assert (whole.cause, cells[50].cause, cells[50].repairs) == ("other-basis", "one-digit", ())


def test_a_lone_figure_at_another_rate(figure):
    finding = figure(text(annuity(60, Fraction(1, 20)), 5), "annuity_immediate(60)", ON_CARLISLE)
    assert finding.cause == "other-basis" and "5%" in finding.explanation


def test_a_table_that_is_simply_wrong_gets_no_cause(table):
    figures = {x: text(annuity(x) * Fraction(1013, 1000), 3) for x in AGES}
    whole, cells = table("annuity_immediate(x)", figures)
    assert (whole.cause, causes(cells)) == (None, {None})


def test_one_error_in_every_cell_is_no_slip(table):
    _, cells = table("x/7", {x: text(Fraction(x, 7) + Fraction(1, 100), 4) for x in AGES}, "")
    assert causes(cells) == {None}


def test_rounding_everything_away_explains_nothing(table):
    assert causes(table("10^20/(x^2 - x)", dict.fromkeys(range(3, 7), "1"), "")[1]) == {None}


def test_a_column_per_mille(table):
    figures = {x: text(1000 * (1 - Fraction(LIVING[x + 1], LIVING[x])), 2) for x in AGES}
    whole, cells = table("death(x, 1)", figures)
    assert whole.cause == "decimal-shift" and all(cell.shared for cell in cells.values())


def test_truncation_leaves_the_verdicts_alone(table):
    figures = {x: text(Fraction(x, 17), 3, ROUND_DOWN) for x in range(1, 17)}
    whole, cells = table("x/17", figures, "")
    assert whole.cause == "truncated"
    for x, cell in cells.items():
        is_rounded = figures[x] == text(Fraction(x, 17), 3)
        assert (cell.verdict, cell.cause) == (
            ("exact", None) if is_rounded else ("near", "truncated")
        )


def test_a_copy_is_blamed_and_not_its_original(table):
    figures = {x: text(Fraction(100, x), 3) for x in AGES} | {50: text(Fraction(100, 55), 3)}
    _, cells = table("100/x", figures, "")
    assert {x: cell.cause for x, cell in cells.items() if cell.cause} == {50: "repeated-row"}
    assert cells[50].repairs == ("2.000",)


@pytest.mark.parametrize(
    ("quantity", "made", "named"),
    [
        ("premium(x)", lambda x: 1 / to(2, 1 + annuity(x)) - Fraction(1, 26), "due(x) to 2"),
        ("1/annuity_due(x) - d", lambda x: 1 / to(2, 1 + annuity(x)) - Fraction(1, 26), "2 places"),
        ("1 - d*annuity_due(x)", lambda x: 1 - Fraction("0.0385") * (1 + annuity(x)), "d to 4"),
        ("annuity_immediate(x)", lambda x: annuity(x, 1 / Fraction("0.9615") - 1), "v to 4 places"),
        (
            "pure_endowment(20, x)",
            lambda x: to(3, Fraction(25, 26) ** x) * LIVING[20 + x] / LIVING[20],
            "v^x to 3 places",
        ),
        (
            "annuity_immediate(x)",
            lambda x: sum(
                to(3, Fraction(25, 26) ** t) * alive / LIVING[x]
                for t, alive in enumerate(LIVING[x + 1 :], 1)
            ),
            "v^t to 3 places",
        ),
    ],
)
def test_a_rounded_intermediate(table, quantity, made, named):
    whole, cells = table(quantity, {x: text(made(x), 7) for x in AGES})
    assert causes(cells) == {"rounded-intermediate"}
    assert named in whole.explanation


def test_working_precision_does_not_hide_a_slip(table):
    figures = {
        x: text(Fraction(x**3, 70) + Fraction(x * 37 % 19 - 9, 300), 4) for x in range(45, 88, 2)
    }
    figures[61] = "9" + figures[61][1:]
    whole, cells = table("x^3/70", figures, "")
    assert whole.cause == "working-precision"
    assert cells.pop(61).cause == "one-digit"
    assert causes(cells) == {"working-precision"}


@pytest.mark.parametrize(("printed", "can"), [("2046.53", True), ("2052.53", False)])
def test_whether_a_rounded_constant_can_account_for_a_figure(figure, printed, can):
    # 1.0792^100 = 2042.65; 1.07915^100 = 2033.21; 1.07925^100 = 2052.13
    finding = figure(printed, "c^100", '[rounded]\nc = "1.0792"\n')
    assert (finding.verdict, finding.within_rounding) == ("differs", can)
    assert ("can account" if can else "cannot account") in finding.explanation


def test_one_choice_of_rounded_constants_must_fit_the_whole_table(table):
    head = '[basis]\nlaw = "gompertz(B=0.00031, c=1.079)"\n[rounded]\nB = 0.00031\nc = 1.079\n'
    figures = {x: text(Fraction("0.000313") * Fraction("1.0788") ** x, 6) for x in AGES}
    whole, cells = table("force(x)", figures, head)
    assert causes(cells) == {"rounded-constant"} and "c = 1.0788" in whole.explanation

    figures = {x: text(Fraction("0.00031") * Fraction("1.079") ** x, 6) for x in AGES}
    figures[60] = text(Fraction(figures[60]) + Fraction(137, 10**6), 6)
    whole, cells = table("force(x)", figures, head)
    assert (cells[60].cause, cells[60].within_rounding) == (None, True)
    assert "no one choice" in whole.explanation


@cache
def podtiaguine():
    return find_paper("podtiaguine")


def podtiaguine_table(name):
    return audit_item(next(item for item in podtiaguine().items if item.id == name))


def test_podtiaguine_worked_to_five_or_six_digits():
    whole, *cells = podtiaguine_table("II")
    assert (whole.cause, whole.digits) == ("working-precision", (5, 6))
    assert {cell.cause for cell in cells if cell.verdict == "differs"} == {"working-precision"}


def test_podtiaguine_has_a_repeated_row():
    _, *cells = podtiaguine_table("VI")
    assert [cell.at for cell in cells if cell.cause] == [{"x": "30", "n": "60"}] * 7


SERIES = "sum(c^(-k*t)*(c^t - 1)^4, t, 0, n - 1)"


@pytest.mark.parametrize(
    "quantity",
    [
        f"(-c^x*log(g))^4/4!*{SERIES}",
        "sum(v^t*s^t*(1.0792^x*log(0.996)*(c^t - 1))^4/24, t, 0, n - 1)",
        "L(x)^4*a(4)/24 - L(x)^4*(a(3)/6 - a(2)/4 + a(1)/6 - a(0)/24)",
    ],
)
def test_podtiaguine_rounded_the_fourth_power_however_it_is_written(audit, tmp_path, quantity):
    shutil.copy(podtiaguine().path.parent / "table-4.tsv", tmp_path)
    whole, *cells = audit(f"""
        basis = {{ law = "makeham(s=0.9967, g=0.9960, c=1.0792)", interest = "3.5%" }}
        define.k = "(delta - log(s))/log(c)"
        define."L(x)" = "-c^x*log(g)"
        define."a(j)" = "sum(c^((j - k)*t), t, 0, n - 1)"
        [[table]]
        id = "IV"
        file = "table-4.tsv"
        keys = ["x"]
        across = "n"
        quantity = "{quantity}"
    """)
    assert whole.cause == "rounded-intermediate" and "7 places" in whole.explanation
    for cell in (cell for cell in cells if cell.verdict == "differs"):
        assert cell.cause == ("rounded-intermediate" if int(cell.at["x"]) <= 50 else None)
