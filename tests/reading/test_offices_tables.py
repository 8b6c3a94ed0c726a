"""Life tables laid out as statistical offices and old books lay them out, with made-up figures."""

import re
import shlex
import struct
from fractions import Fraction as F

import openpyxl
import pytest

import symbolic_life as sl
from symbolic_life import InputError, read_life_table
from symbolic_life.errors import EvaluationError

MEN = (F(1, 10), F(1, 5), F(1, 4), F(1, 2), F(3, 5), F(1))
WOMEN = (F(1, 20), F(1, 10), F(1, 5), F(1, 4), F(1, 2), F(1))
BOTH = (F(2, 25), F(3, 20), F(1, 5), F(2, 5), F(1, 2), F(1))
LIVES = (1000, 855, 798, 760, 732, 710)


def functions(rates, last=F(1, 2)):
    """q, l, d, L, T and e at each age, where `last` is the expectation at the last age."""
    l = [F(100_000)]
    for q in rates[:-1]:
        l.append(l[-1] * (1 - q))
    lived = [*((a + b) / 2 for a, b in zip(l, l[1:], strict=False)), l[-1] * last]
    return [
        [*map(float, (q, l[x], l[x] * q, lived[x], sum(lived[x:]), sum(lived[x:]) / l[x]))]
        for x, q in enumerate(rates)
    ]


def text_of(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def read(tmp_path):
    """Reads text, bytes, or a workbook given as the rows of each sheet."""
    path = tmp_path / "table.dat"

    def run(content, pick=None, close=None):
        if isinstance(content, dict):
            book = openpyxl.Workbook(write_only=True)
            for name, rows in content.items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append([None if cell == "" else cell for cell in row])
            book.save(path)
        elif content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_life_table(path, pick, close)

    return run


def rates(table):
    return tuple(map(table.q, table.ages))


def message(read, content, pick=None):
    with pytest.raises(InputError) as error:
        read(content, pick)
    return str(error.value)


def offered(read, content, pick=None):
    """The rates that each --pick of the message reads."""
    picks = re.findall(r"--pick ('[^']*'|[^\s']+)", message(read, content, pick))
    return {(each := shlex.split(text)[0]): rates(read(None, each)) for text in picks}


def expectation(table, age):
    return sl.exact_value(f"expectation({age})", sl.Basis(table))


def single(number):
    return struct.unpack("f", struct.pack("f", number))[0]


class TestSinglePrecision:
    RATES = [*map(single, (0.00557, 0.000379, 0.000234, 0.00018, 0.287, 1))]

    def rows(self, slip=1):
        rows, l = [["Age", "qx", "lx"]], 100000
        for x, q in enumerate(self.RATES):
            rows.append([f"{x}–{x + 1}", q, single(l * slip) if x == 3 else l])
            l = single(l - single(l * q))
        return rows

    @pytest.mark.parametrize("as_text", [False, True])
    def test_the_columns_agree_to_their_last_bit(self, read, as_text):
        table = read(text_of(self.rows()) if as_text else {"Table 1": self.rows()})
        assert [*map(float, rates(table))] == pytest.approx(self.RATES, rel=1e-14, abs=0)

    def test_a_millionth_is_still_a_disagreement(self, read):
        assert "at age 2" in message(read, text_of(self.rows(slip=1 + 1e-6)))


def flagged(*periods):
    names = ["Sterbewahrscheinlichkeit [q(x)]", "Überlebende [l(x)]", "Gestorbene [d(x)]"]
    names += ["Bis zum Alter x+1 durchlebte Jahre [L(x)]", "[T(x)]", "Lebenserwartung [e(x)]"]
    rows = [["Tabelle: 1"], ["Geschlecht, Vollendetes Alter", "", ""], ["", "Geschlecht"]]
    rows += [["", "männlich", *[""] * 11, "weiblich", *[""] * 11]]
    rows += [["", *(cell for name in names * 2 for cell in (name, ""))]]
    rows += [["", *(["Ziffer"] * 2 + ["Anzahl"] * 4 + ["Jahre"] * 6) * 2]]
    for period, left, right in periods:
        rows += [[period, *[""] * 24]]
        for x, (a, b) in enumerate(zip(functions(left), functions(right), strict=True)):
            cells = (cell for n in a + b for cell in (f"{n:.4f}".replace(".", ","), "e"))
            rows += [[f"{x} Jahr" + "e" * (x != 1), *cells]]
    return text_of([*rows, ["_____"], ['"q(x) = vom Alter x\nbis x+1"'], ["© Amt, 2025"]], ";")


def test_ages_without_a_heading_and_a_flag_after_each_figure(read):
    content = flagged(("2022/24", MEN, WOMEN))
    assert offered(read, content) == {"männlich": MEN, "weiblich": WOMEN}
    assert read(content, "2022/24,female").name == "table (weiblich)"


@pytest.mark.parametrize("title", ["**{}**", "Source: {}"])
def test_titles_that_look_like_footnotes(read, title):
    content = "".join(
        text_of([[title.format(name)], ["age", "qx"], *enumerate(map(float, own))])
        for name, own in (("North", MEN), ("South", WOMEN))
    )
    assert offered(read, content) == {"North": MEN, "South": WOMEN}


def test_row_numbers_are_not_taken_for_ages(read):
    assert "--pick age=HEADING" in message(read, ",year,Jaren,qx\n0,2020,60,0.5\n1,2020,61,1\n")


def test_a_mistyped_first_age_is_not_taken_for_a_heading(read):
    content = flagged(("2022/24", MEN, WOMEN)).replace("0 Jahre", "null Jahre")
    assert "line 8: 'null Jahre' is not a whole age" in message(read, content)


def test_a_last_age_in_words_is_not_dropped_in_silence(read):
    assert "line 4 have no age" in read("age,lx\n0,10\n1,5\ntwo years and upwards,2\n").notes[0]


def test_whole_numbers_saved_with_a_point(read):
    rows = [[x, "0.300000", f"{round(1000 * F(7, 10) ** x)}.0"] for x in range(12)]
    assert rates(read(text_of([["age", "qx", "lx"], *rows]))) == (F("0.3"),) * 12


def test_points_for_thousands_among_decrements_are_named(tmp_path):
    (path := tmp_path / "causes.csv").write_text("age;l;d_a;d_b\n60;1.000;100;200\n")
    with pytest.raises(InputError, match="'1.000' parts thousands"):
        sl.read_decrement_table(path)


def test_periods_stacked_under_such_headings(read):
    assert offered(read, flagged(("2021/23", MEN, WOMEN), ("2022/24", BOTH, MEN))) == {
        "2021/23,männlich": MEN,
        "2021/23,weiblich": WOMEN,
        "2022/24,männlich": BOTH,
        "2022/24,weiblich": MEN,
    }


def two_pages(last):
    def page(word, ages):
        rows = [["PAÍS: Tábua Completa de Mortalidade - Ambos os Sexos - 2017"], [*[""] * 6, word]]
        rows += [
            ["Idades", "Probabilidades de Morte", "Óbitos", "l ( X )", "L (X, N)", "T(X)", "Vida"]
        ]
        rows += [["Exatas", "entre Duas Idades Exatas", "D (X, N)"]]
        rows += [["(X)", "Q (X, N)   (Por Mil)", "", "", "", "", "E(X)"]]
        for x in ages:
            q, l, d, *rest = functions(MEN, last)[x]
            rows += [[x if x < 5 else "5 ou mais", 1000 * q, d, l, *rest]]
        return [*rows, ["Notas:"], ["N = 1"], ["l(X) = Número de sobreviventes à idade exata X."]]

    return {"TVC": page("(Continua)", range(3)) + page("(Conclusão)", range(3, 6))}


def test_one_table_on_two_pages_with_notes_between(read):
    assert rates(read(two_pages(F(1, 2)))) == MEN


class TestPrintedExpectations:
    @pytest.mark.parametrize("last", ["0.8", "1", "2.5", "9.56"])
    def test_an_open_group_lives_as_long_as_the_file_says(self, read, last):
        table = read(two_pages(F(last) + F(1, 1000)))
        printed = [row[-1] for row in functions(MEN, F(last) + F(1, 1000))]
        assert rates(table)[:5] == MEN[:5] and "spread evenly" in table.notes[-1]
        assert [float(expectation(table, x)) for x in range(6)] == pytest.approx(printed, abs=1e-12)

    def test_the_user_may_decline_that(self, read):
        assert rates(read(two_pages(F("9.56")), close="last")) == MEN
        with pytest.raises(EvaluationError, match="reaches past age 5"):
            read(None, close="open").l(6)

    def test_a_group_that_hardly_anyone_reaches_is_one_age(self, read):
        content = "age,lx,ex\n0,100000,1.00\n1,50000,0.50\n2,10,1.30\n3+,4,1.50\n"
        assert read(content).end_age == 4
        assert expectation(read(content, close="expectation"), 3) == F("1.5")

    def sexes(self, lacking=0):
        pairs = zip(functions(MEN, F(2)), functions(WOMEN, F("3.25")), strict=True)
        rows = [
            [x, min(m[0], 0.7), min(w[0], 0.6), f"{m[5] - lacking:.2f}", f"{w[5] - lacking:.2f}"]
            for x, (m, w) in enumerate(pairs)
        ]
        return text_of([["age", "qx male", "qx female", "ex male", "ex female"], *rows])

    @pytest.mark.parametrize("lacking", [0, 0.5], ids=["complete", "curtate"])
    def test_a_last_rate_stands_and_each_sex_finds_its_column(self, read, lacking):
        for pick, q, e in (("male", "0.7", 2), ("female", "0.6", F("3.25"))):
            assert not read(self.sexes(lacking), pick).is_closed
            table = read(None, pick, "expectation")
            assert (table.q(5), expectation(table, 5)) == (F(q), e)

    def test_a_column_that_is_not_the_table_s_is_not_used(self, read):
        with pytest.raises(InputError, match="needs an expectation of life at the last age"):
            read(self.sexes(lacking=-3), "male", "expectation")

    def test_expectations_that_are_not_the_complete_ones_are_noted(self, read):
        assert not any("expectations" in note for note in read(self.sexes(), "male").notes)
        assert "half a year below" in read(self.sexes(lacking=0.5), "male").notes[-2]
        assert "do not follow from this table" in read(self.sexes(lacking=-3), "male").notes[-2]

    def test_an_end_that_the_file_contradicts_is_noted(self, read):
        rows = [[x, row[1], row[5]] for x, row in enumerate(functions(MEN, F("2.25")))]
        table = read(text_of([["age", "lx", "ex"], *rows]))
        assert rates(table) == MEN and "--close expectation" in table.notes[-1]


def year_sheet(tables, age="Genaues Alter (am Geburtstag)"):
    def over(*cells):
        return ["", *cells * len(tables)]

    rows = [["Sterbetafel"], [], [age, *(c for name in tables for c in (name, *[""] * 5)), age]]
    rows += [
        over("Sterbe-\nwahr-\nschein-lichkeit", "Über-lebende", "Tote", "Bevölkerung", "", "Rest")
    ]
    rows += [over("", "", "", "im Intervall", "ab dem\nAlter x", "")]
    rows += [["x", *over("qx", "lx", "dx", "Lx", "Tx", "ex")[1:], "x"], []]
    columns = [functions(own) for own in tables.values()]
    return rows + [[x, *(n for own in columns for n in own[x]), x] for x in range(6)]


class TestNamesOverTheHeadings:
    YEARS = {
        "2001": year_sheet({"Männliches Geschlecht": WOMEN, "Weibliches Geschlecht": BOTH}),
        "2002": year_sheet({"Männer": MEN, "Frauen": WOMEN, "Männer und Frauen": BOTH}),
    }

    def test_a_sheet_for_each_year_and_the_sexes_three_rows_up(self, read):
        assert offered(read, self.YEARS) == {
            "2001,Männliches": WOMEN,
            "2001,Weibliches": BOTH,
            "2002,Männer": MEN,
            "2002,Frauen": WOMEN,
            "2002,Männer,und,Frauen": BOTH,
        }
        assert [rates(read(None, pick)) for pick in ("2001,male", "2002,f")] == [WOMEN, WOMEN]
        assert "'2002' fits 3" in message(read, None, "2002")

    @pytest.mark.parametrize("age", ["Alter", ""])
    def test_whatever_stands_over_the_ages(self, read, age):
        sheet = year_sheet({"Männer": MEN, "Frauen": WOMEN}, age)
        assert offered(read, {"2002": sheet}) == {"Männer": MEN, "Frauen": WOMEN}

    def test_a_table_of_both_sexes_is_not_that_of_one(self, read):
        content = {"2002": year_sheet({"Frauen": WOMEN, "Männer und Frauen": BOTH})}
        assert "fits none" in message(read, content, "male")

    def test_units_under_the_symbols_and_the_place_in_the_title(self, read):
        def sheet(place, left, right):
            rows = [[f"Life tables, {place}"], ["", "Males", "", "", "Females"]]
            rows += [["", *["lx", "qx", "Lx"] * 2], ["Age", *["no.", "rate", ""] * 2]]
            pairs = enumerate(zip(functions(left), functions(right), strict=True))
            return rows + [[x, a[1], a[0], a[3], b[1], b[0], b[3]] for x, (a, b) in pairs]

        content = {"1.1": sheet("North", MEN, WOMEN), "1.2": sheet("South", BOTH, MEN)}
        assert [*offered(read, content).items()][1:3] == [
            ("1.1,Females", WOMEN),
            ("1.2,Males", BOTH),
        ]
        assert re.search(r"1.2,Females .*Life tables, South", message(read, None))
        assert rates(read(None, "South,male")) == BOTH

    def test_each_sex_with_ages_of_its_own_and_scratch_work_beside(self, read):
        rows = [["Males", "", "Females"], ["", "Chance of dying", "", "Chance of dying"]]
        rows += [["age", "qx", "age", "qx", "age", "scratch"]]
        rows += [[x, float(MEN[x]), x, float(WOMEN[x]), x + 1, 0.5] for x in range(6)]
        assert offered(read, {"s": rows}) == {"Males": MEN, "Females": WOMEN}

    def test_a_name_beside_the_heading_for_age(self, read):
        rows = [["Age", "North", "Age", "South"], ["x", "qx", "x", "qx"]]
        rows += [[x, float(MEN[x]), x, float(WOMEN[x])] for x in range(6)]
        assert offered(read, text_of(rows)) == {"North": MEN, "South": WOMEN}

    def test_a_column_that_is_not_understood_is_no_further_table(self, read):
        rows = [
            ["", "Ensemble", "", "Hommes"],
            ["", *["Quotient pour 100 000", "Restants"] * 2],
            ["Âge"],
        ]
        pairs = enumerate(zip(functions(BOTH), functions(MEN), strict=True))
        rows += [[x, round(a[0] * 1e5), a[1], round(b[0] * 1e5), b[1]] for x, (a, b) in pairs]
        assert offered(read, {"s": rows}) == {"Ensemble": BOTH, "Hommes": MEN}

    def test_another_script(self, read):
        rows = [["각세별", 2012, 2012], ["각세별", "사망확률(남자)", "사망확률(여자)"]]
        rows += [[f"{x}세" + "이상" * (x == 5), float(MEN[x]), float(WOMEN[x])] for x in range(6)]
        assert rates(read(text_of(rows), "female")) == WOMEN


def test_footnotes_with_figures_after_the_last_age(read):
    rows = [["Exacte leeftijd (X)", "Sterfterisico (QX)", "Overlevenden (Lx)"]]
    rows += [[x, *row[:2]] for x, row in enumerate(functions(MEN))]
    table = read(text_of([*rows, ["P1", 609, "Bevolking met leeftijd nul jaar"]]))
    assert rates(table) == MEN and "line 8 have no age" in table.notes[0]


def test_no_sheet_is_passed_over_for_want_of_a_heading_for_age(read):
    sheets = {"A": ("age", MEN), "B": ("", WOMEN)}
    content = {k: [[h, "qx"], *enumerate(map(float, own))] for k, (h, own) in sheets.items()}
    assert offered(read, content) == {"A": MEN, "B": WOMEN}


FOLDED = "1,1000,4,760\n2,855,5,732\n3,798,6,710\n"
PANELS = {
    "persons": "Age,Persons,Age,Persons\n" + FOLDED,
    "a title with a comma": "Breslau, 1693\nAge,Persons,Age,Persons\n" + FOLDED,
    "a key and its value": "Source:,a book\nAge,Living,Age,Living\n" + FOLDED,
    "spans of ages": "Ages 1-3,,Ages 4-6,\nAge,lx,Age,lx\n" + FOLDED,
    "continued": "Table I,,(continued),\nAge,lx,Age,lx\n" + FOLDED,
    "stops and capitals": "Age,Persons.,AGE.,persons\n" + FOLDED,
    "a data frame": "Age,lx,Age.1,lx.1,Age.2,lx.2\n1,1000,3,798,5,732\n2,855,4,760,6,710\n",
    "headed once": "Age,lx,,\n" + FOLDED,
    "not headed": FOLDED,
    "a footnote between": "Age,lx\n1,1000\n2,855\n3,798\nSource: a book\n"
    "Age,lx\n4,760\n5,732\n6,710\n",
    "remarks": "Age,Persons,Age,Persons,Remarks\n" + FOLDED.replace("\n", ",seen\n"),
    "thousands": "Age;Persons;Age;Persons\n" + FOLDED.replace(",", ";").replace("1000", "1.000"),
    "a short last panel": "Age,Persons,,Age,Persons,,Age,Persons\n1,1000,,4,760,,6,710\n"
    "2,855,,5,732\n3,798\n",
    "aligned": "Age  Persons   Age  Persons\n  1     1000     5      732\n"
    "  2      855     6      710\n  3      798\n  4      760\n",
    "in two tiers": "| Age | Persons | Age | Persons |\n|--|--|--|--|\n| Curt. | | Curt. | |\n"
    "| 1 | 1000 | 3 | 798 |\n| 2 | 855 | 4 | 760 |\n| Age | Persons | Age | Persons |\n"
    "| 5 | 732 | 6 | 710 |\n",
    "across": "Age,Persons,Age,Persons\n1,1000,2,855\n3,798,4,760\n5,732,6,710\n",
    "downwards": "Age,lx,Age,lx\n6,710,3,798\n5,732,2,855\n4,760,1,1000\n",
    "from the right": "Age,lx,Age,lx\n4,760,1,1000\n5,732,2,855\n6,710,3,798\n",
    "from the right, ending short": "Age,lx,Age,lx\n5,732,1,1000\n6,710,2,855\n,,3,798\n,,4,760\n",
    "a row repeated": "Age,Persons,Age,Persons\n1,1000,4,760\n2,855,5,732\n3,798,6,710\n4,760,,\n",
    "age last": "Persons,Age,Persons,Age\n1000,1,760,4\n855,2,732,5\n798,3,710,6\n",
}


class TestPanels:
    @pytest.mark.parametrize("layout", PANELS)
    def test_a_folded_table_is_read_whole(self, read, layout):
        table = read(PANELS[layout])
        assert (table.first_age, table.column) == (1, (*LIVES, 0))

    def test_two_tables_from_the_right_are_not_spliced(self, read):
        text = "Males,,,,Females,,,\nAge,lx,Age,lx,Age,lx,Age,lx\n"
        text += "2,50,0,100,2,60,0,100\n3,10,1,80,3,20,1,90\n"
        assert read(text, pick="males").column == (100, 80, 50, 10, 0)
        assert read(text, pick="females").column == (100, 90, 60, 20, 0)
        assert read(text.replace("2,50,0,", "n/a,50,0,"), "females").column[:2] == (100, 90)

    def test_rates_that_fall_throughout_the_first_panel(self, read):
        table = read("Age,Males,Age,Males\n0,0.3,2,0.2\n1,0.1,3,1\n")
        assert rates(table) == (F("0.3"), F("0.1"), F("0.2"), 1)

    @pytest.mark.parametrize(
        "rows",
        ["1,1000,1,1238\n2,800,2,619\n", "1,1000,3,1000\n2,800,4,500\n"],
        ids=["ages", "radix"],
    )
    def test_what_starts_again_is_another_table(self, read, rows):
        found = offered(read, "Age,Persons,Age,Persons\n" + rows)
        assert found == {"number=1": (F(1, 5), 1), "number=2": (F(1, 2), 1)}

    def test_two_folded_tables_under_their_names(self, read):
        rows = [["Men", "", "", "", "Women"], ["age", "qx"] * 4]
        rows += [
            [c for own in (MEN, WOMEN) for y in (x, x + 3) for c in (y, float(own[y]))]
            for x in range(3)
        ]
        assert offered(read, text_of(rows)) == {"Men": MEN, "Women": WOMEN}

    def test_tables_side_by_side_keep_their_places_on_the_next_page(self, read):
        rows = [[x, float(MEN[x]), x, float(WOMEN[x])] for x in range(6)]
        content = text_of([["age", "qx"] * 2, *rows[:3], ["age", "qx"] * 2, *rows[3:]])
        assert offered(read, content) == {"number=1": MEN, "number=2": WOMEN}

    def test_a_page_goes_on_from_the_table_that_its_title_names(self, read):
        def page(title, own, ages):
            return text_of([[title], ["age", "qx"], *([x, float(own[x])] for x in ages)])

        content = page("Men", MEN, range(3)) + page("Women", WOMEN, range(3))
        content += page("Men (continued)", MEN, range(3, 6)) + page("Women", WOMEN, range(3, 6))
        assert offered(read, content) == {"Men": MEN, "Women": WOMEN}

    @pytest.mark.parametrize(
        "content, cause",
        [
            ("Age,lx,Age,Number\n" + FOLDED, "go on from 4 in line 2, but under other headings"),
            ("Age,lx,Years,Number\n" + FOLDED, "go on from 4 in line 2, but under other headings"),
            ("Age,Persons,Age,Persons\n" + FOLDED.replace("760", "860"), "l at age 4 is 860"),
            ("x,qx,x,qx,x,qx\n0,.1,0,.2,2,.5\n1,.2,1,.3,3,1\n", "nothing says of which table"),
        ],
    )
    def test_a_part_is_never_taken_for_the_whole(self, read, content, cause):
        assert cause in message(read, content)


class TestEveryOfferedPickWorks:
    TWO = "sex,age,lx,qx\nM,0,1000,0.150\nM,1,900,1\nF,0,1000,0.2\nF,1,800,1\n"

    def test_columns_that_disagree(self, read):
        men = {"M,lx": (F("0.1"), 1), "M,qx": (F("0.15"), 1)}
        assert offered(read, self.TWO) == {**men, "F": (F("0.2"), 1)}
        assert offered(read, self.TWO, "M") == men

    def test_where_qx_is_also_the_name_of_a_table(self, read):
        content = "x,lx,qx,ly,qy\n0,1000,0.150,1000,0.2\n1,900,1,800,1\n"
        assert offered(read, content, "qx") == {"qx,l": (F("0.1"), 1), "qx,q": (F("0.15"), 1)}

    def test_columns_that_were_pointed_out(self, read):
        content = self.TWO.replace("age,lx,qx", 'Jaren,n,"Kans (x, 1)"')
        found = offered(read, content, "age=Jaren,qx=Kans (x, 1)")
        assert [*found.values()] == [(F("0.15"), 1), (F("0.2"), 1)]

    def test_select_tables_that_leave_their_rows_unsaid(self, read):
        rows = [["Age", "Duration 0", "Durations 1+"], [60, 0.1, 0.2], [61, 0.3, 0.5], [62, 0.4, 1]]
        found = offered(read, {"A": rows, "B": rows})
        assert [*found] == ["A,issue", "A,attained", "B,issue", "B,attained"]
        assert [*offered(read, None, "B")] == ["B,issue", "B,attained"]

    def test_a_table_that_cannot_be_read_is_not_offered(self, read):
        content = "age,qx male,qx female\n0,0.1,0.2\n1,1,7\n"
        assert offered(read, content) == {"male": (F("0.1"), 1)}
        assert "cannot be read: female: line 3: q at age 1 is 7" in message(read, None)

    def test_no_pick_is_offered_that_fits_more_than_it_reads(self, read):
        rows = [["age", "qx", "qx female"], [0, 0.1, 0.2], [1, 1, 1]]
        found = offered(read, {"2001": rows, "2002": rows})
        assert [*found] == ["number=1", "2001,female", "number=3", "2002,female"]
        assert "fits other tables too" in read(None, "2001").notes[1]


class TestAGuessedEncodingIsNoted:
    def test_without_a_byte_order_mark(self, read):
        assert "read as UTF-16-LE" in read("age,qx\n0,1\n".encode("utf-16-le")).notes[0]

    def test_with_an_error(self, read):
        content = "Alter;Männer;Frauen\n0;0,1;0,2\n1;1;1\n".encode("cp1252")
        assert message(read, content).endswith("it is read as Windows-1252.")

    @pytest.mark.parametrize("letter", ["q", "q'"])
    def test_for_decrements(self, cli, tmp_path, letter):
        path = tmp_path / "causes.csv"
        path.write_bytes(f"Âge;{letter}(1);{letter}(2)\n60;0,1;0\n61;0,5;0,5\n".encode("cp1252"))
        run = cli("value", "survival(60, 1)", "--decrement", path, "--exact")
        assert run.out.startswith("9/10") and run.out.count("read as Windows-1252") == 1

    def test_for_papers_documents_and_comparisons(self, tmp_path):
        paper = 'format = 1\ntitle = "Carrés"\n[[table]]\nid = "I"\nfile = "t.csv"\nkeys = ["n"]\n'
        files = {"paper.toml": paper + 'columns.s = "n^2"', "t.csv": "Carrés\nn,s\n2,4\n"}
        for name, text in {**files, "n.md": "Intérêt: $d = i v$"}.items():
            (tmp_path / name).write_bytes(text.encode("cp1252"))
        notes = [
            n for name in ("paper.toml", "n.md") for n in sl.audit(tmp_path / name).paper.notes
        ]
        notes += sl.compare(tmp_path / "t.csv", keys="n", columns={"s": "n^2"}).notes
        assert [note.split(":")[0] for note in notes] == ["paper.toml", "t.csv", "n.md", "t.csv"]
        assert all("Windows-1252" in note for note in notes)


def test_a_named_table_is_offered_its_pick_after_the_file(cli, tmp_path):
    (path := tmp_path / "two.csv").write_text("age,qx,qy\n0,0.1,0.25\n1,1,1\n")
    asked = ("value", "survival(life(0, wife), 1)", "--exact", "--mortality")
    offer = re.findall(r"  (\S+#\S+)", cli(*asked, f"wife={path}").err)[1]
    assert cli(*asked, f"wife={offer}").out.startswith("3/4")
