"""Figures, tables and worked arithmetic as older authors print them."""

import json
from math import log10

import pytest

import symbolic_life as sl


@pytest.fixture
def audited(tmp_path):
    def audit(entries, table=None):
        (tmp_path / "paper.toml").write_text(f"format = 1\n{entries}", encoding="utf-8")
        if table:
            lines = ("\t".join(map(str, row)) for row in table)
            (tmp_path / "t.tsv").write_text("\n".join(lines), encoding="utf-8")
        return sl.audit(tmp_path)

    return audit


def figure(printed, quantity, more="", name="f"):
    return f"[[figure]]\nid = '{name}'\nprinted = '{printed}'\nquantity = '{quantity}'\n{more}\n"


TABLE = "[[table]]\nid = 'T'\nfile = 't.tsv'\nkeys = ['n']\n"


@pytest.mark.parametrize(
    ("printed", "quantity", "verdict", "written"),
    [
        ("£. 214 10s. 6d.", "214.525", "exact", "£. 214 10s. 6d."),
        ("214l. 10s. 6½d.", "214.528", "exact", "214l. 10s. 6¾d."),
        ("£1..2..11", "1.2", "differs", "£1..4..0"),
        ("1.. 0.. 4", "1 + 4/240", "exact", "1.. 0.. 4"),
        ("10s. 6d.", "0.525", "exact", "10s. 6d."),
        ("£1 25s.", "2.25", "unreadable", None),
        ("5½", "377/68", "exact", "5½"),
        (r"5\frac{1}{2}", "7.1", "differs", "7⅛"),
        (r"\frac{3}{4}", "9/34", "differs", "9/34"),
        ("1/30", "1174/34000", "exact", "1/29"),
        ("80 to 1", "560/7", "exact", "80.0 to 1"),
        ("80 to 1", "560/567", "exact", "80.0 to 1"),
        ("38 to 1", "335/11", "differs", "30.5 to 1"),
        ("5½ to 1", "377/68", "exact", "5½ to 1"),
        ("1 to 80", "1/90", "differs", "1 to 90.0"),
        ("9·9999988,951", "9.9999988951", "exact", "9·999998895100"),
        (",00286,7", "0.0028671", "exact", ",00286710"),
        ("9,974694", "log10(1/1.06)", "exact", "9,97469413"),
        ("9,974694", "-0.025306", "differs", "-0,02530600"),
        (r"\bar{2},75282", "log10(0.0566)", "exact", r"\bar{2},7528164"),
        ("14,45 †", "14.45", "exact", "14,4500"),
    ],
)
def test_a_figure_is_read_and_answered_in_its_own_form(
    audited, printed, quantity, verdict, written
):
    (found,) = audited(figure(printed, quantity)).findings
    assert (found.verdict, found.computed_as_written) == (verdict, written)
    assert verdict == "unreadable" or float(found.computed)


def test_a_slip_in_money_is_mended_in_money(audited):
    audit = audited(figure("£3..1..3", "3 + 7/20 + 3/240"))
    (found,) = json.loads(sl.report(audit, "json"))["papers"][0]["findings"]
    assert (found["cause"], found["repairs"]) == ("one-digit", ["3.363"])
    assert found["repairs_as_written"] == ["£3..7..3"] and "£3..7..3" in sl.report(audit)


def test_a_figure_keeps_its_own_mark_unless_the_paper_states_one(audited):
    figures = figure("7,5168", "7.5168") + figure("18.873", "18.873", name="g")
    figures += figure("1.270", "1270", name="h")
    assert [f.verdict for f in audited(figures).findings] == ["exact"] * 3
    assert audited('decimal = ","\n' + figures).findings[1].verdict == "differs"


def test_a_lost_bar_is_a_cause_unless_it_is_declared(audited):
    (lost,) = audited(figure("2,60206", "log10(0.04)")).findings
    assert (lost.verdict, lost.cause) == ("differs", "lost-bar")
    assert (lost.repairs, lost.repairs_as_written) == (("-1.39794",), (r"\bar{2},60206",))
    (declared,) = audited(figure("2,60206", "log10(0.04)", 'logarithms = "bar-lost"')).findings
    assert declared.verdict == "exact"


def test_a_misprint_is_found_in_a_column_that_has_lost_its_bars(audited):
    values = {n: -n * log10(1.3) for n in range(1, 13)}
    rows = [[n, f"{-(x // 1) + x % 1:.5f}"] for n, x in values.items()]
    assert rows[4][1] == "1.43028"
    rows[4][1] = "1.48028"
    entry = TABLE + "columns = { log = 'log10(1.3^(-n))' }\n"
    table, *cells = audited(entry, [["n", "log"], *rows]).findings
    assert (table.cause, table.causes[0].cells) == ("lost-bar", 11)
    assert (cells[4].cause, cells[4].repairs_as_written) == ("one-digit", (r"\bar{1}.43028",))
    table, *cells = audited(entry + "logarithms = 'bar-lost'").findings
    assert [cell.row for cell in cells if not cell.agrees] == [4]


def test_headings_in_words_and_keys_that_are_logarithms(audited):
    rows = [["n", "10 years.", "20 years"], ["1.50", "3.16", "6.32"], ["2.00", "0.10", "0.20"]]
    entry = TABLE + "across = 't'\nquantity = 't*10^n'\nlogarithms = { n = 'bar-lost' }"
    assert {f.verdict for f in audited(entry, rows).findings} == {"exact"}


@pytest.mark.parametrize("spelling", ["{:.4f}".format, lambda x: round(x * 10**4)])
def test_rows_of_differences(audited, spelling):
    rows = [["n", "v"]]
    for n in range(1, 8):
        rows += [
            [n, f"{1.05**-n:.4f}"],
            ["", spelling(1.05**-n - 1.05 ** -(n + 1) + (n == 3) / 100)],
        ]
    audit = audited(TABLE + "columns = { v = '1.05^(-n)' }", rows)
    wrong = [(f.column, f.at["n"]) for f in audit.findings[1:] if not f.agrees]
    assert (len(audit.findings), wrong, audit.paper.notes) == (15, [("Δ v", "3")], ())


def test_rows_between_may_be_anything_that_the_paper_says(audited):
    rows = [["n", "a", "b"], [2, 4, 8], ["", 16, 1], [3, 9, 27], ["", 71, 1]]
    audit = audited(TABLE + "columns = { a = 'n^2', b = 'n^3' }\nbetween = { a = 'n^4' }", rows)
    assert [f.printed for f in audit.findings[1:] if not f.agrees] == ["71"]
    assert "passed over (lines 3, 5)" in audit.paper.notes[0]


def test_a_run_of_wrong_cells_is_one_line_of_the_errata(audited):
    rows = [(n, n**3 + (37 * n + 11) * (10 <= n <= 21 or n == 30)) for n in range(1, 41)]
    entry = TABLE + "columns = { cube = 'n^3' }\nnote = 'The page is torn.'"
    audit = audited(entry, [("n", "cube"), *rows])
    errata = sl.report(audit, "md").partition("## Errata")[2].partition("## Tables")[0]
    assert "| n = 10 to n = 21 | 1381 … 10049 | 1000.00 … 9261.00 | none found for 12" in errata
    assert errata.count("| n = ") == 2 and "| n = 30 | 28121 |" in errata and "torn" in errata
    assert audit.counts("figure")["differs"] == 13


def test_a_repeated_key_is_warned_of(audited):
    audit = audited(TABLE + "columns = { a = 'n^2' }", [["n", "a"], [2, 4], [3, 9], [2, 16]])
    assert "n = 2 (lines 2, 4)" in audit.paper.notes[0] and "repeated" in sl.report(audit)


def test_an_approximate_figure_or_table_is_given_its_error(audited):
    (found,) = audited(figure("9000", "9027", "approximate = true")).findings
    assert (found.verdict, found.explanation) == (
        "approximation",
        "printed minus computed is -27 (0.299%)",
    )
    entry = TABLE + "columns = { a = 'n^2' }\napproximate = true"
    audit = audited(entry, [["n", "a"], [10, 100], [11, 125], [12, 150]])
    assert [f.verdict for f in audit.findings] == ["approximation", "exact", *["approximation"] * 2]
    assert "n = 12" in audit.findings[0].summary and not audit.disagrees


def test_a_summary_says_nothing_of_cells_that_were_not_measured(audited):
    entry = TABLE + "columns = { a = 'n^2' }"
    table = audited(entry, [["n", "a"], [10, 100], [11, "1?1"], [12, 144]]).findings[0]
    assert "where it could be measured it holds every printed digit" in table.summary
    rows = [[n, f"{n / 7 + n % 3 / 10**4 + 1 / 10**4 + (n == 20) / 3:.7f}"] for n in range(8, 40)]
    table = audited(TABLE + "columns = { a = 'n/7' }", [["n", "a"], *rows]).findings[0]
    assert table.digits[0] == 4 and "but as few as 1 in 1 cell" in table.summary


@pytest.mark.parametrize(
    ("printed", "verdicts"),
    [
        (r"$\frac{,0566}{,2944} = ,1923$", ["exact"]),
        (r"$\frac{,0566}{,2944} = ,1922$", ["near"]),
        (r"$\frac{,0566}{,2944} = ,1928$", ["differs"]),
        (r"$8.3365 \times 66.28 = 552.58$", ["near"]),  # 66.28 may be 66.285
        (r"$3,7342 + ,1922 = 3,9264; \frac{377}{68} = 5½$", ["proved", "exact"]),
        (r"$\log. ,04 = \bar{2},60206$", ["exact"]),
        (r"$661 : 8 :: 0.9434 : 0.01142$", ["near"]),
        (r"$302 : 142 :: 4.7209 : 2.2298$", ["differs"]),
        (r"$567 : 560 :: 1000 : \frac{560000}{567} = 987,7$", ["proved", "exact"]),  # 987.654
        (r"$567 : 560 :: 1000 : \frac{560000}{567} = 978,7$", ["proved", "differs"]),
        (r"$567 : 560 :: 1000 : 988 = \frac{560000}{567}$", ["exact", "exact"]),
        (r"$\frac{£100}{7} = £14 5s. 9d.$", ["exact"]),  # 24,000 pence are 7 times 3,428.57
        (r"$\frac{£100}{7} = £14..5..8$", ["near"]),
        (r"$\frac{£100}{7} = £14 8s. 9d.$", ["differs"]),
        (r"$£14 5s. 8d. \times 7 = £100 0s. 0d.$", ["near"]),
        (r"$7 : 1 :: £100 : £14 5s. 9d.$", ["near"]),
        (r"$£7 + £6 = £14$", ["differs"]),
        ("1/3 = 0.333", ["exact"]),
        ("12 + 13 = 26", ["refuted"]),
        ("2/3 = 1", ["refuted"]),
        ("0.1 + 0.2 = 0.5", ["refuted"]),
    ],
)
def test_worked_arithmetic_is_judged_to_its_printed_places(audited, printed, verdicts):
    audit = audited(f"[[formula]]\nid = 1\nprinted = '{printed}'")
    assert [f.verdict for f in audit.findings] == verdicts


def test_worked_arithmetic_has_causes_and_repairs_in_the_authors_form(audited):
    (found,) = audited("[[formula]]\nid = 1\nprinted = '$\\log. ,04 = 2,60206$'").findings
    assert (found.verdict, found.cause) == ("differs", "lost-bar")
    assert found.repairs_as_written == (r"$\log. ,04 = \bar{2},60206$",)
    assert sl.check("1/3 = 0.333").verdict == "refuted"
