"""Life tables in the layouts that publishers and users give them."""

import re
import shlex
from fractions import Fraction as F

import openpyxl
import pytest
import xlwt

from symbolic_life import InputError, read_life_table
from symbolic_life.errors import EvaluationError

MALE = (F(1, 10), F(1, 5), F(1, 2), F(1))
FEMALE = (F(1, 20), F(1, 5), F(1, 4), F(1))
CLEAN = "age,lx\n0,10000\n1,9000\n2,7200\n3,3600\n"


@pytest.fixture
def read(tmp_path):
    def run(content, pick=None, close=None):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_life_table(path, pick, close)

    return run


def rates(table):
    return tuple(map(table.q, table.ages))


def offered(read, content):
    """The rates that each --pick of the message selects."""
    with pytest.raises(InputError, match="choose one") as error:
        read(content)
    picks = re.findall(r"--pick (.*?)  +\(", str(error.value))
    return {(pick := shlex.split(text)[0]): rates(read(content, pick)) for text in picks}


ONE_TABLE = {
    "clean": CLEAN,
    "semicolons and commas": "Alter;qx\n0;0,1\n1;0,2\n2;0,5\n3;1\n4;1\n",
    "tabs and spaces": "x\tl_x\n0\t10 000\n1\t9\u00a0000\n2\t7\u202f200\n3\t3'600\n4\t0\n5\t0\n",
    "quoted thousands": 'AGE,LX\n0,"10,000"\n1,"9,000"\n2,"7,200"\n3,"3,600"\n4,0\n',
    "points for thousands": "Alter;lx\n0;2.000\n1;1.800\n2;1.440\n3;720\n",
    "commas for thousands": "age\tlx\n0\t2,000\n1\t1,800\n2\t1,440\n3\t720\n",
    "commas for decimals": "age\tlx\n0\t1,000\n1\t0,900\n2\t0,720\n3\t0,360\n",
    "p": "x,p(x)\n0,.9\n1,.8\n2,.5\n3,0\n",
    "exponents": "age,qx\n0,1e-1\n1,2.0E-01\n2,0.5\n3,1\n",
    "per thousand": "Age,1000qx\n0,100\n1,200\n2,500\n3,1000\n",
    "per thousand after": "Age;qx (‰)\n0;100\n1;200\n2;500\n3;1000\n",
    "per 100 000": "Âge;Quotient de mortalité pour 100 000\n0;10000\n1;20000\n2;50000\n3;100000\n",
    "per cent": "age,qx (%)\n0,10%\n1,20 %\n2,50%\n3,100%\n",
    "titles and notes": "A table, of sorts\n\n# made up\n"
    + CLEAN.replace("\n2", "\n\n,\n2")
    + "Total,29800\nSource: nowhere, 2020\n1,a footnote\n",
    "aligned": "Title\n\n Age      lx\n ---  ------\n   0  10 000\n   1   9 000\n   2   7 200\n"
    "   3   3 600\n",
    "single spaces": "age lx\n0 10000\n1 9000\n2 7200\n3 3600\n",
    "aligned with a gap": "age  note      lx\n0    birth  10000\n1            9000\n"
    "2            7200\n3    end     3600\n",
    "markdown": "| x | $l_x$ |\n|---|---|\n| 0 | 10000 |\n| 1 | 9000 |\n| 2 | 7200 |\n| 3 | 3600 |",
    "old line ends": CLEAN.replace("\n", "\r") + "\x1a",
    "excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "an index column": ",age,lx\n0,0,10000\n1,1,9000\n2,2,7200\n3,3,3600\n",
    "age last": "lx,age\n10000,0\n9000,1\n7200,2\n3600,3\n",
    "descending": "age,lx\n3,3600\n2,7200\n1,9000\n0,10000\n",
    "intervals": "Age (years),Probability of dying between ages x and x + 1\n,qx\n0–1,0.1\n"
    "1–2,0.2\n2–3,0.5\n3 and over,1.0\n",
    "numbered columns": "age,lx,dx\n1,2,3\n0,10000,1\n1,9000,1\n2,7200,1\n3,3600,1\n",
    "folded": "age,lx,age,lx\n0,10000,2,7200\n1,9000,3,3600\n",
    "pages": "Table I\nage,lx\n0,10000\n1,9000\nTable I (continued)\nage,lx\n2,7200\n3,3600\n",
    "ages across": "age,0,1,2,3\nlx,10000,9000,7200,3600\n",
    "no headings": "0,10000\n1,9000\n2,7200\n3,3600\n",
    "a cohort": "year,age,qx\n2000,0,.1\n2001,1,.2\n2002,2,.5\n2003,3,1\n",
    "years lived": "x,Lx,lx\n0,9500,10000\n1,8100,9000\n2,5400,7200\n3,1800,3600\n",
    "capitals": "AGE,L(X),D(X),L(X),T(X)\n0,100,10,95,1\n"
    "1,90,18,81,1\n2,72,36,54,1\n3,36,36,18,1\n",
    "Lx as survivors": "Age,Lx,Qx\n0,100,.1\n1,90,.2\n2,72,.5\n3,36,1\n4,,1\n5,0,1\n",
    "words": "Âge,Survivants\n0 an,10000\n1 an,9000\n2 ans,7200\n3 ans,3600\n4 ans,-\n",
    "wrapped": "Exact,Number of,Life\nage,lives,expectancy\n0,100,3\n1,90,2\n2,72,1\n3,36,1\n",
    "numpy": "# age qx\n0.0e+00 1.0e-01\n1.0e+00 2.0e-01\n2.0e+00 5.0e-01\n3.0e+00 1.0e+00\n",
    "from a web page": "age\xa0\xa0lx\n0\xa0 10\xa0000\n1\xa0 9000\n2  7200\n3  3600\n",
    "folded, age last": "lx,age,lx,age\n10000,0,7200,2\n9000,1,3600,3\n",
    "another table below": CLEAN + "years,factor\n0,0.01\n1,0.02\n",
    "uneven gaps": "age  lx dx\n0  1000 100\n1  900 180\n2  720 360\n3  360 360\n",
    "a stray quote": 'A "title\n"more\n' + CLEAN,
}


@pytest.mark.parametrize("layout", ONE_TABLE)
def test_every_layout_gives_the_same_table(read, layout):
    table = read(ONE_TABLE[layout])
    assert (table.first_age, rates(table)) == (0, MALE)


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252", "mac_roman", "cp850"],
)
def test_encodings(read, encoding):
    text = "Table de mortalité\r\nÂge;lx\r\n0;10\xa0000\r\n1;9\xa0000\r\n2;7\xa0200\r\n3;3\xa0600"
    table = read(text.encode(encoding))
    assert rates(table) == MALE
    assert any("not plain UTF-8" in note for note in table.notes) == (
        not encoding.startswith("utf")
    )


def test_another_alphabet(read):
    text = "Таблица смертности населения для мужчин\n" + CLEAN.replace("age", "Возраст")
    assert rates(read(text.encode("cp1251"))) == MALE


def lines(template, first=MALE, second=FEMALE):
    pairs = enumerate(zip(first, second, strict=True))
    return "".join(template.format(x=x, m=float(m), f=float(f)) + "\n" for x, (m, f) in pairs)


TWO_TABLES = {
    ("qx", "qy"): "Alter;qx;qy\n" + lines("{x};{m};{f}"),
    ("Males", "Females"): 'Tables for males and females\n"Tables, Males",,,"Tables, Females",\n'
    "age,qx,,age,qx\n" + lines("{x},{m},,{x},{f}"),
    ("male", "female"): "age,qx_male,qx_female\n" + lines("{x},{m},{f}"),
    ("M", "F"): "sex,age,qx\n" + lines("M,{x},{m}\nF,{x},{f}"),
    ("1900", "2017"): "Year,x,q(x)\n" + lines("1900,{x},{m}") + lines("2017,{x},{f}"),
    ("2001", "2002"): "age,2001,2002\n" + lines("{x},{m},{f}"),
    ("2018", "2019"): "Nowhere, period 1x1\n\n Year  Age  qx\n"
    + (lines(" 2018  {x}  {m}") + lines(" 2019  {x}  {f}")).replace(" 3 ", " 3+ "),
    ("Men", "Women"): "Men and women\nMen\nage,qx\n"
    + lines("{x},{m}")
    + "\nWomen\nage,qx\n"
    + lines("{x},{f}"),
    ("Hommes", "Femmes"): "age,qx\nHommes\n" + lines("{x},{m}") + "Femmes\n" + lines("{x},{f}"),
    ("Male", "Female"): "Exact age,Male,,Female,\n,Death probability a,Life expectancy,"
    "Death probability a,Life expectancy\n" + lines("{x},{m},3,{f},4"),
    ("North", "South"): ",North,,South,\nage,qx,ex,qx,ex\n" + lines("{x},{m},3,{f},4"),
    ("m", "f"): ",qx,,ex,\nage,m,f,m,f\n" + lines("{x},{m},{f},3,4"),
    ("Left", "Right"): "         Left       Right\nage   ex   qx    ex   qx\n"
    + lines("{x}     3    {m}   4    {f}"),
    ("qx1994", "qy1994"): ",GAR Male,,GAR Female\nAge,qx1994,AAx,qy1994,AAy\n"
    + lines("{x},{m},0.02,{f},0.01"),
    ("Basic,Male", "Loaded,Female"): "Annuity 2000\nage (ANB),Annuity Basic,Annuity Loaded\n"
    + ",Male,Female*\n"
    + lines("{x},{m},{f}"),
    ("employee", "annuitant"): "Age,Males Employee,Males Annuitant\n" + lines("{x},{m},{f}"),
    ("class=1", "class=2"): "class,age,qx\n" + lines("1,{x},{m}") + lines("2,{x},{f}"),
    ("number=1", "number=2"): "age,qx\n" + lines("{x},{m}") + lines("{x},{f}"),
    ("smoker", "non,smoker"): "age,smoker,non smoker\n" + lines("{x},{m},{f}"),
}


@pytest.mark.parametrize("picks", TWO_TABLES, ids="/".join)
def test_each_offered_pick_selects_its_table(read, picks):
    found = offered(read, TWO_TABLES[picks])
    assert list(found.values()) == [MALE, FEMALE]
    assert [rates(read(TWO_TABLES[picks], pick)) for pick in picks] == [MALE, FEMALE]


def test_a_pick_may_be_spelled_freely_but_must_fit(read):
    content = "sex,year,age,qx\n" + "".join(
        lines(f"M,{year},{{x}},{{m}}\nF,{year},{{x}},{{f}}") for year in (1990, 2000)
    )
    assert list(offered(read, content)) == ["M,1990", "F,1990", "M,2000", "F,2000"]
    for pick in ("F,2000", "2000 females", "year=2000, sex=Women", "number=4"):
        table = read(content, pick)
        assert (rates(table), table.name) == (FEMALE, "table (F, 2000)")
    with pytest.raises(InputError, match="'2000' fits 2 of"):
        read(content, "2000")
    with pytest.raises(InputError, match="fits none"):
        read(content, "F,1995")
    with pytest.raises(InputError, match="one table"):
        read("Males\n" + CLEAN, "female")


def test_columns_may_be_pointed_out(read):
    content = "Jaren,Aantal\n0,10000\n1,9000\n2,7200\n3,3600\n"
    with pytest.raises(InputError, match="--pick age=HEADING"):
        read(content)
    with pytest.raises(InputError, match="--pick qx=HEADING"):
        read(content, "age=Jaren")
    assert rates(read(content, "age=Jaren,lx=aantal")) == MALE


def test_workbooks(tmp_path):
    book, old = openpyxl.Workbook(), xlwt.Workbook()
    book.active.append(["Contents"])
    for name, column in (("2018-2020", MALE), ("2017-2019", FEMALE)):
        sheet, old_sheet = book.create_sheet(name), old.add_sheet(name)
        rows = [
            ["Life table"],
            [],
            ["age", "qx"],
            *([x, 1 - float(1 - q)] for x, q in enumerate(column)),
        ]
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.cell(r + 2, c + 2, cell)
                old_sheet.write(r, c, cell)
    book.save(tmp_path / "new.xlsx")
    old.save(str(tmp_path / "old.xls"))
    for name in ("new.xlsx", "old.xls"):
        found = offered(lambda _, pick=None, name=name: read_life_table(tmp_path / name, pick), "")
        assert found == {"2018-2020": MALE, "2017-2019": FEMALE}


class TestSurvivorsBesideRates:
    def test_rates_go_on_where_survivors_round_to_zero(self, read):
        table = read("x,q(x),l(x)\n0,0.81,10\n1,0.83,2\n2,0.9,0\n3,0.95,0\n")
        assert rates(table) == (F("0.81"), F("0.83"), F("0.9"), F("0.95"))
        assert table.l(0) == 10 and not table.is_closed
        assert any("Rates are from column 'q(x)'" in note for note in table.notes)

    def test_rates_computed_from_survivors_yield_to_them(self, read):
        table = read("age,lx,qx\n0,7,0.1429\n1,6,0.3333\n2,4,1\n")
        assert table.column == (7, 6, 4, 0)
        assert any("Survivors are from column 'lx'" in note for note in table.notes)

    def test_a_last_rate_below_one_leaves_the_table_open(self, read):
        content = "age,lx,qx\n0,7,0.1429\n1,6,0.3333\n2,4,0.5\n"
        assert read(content).column == (7, 6, 4, 2)
        assert read(content, "lx").column == (7, 6, 4, 0)

    def test_disagreement_is_the_user_s_to_settle(self, read):
        content = "age,lx,qx\n0,1000,0.150\n1,900,1\n"
        with pytest.raises(InputError, match="at age 0.*--pick lx or --pick qx"):
            read(content)
        assert (read(content, "lx").q(0), read(content, "qx").q(0)) == (F("0.1"), F("0.15"))


class TestClosing:
    OPEN = "age,qx\n98,0.1\n99,0.5\n"

    def test_survivors_close_themselves_and_say_so(self, read):
        assert read(CLEAN).notes == ("The table is closed at age 3: nobody reaches 4.",)
        assert not read(CLEAN, close="open").is_closed

    def test_an_open_table_names_the_option_and_its_rules(self, read):
        assert read(self.OPEN).l(100) == F(9, 20)
        with pytest.raises(EvaluationError, match="--close next .* last .* hold=AGE"):
            read(self.OPEN).l(101)

    @pytest.mark.parametrize(
        "rule, expected",
        [
            ("next", ["0.1", "0.5", 1]),
            ("last", ["0.1", 1]),
            ("hold=102", [".1", ".5", ".5", ".5", 1]),
        ],
    )
    def test_rules(self, read, rule, expected):
        table = read(self.OPEN, close=rule)
        assert rates(table) == tuple(map(F, expected))
        assert rule in table.notes[-1]

    @pytest.mark.parametrize("rule", ["soon", "hold=50", "hold=99999999"])
    def test_bad_rules(self, read, rule):
        with pytest.raises(InputError, match=rule):
            read(self.OPEN, close=rule)

    def test_a_rule_leaves_a_closed_table_alone(self, read):
        table = read(CLEAN, close="last")
        assert rates(table) == MALE and "changes nothing" in table.notes[-1]


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "empty"),
        ("age,lx\n", "no life table"),
        (CLEAN.replace("9000", "9O00"), "line 3: '9O00' in column 'lx' is not a number"),
        (CLEAN.replace("3600", "36OO"), "line 5: '36OO'"),
        (CLEAN.replace("3600", "unknown"), "line 5: 'unknown'"),
        (CLEAN.replace("3,", "3x,"), "line 5: '3x' is not a whole age"),
        (CLEAN.replace("0,10000", "O,10000"), "line 2: 'O' is not a whole age"),
        (CLEAN.replace("0,10000", ",10000"), "line 2 has no age"),
        (CLEAN.replace("0,10000", "NaN,10000"), "line 2: 'NaN' is not a whole age"),
        (CLEAN.replace("1,", "0.5,"), "line 3: '0.5' is not a whole age"),
        (CLEAN.replace("9000", ""), "line 3: column 'lx' has no figure at age 1"),
        (CLEAN.replace("2,", "1,"), "age 1 comes twice"),
        (CLEAN.replace("3,", "5,"), "line 5: the ages jump from 2 to 5"),
        (CLEAN.replace("7200", "9200"), "line 4: l at age 2 is 9200, more than"),
        ("age,qx\n0,0.1\n1-4,0.2\n", "abridged"),
        ("age,qx\n0,2.5\n1,3\n", "line 2: q at age 0 is 2.5, above 1.*1000 qx"),
        ("age,qx\n0,-0.1\n1,1\n", "below 0"),
        ("age,qx\n0,0,1\n1,0,2\n", "line 2 has 3 cells under 2 headings"),
        ("age lx\n0 10 000\n1 9 000\n", "line 2 has 3 cells under 2 headings"),
        ("age\tlx\n0\t10,000\n1\t9,000\n2\t1\n", "decimals or thousands"),
        (CLEAN + "years,factor\n4,0.01\n", "line 6 looks like the headings of another table"),
        ("age,mx\n0,0.1\n1,0.2\n", "central rate"),
        ("Death rates\nage,male,female\n0,0.1,0.1\n1,0.2,0.2\n", "central rate"),
        ("age,annuity\n0,10\n1,9\n", "lx, qx or px"),
        ("age,Lx,Tx\n0,95,150\n1,55,55\n", "lx, qx or px"),
        ("age,qx\n0,1e-9999\n", "limit of 100 places"),
        ("age,qx\n9998,0.1\n9999,0.1\n", "limit of 500"),
        ("<html><table>", "not XTbML"),
        (b"%PDF-1.4", "PDF"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b"\x00\x01\x02\x00\x00\x07abc", "not a text file"),
    ],
)
def test_refusals_name_the_file_the_place_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read(content)


def test_files_that_are_not_there(tmp_path):
    with pytest.raises(InputError, match="none.csv: No such file"):
        read_life_table(tmp_path / "none.csv")
    with pytest.raises(InputError, match=re.escape(tmp_path.name)):
        read_life_table(tmp_path)


def test_size_limits(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(20_000_001)
    with pytest.raises(InputError, match="limit of 20 MB"):
        read_life_table(tmp_path / "large.csv")
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "age", 1
    book.save(tmp_path / "wide.xlsx")
    with pytest.raises(InputError, match="limit of 10,000,000 cells"):
        read_life_table(tmp_path / "wide.xlsx")


def test_the_bundled_table():
    table = read_life_table("kersseboom")
    expected = [1, F("0.804"), F("0.362"), F("0.001"), 0]
    assert [table.l(age) for age in (0, 1, 50, 95, 96)] == expected
