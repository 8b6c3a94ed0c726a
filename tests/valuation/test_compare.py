from fractions import Fraction as F

import pytest

import symbolic_life as sl

BASIS = ("--law", "l = 1 - x/100", "--interest", "5%")


def annuity(x):
    return sum(F(20, 21) ** t * F(100 - x - t, 100 - x) for t in range(100 - x))


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "out.csv").write_text(text)
        return tmp_path / "out.csv"

    return write


def test_the_worst_row_is_found_and_gates(cli, written):
    values = {x: float(annuity(x)) + (3e-6 if x == 44 else 0) for x in range(40, 50)}
    file = written("x,ax\n" + "".join(f"{x},{a!r}\n" for x, a in values.items()))
    command = ("compare", file, "--keys", "x", "--column", "ax=annuity_due(x)", *BASIS)
    (column,) = cli(*command, "--json").json["columns"]
    worst, second, _ = column["worst"]
    assert (column["correct_digits"], worst["at"], worst["line"]) == ("7", {"x": "44"}, "6")
    assert int(second["correct_digits"]) >= 15
    assert [cli(*command, *gate).code for gate in ([], ["--digits", 7], ["--digits", 8])] == [
        0,
        0,
        1,
    ]


@pytest.mark.parametrize(
    ("expression", "given", "digits"),
    [
        ("pi", "3.1416", 5),
        ("pi", "3.1415", 4),
        ("-pi/1000", "-3.14159e-3", 6),
        ("pi", "-3.14159", 0),
        ("5/4", "1.25", None),
        ("5/4", "1.3", 2),
        ("1/3", "1/3", None),
        ("1", "0.99999", 5),
        ("0", "1e-17", 17),
        ("pi", "nan", 0),
        ("pi", "", 0),
        ("exp(-100000)", "0.0", 0),
    ],
)
def test_correct_digits(written, expression, given, digits):
    result = sl.compare(written(f"k,y\n0.5,{given}\n"), keys="k", columns={"y": expression})
    assert result.columns[0].correct_digits == digits


def test_decimal_commas_and_keys_under_other_headings(written):
    file = written("Alter;Zins;E\n50;0,25;0,784\n75;0;0,96\n")
    basis = sl.Basis(sl.read_law("l = 1 - x/100"))
    keys, columns = {"x": "Alter", "i": "Zins"}, {"E": "pure_endowment(x, 1)"}
    (column,) = sl.compare(file, basis, keys=keys, columns=columns).columns
    assert (column.rows, column.correct_digits) == (2, None)


def test_a_grid_passes_its_own_comparison(cli, tmp_path):
    file, text = tmp_path / "grid.csv", "insurance_continuous(x)"
    cli("value", text, "--for", "x=20..30 step 0.5", "--digits", 40, "-o", file, *BASIS)
    command = ("compare", file, "--keys", "x", "--column", f"value={text}", *BASIS)
    assert [cli(*command, "--digits", digits).code for digits in (40, 42)] == [0, 1]


@pytest.mark.parametrize(
    ("text", "keys", "reason"),
    [
        ("x,ax\n40,1\n120,1\n", "x", "line 3 (x = 120)"),
        ("x,ax\nforty,1\n", "x", "line 2"),
        ("x,ax\n", "x", "no rows"),
        ("x,other\n40,1\n", "x", "ax"),
        ("x,ax\n40,1\n", "", "--keys"),
    ],
)
def test_a_file_that_cannot_be_compared(cli, written, text, keys, reason):
    run = cli("compare", written(text), "--keys", keys, "--column", "ax=annuity_due(x)", *BASIS)
    assert run.code == 2 and reason in run.err
