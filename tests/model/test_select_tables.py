"""Select and ultimate tables and the Society of Actuaries' formats, from the file to a value."""

import pickle
from fractions import Fraction as F
from math import prod

import pytest

import symbolic_life as sl
from symbolic_life import EvaluationError, InputError, LifeTable, read_life_table

SELECT = {60: ["0.01", "0.03"], 61: ["0.02", "0.05"], 62: ["0.04", "0.07"]}
ULTIMATE = {62: "0.1", 63: "0.2", 64: "0.5", 65: "1"}


def axis(name):
    return f'<AxisDef id="{name}"><AxisName>{name}</AxisName></AxisDef>'


def cells(values):
    return "<Axis>" + "".join(f'<Y t="{t}">{y}</Y>' for t, y in values.items()) + "</Axis>"


def part(values, description="", second="Duration", first=1, scaling=0):
    axes, body = axis("Age"), cells(values)
    if isinstance(next(iter(values.values())), list):
        axes += axis(second)
        body = "".join(
            f'<Axis t="{age}">{cells(dict(enumerate(row, first)))}</Axis>'
            for age, row in values.items()
        )
    about = f"<ScalingFactor>{scaling}</ScalingFactor><TableDescription>{description}"
    return (
        f"<Table><MetaData>{about}</TableDescription>{axes}</MetaData>"
        f"<Values>{body}</Values></Table>"
    )


def xtbml(*parts, content="Insured Lives Mortality", name="Made up"):
    return (
        '\ufeff<?xml version="1.0" encoding="utf-8"?><XTbML><ContentClassification>'
        f"<ContentType>{content}</ContentType><TableName>{name}</TableName>"
        f"</ContentClassification>{''.join(parts)}</XTbML>"
    )


EXPORT = """Table Name:,"Made up – Male, ANB",
Content Type:,Insured Lives Mortality,
Comments:,"Two
lines",

Table # ,1,
Scaling Factor:,0,
"Row, Column (if applicable)->id:",Age,Duration

Row\\Column,1,2
60,0.01,0.03
61,0.02,0.05
62,0.04,0.07

Table # ,2,
"Row, Column (if applicable)->id:",Age,

Row\\Column,1,
62,0.1,
63,0.2,
64,0.5,
65,1,
"""
BY_AGE_REACHED = "60,0.01,,\n61,0.02,0.03,\n62,0.04,0.05,0.1\n63,,0.07,0.2\n64,,,0.5\n65,,,1\n"
BY_ISSUE = "60,0.01,0.03,0.1,62\n61,0.02,0.05,0.2,63\n62,0.04,0.07,0.5,64\n63,,,1,65\n"
ATTAINED = {60: ["0.01", ""], 61: ["0.02", "0.03"], 62: ["0.04", "0.05"], 63: ["", "0.07"]}
LAYOUTS = {
    "XTbML": (xtbml(part(SELECT), part(ULTIMATE)), None),
    "durations from 0": (xtbml(part(SELECT, first=0), part(ULTIMATE)), None),
    "a row that starts late": (xtbml(part({59: ["", "0.02"], **SELECT}), part(ULTIMATE)), None),
    "XTbML by age reached": (xtbml(part(ATTAINED, "values of q[x-t]+t"), part(ULTIMATE)), None),
    "said to be by age reached": (xtbml(part(ATTAINED), part(ULTIMATE)), "attained"),
    "export": (EXPORT.encode("cp1252"), None),
    "textbook": ("x,q[x],q[x]+1,qx+2,x+2\n" + BY_ISSUE, None),
    "by age reached": ("x,q[x],q[x-1]+1,qx\n" + BY_AGE_REACHED, None),
    "issue age": ("Iss. Age,1,2,Ult.,Att. Age\n" + BY_ISSUE, None),
    "durations": ("Age x,Duration 0,Duration 1,Durations 2+\n" + BY_AGE_REACHED, "attained"),
    "durations by issue": ("Age,0,1,2+,\n" + BY_ISSUE, "issue"),
}


@pytest.fixture
def read(tmp_path):
    def run(content, pick=None, close=None):
        path = tmp_path / "table.xml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_life_table(path, pick, close)

    return run


def rates(table):
    return {age: table.q(age) for age in table.ages}


def fractions(column):
    return {age: F(q) for age, q in column.items()}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_table(read, layout):
    table = read(*LAYOUTS[layout])
    assert dict(table.select) == {age: tuple(map(F, row)) for age, row in SELECT.items()}
    assert rates(table) == fractions(ULTIMATE)
    assert any("just selected" in note for note in table.notes)


def test_select_survivors(read):
    table = read("x,l[x],l[x]+1,lx+2\n60,100,99,90\n61,88,85,60\n62,,,10\n")
    assert table.selected_at(61).column == (88, 85, 60, 10, 0)


def test_rows_of_unknown_meaning_are_not_guessed(read):
    with pytest.raises(InputError, match="--pick issue .* --pick attained"):
        read(LAYOUTS["durations"][0])
    with pytest.raises(InputError, match="a row for each duration"):
        read("age,duration,qx\n60,1,.1\n60,2,.2\n61,1,.2\n61,2,.3\n", "duration=1")


def value(expression, table):
    return float(sl.value(expression, sl.Basis(table, "25%")))


def close_to(expected):
    return pytest.approx(float(expected), rel=1e-13)


@pytest.mark.parametrize("age", SELECT)
def test_values_follow_the_select_rates_and_then_the_ultimate(read, age):
    table, v = read(LAYOUTS["XTbML"][0]), F(4, 5)
    q = [*map(F, SELECT[age]), *(F(ULTIMATE[x]) for x in range(age + 2, 66))]

    def annuity(q):
        return sum(v**k * prod(1 - rate for rate in q[:k]) for k in range(len(q)))

    insurance = sum(v ** (k + 1) * prod(1 - r for r in q[:k]) * q[k] for k in range(len(q)))
    assert value(sl.annuity_due(age), table) == close_to(annuity(q))
    assert value(sl.insurance(age), table) == close_to(insurance)
    assert value(sl.survival(age, "1.5"), table) == close_to((1 - q[0]) * (1 - q[1] / 2))
    assert value(sl.annuity_due(age, defer=1), table) == close_to(annuity(q) - 1)
    # A year on, the life is [x]+1, and not a life selected at x + 1.
    assert value(sl.reserve(age, 1), table) == close_to(1 - annuity(q[1:]) / annuity(q))


def test_the_ultimate_rates_alone(read):
    content = LAYOUTS["XTbML"][0]
    with pytest.raises(EvaluationError, match="only at 60 to 62; --pick ultimate"):
        value(sl.annuity_due(64), read(content))
    assert value(sl.annuity_due(64), read(content, "ultimate")) == close_to(F(7, 5))


def test_select_rates_that_outlast_the_table_need_a_closing_rule():
    table = LifeTable.from_q({61: "0.5", 62: 1}, select={60: ["0.1"], 62: ["0.2", "0.5"]})
    assert value(sl.curtate_expectation(60), table) == close_to(F("1.35"))
    for quantity in (sl.curtate_expectation(62), sl.annuity_due(62), sl.insurance(62)):
        with pytest.raises(EvaluationError, match="--close"):
            value(quantity, table)
    assert value(sl.curtate_expectation(62), table.close("next")) == close_to(F("1.2"))
    assert pickle.loads(pickle.dumps(table)) == table


def test_ultimate_rates_listed_by_issue_age(read):
    def q(age):
        return str(3 ** (age - 60) / 10**5)

    select = {x: ["0.000001", "0.000002", q(x + 2)] for x in range(60, 66)}
    table = read(xtbml(part(select), part({x: q(x + 3) for x in select})))
    assert rates(table) == {x: F(q(x)) for x in range(63, 69)}
    assert any("age x + 3" in note for note in table.notes)


def test_one_year_of_selection_in_a_table_of_its_own(read):
    table = read(xtbml(part({61: "0.05"}, "Select Age: 61"), part(ULTIMATE, "Ultimate Age: 62")))
    assert rates(table.selected_at(61)) == {61: F("0.05"), **fractions(ULTIMATE)}


def test_plain_tables(read):
    assert rates(read(xtbml(part(ULTIMATE)))) == fractions(ULTIMATE)
    assert read(xtbml(part({1: "1000", 2: "855", 3: "20"}))).column == (1000, 855, 20, 0)
    padded = read(xtbml(part({1: "0.5", 2: "0.99999", 3: "0", 4: "0"})))
    assert rates(padded) == {1: F("0.5"), 2: F("0.99999")} and "padding" in padded.notes[1]


def test_several_tables(read):
    content = xtbml(part({1: "0.1"}, "RP Rates-Employee"), part({1: "0.2"}, "RP Rates-Retiree"))
    with pytest.raises(InputError, match="--pick Rates-Employee .*\n.*--pick Rates-Retiree"):
        read(content)
    assert read(content, "retiree").q(1) == F("0.2")
    by_year = xtbml(part(SELECT, second="Year", first=1999))
    assert rates(read(by_year, "2000")) == {age: F(row[1]) for age, row in SELECT.items()}


@pytest.mark.parametrize(
    "content, message",
    [
        (xtbml(part(ULTIMATE), content="Projection Scale"), "not a mortality table.*Projection"),
        (xtbml(part(ULTIMATE), name="Adjustment Factors"), "not a mortality table.*Factors"),
        (xtbml(part({0: ".1", 1: ".1"}), part({5: ".1", 10: ".2", 15: "1"})), "abridged"),
        (xtbml(part(SELECT)), "no ultimate table"),
        (xtbml(part(SELECT), part({64: "1"})), "selected at 60 stop at age 61"),
        (xtbml(part(ULTIMATE, scaling=3)), "scaling factor"),
        (xtbml(part({1: "0.1", 2: "x"})), "table 1: 'x' .* is not a number"),
        (xtbml(part(ULTIMATE))[:-20], "the XML is damaged"),
        (xtbml(), "no values"),
        ('<!DOCTYPE a [<!ENTITY b "b"><!ENTITY c "&b;&b;">]><XTbML>&c;</XTbML>', "entities"),
    ],
    ids=range(10),
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=f"table.xml: .*{message}"):
        read(content)


def test_the_command_line_shows_what_the_reader_decided(cli, tmp_path):
    (tmp_path / "t.csv").write_text("Alter;qx;qy\n98;0,2;0,1\n99;0,6;0,5\n")
    command = ("value", "curtate_expectation(98)", "--life-table", tmp_path / "t.csv")
    assert "--pick qy" in cli(*command).err
    run = cli(*command, "--pick", "qy")
    assert run.code == 2 and "--close" in run.err
    run = cli(*command, "--pick", "qy", "--close", "next")
    assert "1.35" in run.out and "closed at age 100" in " ".join((run.out + run.err).split())
