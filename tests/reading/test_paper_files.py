"""The format of paper files, their errors, and the command `new`."""

import json
import pickle
from pathlib import Path

import pytest

import symbolic_life as sl
from symbolic_life.auditing.audit import find_paper

# Survival for t years is (100 - x - t)/(100 - x).
BASIS = '[basis]\nlaw = "l = 1 - x/100"\ninterest = "25%"\n'
GOMPERTZ = '[basis]\nlaw = "gompertz(B=0.001, c=1.1)"\ninterest = "25%"\n'
FIGURE = '[[figure]]\nid = "k"\nprinted = "1.5"\n'
TABLE = '[[table]]\nid = "I"\nfile = "t.tsv"\n'
CLAIM = '[[claim]]\nid = "c"\nprinted = "So."\nholds = "x > 0"\n'


@pytest.fixture
def paper(tmp_path):
    def write(content, rows="x\ty\n1\t2\n"):
        (tmp_path / "t.tsv").write_text(rows, encoding="utf-8")
        (tmp_path / "paper.toml").write_text(f"format = 1\n{content}", encoding="utf-8")
        return tmp_path / "paper.toml"

    return write


def verdicts(path):
    return [finding.verdict for finding in sl.audit(path).findings if finding.kind != "table"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('titel = "T"', "unknown key 'titel': did you mean 'title'?"),
        ('interest = "4%"', "it belongs under [basis]"),
        ('[basis]\nintrest = "4%"', "[basis]: unknown key 'intrest': did you mean 'interest'?"),
        ('[basis]\nrate = "4%"', "did you mean 'interest'?"),
        ('[basis]\nlaw = "makehm"', "[basis]: unknown law"),
        ('[[tables]]\nid = "I"', "did you mean 'table'?"),
        ('[table]\nid = "I"', "[[table]], in double brackets"),
        ('decimal = ";"', '\'decimal\' must be "." or ","'),
        ("[basis]\ninterest = 5%", "put the value in quotes: '5%'"),
        ("title\xa0= 'T'", "non-breaking space"),
        ("title = “T”", "straight quotes"),
        ("[define]\nf(x) = 'x'", "put the key in quotes"),
        ('[define]\nk = "1 +"', "[define] k: "),
        ('[symbols]\nn = "integer, n >"', "[symbols] n: "),
        ('[[formula]]\nid = 1\nprinted = "$\\ddot a$"', "put LaTeX in 'single quotes'"),
        (
            '[[formula]]\nid = 1\nprinted = "$\\bar a = \\frac12$"',
            "formula '1': 'printed' has lost",
        ),
        ('[[formula]]\nprinted = "a = a"', "[[formula]] number 1: the key 'id' is missing"),
        ('[[formula]]\nid = 1\nprinted = "a = a"\n' * 2, "formula '1': this id is used twice"),
        ('[[formula]]\nid = 1\nprinted = "a = a"\ngeneral = "yes"', "true or false"),
        (FIGURE + 'quantty = "1"', "figure 'k': unknown key 'quantty': did you mean 'quantity'?"),
        (FIGURE + 'quantity = "1"\nholds = "1"', "it belongs in a [[claim]]"),
        (FIGURE + 'quantity = "2*y"', "nothing gives a value to y"),
        (FIGURE + 'quantity = "y"\nat.y = "z"', "nothing gives a value to z"),
        (FIGURE + 'quantity = "survival(40, 1)"', "it needs a mortality"),
        (FIGURE + 'quantity = "v^2"', "it needs a rate of interest"),
        (FIGURE + 'quantity = "force(9)"\nbasis.law = "gompertz(c=1.1)"', "gives a value to B"),
        ("define.n = 3\n" + FIGURE + 'quantity = "n"\nat.n = 4', "has its meaning from [define]"),
        (GOMPERTZ + '[rounded]\nc = "1.11"', "[rounded] c: it is 1.11 here, but [basis] makes it"),
        ('define.k = "0.5"\nrounded.k = "0.5"', "in [rounded] alone"),
        ('rounded.k = "1,234"', "can be read in two ways"),
        (CLAIM + 'where = "x > 1"', "'where' selects among the points of 'for'"),
        (CLAIM + 'for.x = "1..3"\nwhere = "y > 1"', "only numbers and the symbols of 'for'"),
        (CLAIM + 'for.x = "1..3"\nwhere = "x > 5"', "leaves no point"),
        (TABLE + 'keys = ["x"]', "table 'I': the key 'columns' is missing"),
        (TABLE + 'keys = "x"\ncolumns.y = "x"', "'keys' must be a list"),
        (TABLE + 'keys = ["x"]\nquantity = "x"', "is for a two-way table"),
        (TABLE + 'keys = ["x"]\ncolumns.y = "x*"', "table 'I': column 'y': "),
        (TABLE + 'keys = ["x"]\ncolumns.y = "X"', "did you mean 'x'?"),
        (TABLE + 'keys = ["x"]\ncolumns.z = "x"', "t.tsv"),
        (TABLE + 'keys = ["x"]\ncolumns.y = "x"\nat.x = 1', "x gets its values twice"),
        (TABLE + 'keys = ["x"]\nacross = "n"\nquantity = "n"', "heading 'y' is no value of n"),
        (TABLE + 'keys = { x = "my age" }\ncolumns.y = "1"', "cannot be the name of a symbol"),
        (GOMPERTZ + TABLE + 'keys.x = "c"\ncolumns.y = "c*force(9)"', "could mean either"),
        ('symbols.i = "real"\n' + TABLE + 'keys.x = "i"\ncolumns.y = "1"', 'i = "interest"'),
        (BASIS + TABLE + 'keys.y = "i"\ncolumns.x = "annuity_due(9)"', "would be 200%"),
        (
            "[define]\nk = 2\nf = '3*k'\n" + TABLE + 'keys.x = "k"\ncolumns.y = "f"',
            "also a name in [define]",
        ),
    ],
)
def test_a_mistake_names_the_file_the_place_and_the_cause(cli, paper, content, message):
    path = paper(content)
    run = cli("audit", path)
    assert (run.code, run.out) == (2, "")
    assert run.err.startswith(f"symbolic-life: {path}: ") and message in run.err


@pytest.mark.parametrize("first", ["", "format = 2\nfuture = true"])
def test_the_format_must_be_stated_and_known(cli, tmp_path, first):
    (tmp_path / "p.toml").write_text(first)
    run = cli("audit", tmp_path / "p.toml")
    assert run.code == 2 and "format = 1" in run.err


def test_a_number_without_quotes_keeps_its_places(paper):
    entry = '[[figure]]\nid = 1\nprinted = 0.3300\nquantity = "1/3"'
    (finding,) = sl.audit(paper(entry)).findings
    assert (finding.id, finding.printed, finding.verdict) == ("1", "0.3300", "differs")


@pytest.mark.parametrize(
    ("content", "rows", "count"),
    [
        (
            BASIS + TABLE + 'keys = ["x"]\nacross = "t"\nquantity = "survival(x, t)"',
            "x\t10\t20\t30\n20\t0,875\t0,750\t0,625\n60\t0,750\t—\n",
            4,
        ),
        (
            BASIS + TABLE + 'keys = ["n"]\nacross = "i"\nquantity = "v^n"',
            "n\t25%\t12½ %\n1\t0.8000\t0.8889\n",
            2,
        ),
        (
            TABLE + 'keys = { Group = "g", "Age in years" = "x" }\ncolumns.y = "2*x"',
            "Group\tAge in years\ty\nmen\t1\t2\n\t2\t4\nwomen\t»\t»\n",
            3,
        ),
        (TABLE + 'keys = ["x"]\nat.n = "65 - x"\ncolumns.y = "n"', "x\ty\n20\t45\n", 1),
        # The point of a key, or of a figure elsewhere, says nothing of a table's comma.
        (TABLE + 'keys = ["x"]\ncolumns.y = "x*9/4"', "x\ty\n0.5\t1,125\n1.5\t3,375\n", 2),
        (
            FIGURE + "quantity = '3/2'\n" + TABLE + 'keys = ["x"]\ncolumns.y = "x/8"',
            "x\ty\n9\t1,125\n",
            2,
        ),
        # An age named c is not Gompertz's c; a c that is written nowhere is.
        (GOMPERTZ + TABLE + 'keys = ["c"]\ncolumns.y = "force(c)"', "c\ty\n2\t0.00121\n", 1),
        (GOMPERTZ + TABLE + 'keys = ["c"]\ncolumns.y = "force(2)"', "c\ty\n2\t0.00400\n", 1),
        (
            BASIS + TABLE + 'keys = ["d"]\ncolumns.y = "pure_endowment(0, d)"',
            "d\ty\n2\t0.6272\n",
            1,
        ),
        (
            BASIS + TABLE + 'keys = ["v"]\ncolumns.y = "pure_endowment(0, 2)"',
            "v\ty\n0.5\t0.2450\n",
            1,
        ),
        (BASIS + TABLE + 'keys = ["i"]\ncolumns.y = "v*survival(0, i)"', "i\ty\n10\t0.7200\n", 1),
        (
            BASIS + TABLE + 'keys = ["i"]\ncolumns.y = "pure_endowment(0, 1, i=i/100)"',
            "i\ty\n10\t0.9000\n",
            1,
        ),
        ("define.x = 7\n" + TABLE + 'keys = ["x"]\ncolumns.y = "2*x"', "x\ty\n1\t2.00\n", 1),
    ],
)
def test_tables_are_read_as_they_are_meant(paper, content, rows, count):
    assert verdicts(paper(content, rows)) == ["exact"] * count


def test_a_column_of_data_is_a_function_of_its_keys(paper):
    rows = "x\ty\n" + "".join(f"{x}\t{x * x}\n" for x in range(101))
    figures = "".join(
        f'[[figure]]\nid = "{quantity}"\nprinted = "338350.0"\nquantity = "{quantity}"\n'
        for quantity in ("total", "square(101)")
    )
    total = 'define.total = "sum(square(a), a, 0, 100)"\n'
    path = paper(
        f'{total}{TABLE}keys = ["x"]\ndata.y = "square"\n{figures}',
        rows,
    )
    assert verdicts(path) == ["exact", "undecided"]
    quantity = find_paper(path).items[0].quantity
    assert sl.plain(pickle.loads(pickle.dumps(quantity))) == "sum(square(a), a, 0, 100)"


def test_a_rounded_constant_has_its_printed_value_everywhere(paper):
    path = paper("""
        basis.law = "mu = A + x/1000"
        rounded.A = "0.010"
        formula = [{ id = 1, printed = "force(10) = 2*A" }, { id = 2, printed = "A = 1/100" }]
        figure = [{ id = 1, printed = "0.0300", quantity = "force(20)" }]
        claim = [{ id = 1, printed = "", holds = "force(x) < 3*A", for.x = "0..19" }]
    """)
    assert verdicts(path) == ["proved", "proved", "exact", "proved"]


def test_new_writes_a_paper_that_agrees(cli, tmp_path):
    folder = tmp_path / "my papers" / "first"
    assert cli("new", folder).code == 0
    findings = sl.audit(folder).findings
    assert {finding.kind for finding in findings} == {"formula", "figure", "claim", "table"}
    assert all(finding.agrees for finding in findings)


@pytest.mark.parametrize("name", ["paper.toml", "table-1.tsv"])
def test_new_overwrites_nothing(cli, tmp_path, name):
    (tmp_path / name).write_text("mine")
    run = cli("new", tmp_path)
    assert run.code == 2 and name in run.err
    assert cli("new", tmp_path / name).code == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


def test_a_paper_of_the_first_format_gives_the_findings_that_it_gave(cli):
    folder = Path(__file__).parent.parent / "data" / "format-1"
    (then,) = json.loads((folder / "audit.json").read_text(encoding="utf-8"))["papers"]
    (now,) = json.loads(cli("audit", folder / "paper.toml", "--json").out)["papers"]
    assert then.keys() <= now.keys()
    for old, new in zip(then["findings"], now["findings"], strict=True):
        assert old.keys() <= new.keys()
        assert all(
            old.get(key) == new.get(key) for key in ("id", "kind", "verdict", "printed", "read_as")
        )
