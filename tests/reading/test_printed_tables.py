"""Printed numbers keep their last digit, through every kind of file."""

from decimal import Decimal
from fractions import Fraction as F

import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic_life import InputError, ReadError
from symbolic_life.reading.sheets.grids import read_records, read_text
from symbolic_life.reading.sheets.printed import decimal_mark, readings


def meanings(text, decimal=None):
    return [(number.value, number.places) for number in readings(text, decimal)]


@pytest.mark.parametrize(
    "text, value, places",
    [
        ("0,01841", "0.01841", 5),
        ("12.080", "12.08", 3),
        ("1 270,94137", "1270.94137", 5),
        ("1\u202f270.9", "1270.9", 1),
        ("1.270,9", "1270.9", 1),
        ("1,270,000", "1270000", 0),
        ("1'270", "1270", 0),
        ("0,123 456 7", "0.1234567", 7),
        ("0, 804", "0.804", 3),
        ("- 1,5", "-1.5", 1),
        ("−.5", "-0.5", 1),
        ("+3", "3", 0),
        ("12·083", "12.083", 3),
        ("１２．０８", "12.08", 2),
        (r"$1\,270{,}94$", "1270.94", 2),
        (r"\bar{1},99599198", "-0.00400802", 8),
        (r"\overline{12}.5", "-11.5", 1),
        ("2\u0304,50", "-1.5", 2),
        ("3,5 %", "0.035", 3),
        (r"3.50\%", "0.035", 4),
        ("2,5‰", "0.0025", 4),
        ("8.60E-05", "0.000086", 7),
        ("1.5D+3", "1500", -2),
        (r"2,7 \cdot 10^{-6}", "0.0000027", 7),
        ("2,7·10⁻⁶", "0.0000027", 7),
        ("2.7 × 10^(-6)", "0.0000027", 7),
    ],
)
def test_numbers(text, value, places):
    assert meanings(text) == [(F(value), places)]


@pytest.mark.parametrize(
    "text",
    ["", "-", ".", "1,2,3", "12 34", "1 2e3", "1.234 567,8", "12²", "e5", "nan", "1e99999", "1/2"]
    + [r"-\bar{1},5", r"\bar 12,5", "1_000", "1e{5", "9" * 30_000],
    ids=lambda text: text[:12],
)
def test_what_is_no_number(text):
    with pytest.raises(ReadError):
        readings(text)


def test_a_comma_before_three_digits_needs_the_decimal_mark():
    assert meanings("8,420") == [(F("8.42"), 3), (8420, 0)]
    assert meanings("8,420", ",") == [(F("8.42"), 3)]
    assert meanings("8,420", ".") == meanings("8.420", ",") == [(8420, 0)]
    assert decimal_mark(["20", "8,420", "0,5"]) == ","
    assert decimal_mark(["8,420", "1,000.5"]) == "."
    assert decimal_mark(["8,420"]) is decimal_mark(["0,5", "0.5"]) is None


def test_ten_thousand_digits():
    assert meanings("0," + "3" * 10_000) == [(F(1, 3) - F(1, 3 * 10**10_000), 10_000)]


@settings(derandomize=True, database=None, deadline=None)
@given(st.integers(-(10**12), 10**12), st.integers(0, 9), st.sampled_from([". ", ".,", ", ", ",."]))
def test_any_grouping_reads_back(digits, places, marks):
    text = f"{Decimal(digits).scaleb(-places):,f}".translate(str.maketrans(".,", marks))
    assert meanings(text, marks[0]) == [(F(digits, 10**places), places)]


@pytest.fixture
def records(tmp_path):
    def run(content, headings=("x", "a"), **options):
        path = tmp_path / "printed.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return [tuple(r.cells.values()) for r in read_records(path, list(headings), **options)]

    return run


@pytest.mark.parametrize(
    "content",
    [
        "x\ta\n20\t8,420\n21\t1 270,5\n".encode("utf-16"),
        "Annuités; à 5 %\n\nX ; A\nans;francs\n20;8,420\n;\n21;1 270,5\nSource: a; b".encode(
            "cp1252"
        ),
        'note,a,x\n"two\nlines","8,420",20\n,"1 270,5",21\n',
        "Title\n  x        a\n  -------\n 20    8,420\n 21  1 270,5\n",
        "| x | a |\n|---|---|\n| 20 | 8,420 |\n| 21 | 1 270,5 |\n",
        "x;a;;x;a\n20;8,420;;21;1 270,5\n",
        'x;a\n20;="8,420"\n# checked\nx;a\n21;1 270,5\n',
    ],
    ids=range(7),
)
def test_cells_are_as_written(records, content):
    assert records(content) == [("20", "8,420"), ("21", "1 270,5")]


def test_empty_and_ditto_keys_stay_in_their_column(records):
    expected = [("20", "5", "1.0"), ("", "10", "2.0")]
    assert records("x   n    a\n20   5  1.0\n    10  2.0\n", "xna") == expected
    assert records('x\ta\n20\t1\n"\t2\n"\t3\n') == [("20", "1"), ('"', "2"), ('"', "3")]


def test_rows_that_are_not_figures_are_kept_for_the_audit(records):
    assert records("x,a\n1,2\n2,illegible\nnan,3\n")[1:] == [("2", "illegible"), ("nan", "3")]


def test_case_tells_headings_apart_where_it_must(records):
    assert records("n,N\n1,2\n", ["N", "n"]) == [("2", "1")]


def test_other_headings(records):
    assert records("x\nx;3 %;4 %\n1;2;3\n", ["x"], others=True) == [("1", "2", "3")]


@pytest.mark.parametrize(
    "content, message",
    [
        ("x,b\n1,2\n", "line 1 has x, b, but no 'a'"),
        ("x,a,a\n1,2,3\n", "more than one column is headed 'a'"),
        ("x,a,x,a\n1,2,1,3\n", "side by side"),
        ("x,a\n20,8,420\n", "line 2 has 3 cells under 2 headings"),
    ],
)
def test_refusals(records, content, message):
    with pytest.raises(InputError, match=f"printed.txt: .*{message}"):
        records(content)


CELLS = [
    (12.08, "0.000", "12.080"),
    (12.0834, "0.00", "12.0834"),
    (2 / 3, "#,##0.0000", "0.6667"),
    (0.1 + 0.2, "General", "0.3"),
    (1 / 3, "General", "0.333333333333333"),
    (8420, '0.0 "fr."', "8420.0"),
    (0.035, "0.00%", "3.50%"),
    (8.6e-05, "0.00E+00", "0.0000860"),
    (-1.5, "0.00;[Red]-0.00", "-1.50"),
    ("8,420", "@", "8,420"),
]


@pytest.fixture(params=["xlsx", "xls"])
def workbook(request, tmp_path):
    rows = [(("x", "General"), ("a", "General"))]
    rows += [((k, "0"), cell[:2]) for k, cell in enumerate(CELLS)]
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    for name in ("First", "Second"):
        sheet, old_sheet = new.create_sheet(name), old.add_sheet(name)
        for r, row in enumerate(rows, 2):
            for c, (cell, number_format) in enumerate(row, 1):
                sheet.cell(r + 1, c + 1, cell).number_format = number_format
                old_sheet.write(r, c, cell, xlwt.easyxf(num_format_str=number_format))
    path = tmp_path / f"book.{request.param}"
    (new if request.param == "xlsx" else old).save(str(path))
    return path


def test_a_workbook_s_numbers_follow_their_format(workbook):
    found = [record.cells["a"] for record in read_records(workbook, ["x", "a"], "second")]
    assert found == [text for _, _, text in CELLS]
    assert meanings(found[0], ",") == [(F("12.08"), 3)]
    stored = read_records(workbook, ["x", "a"], "First", rounded=False)
    assert stored[2].cells["a"] == "0.6666666666666666"


def test_a_workbook_s_sheet_is_not_guessed(workbook):
    with pytest.raises(InputError, match="name the sheet: 'First', 'Second'"):
        read_records(workbook, ["x", "a"])
    with pytest.raises(InputError, match="no sheet 'Third'"):
        read_records(workbook, ["x", "a"], "Third")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "mac_roman", "cp850"])
def test_text_in_any_usual_encoding(tmp_path, encoding):
    text = 'title = "Rentes viagères, à 5 %, für Männer"\n'
    (tmp_path / "paper.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_text(tmp_path / "paper.toml") == text


def test_one_stray_byte_leaves_the_other_letters_alone(tmp_path):
    (tmp_path / "paper.toml").write_bytes("ä, δ, μ, ".encode() + b"\xe9")
    assert read_text(tmp_path / "paper.toml") == "ä, δ, μ, é"
