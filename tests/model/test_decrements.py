"""Several causes, from laws and from files."""

from fractions import Fraction

import mpmath
import pytest

import symbolic_life as sl

RATES = "age,q(death),q(ill health),q(age-retirement)\n60,0.1,0.2,0.1\n61,0.2,0.3,0.1\n"
SAME_TABLE = [
    RATES,
    "age,q(1),q(2),q(3),remark\n60,0.1,0.2,0.1,checked\n61,0.2,0.3,0.1,\n",
    "Age;q_1;q_2;q_3;q(tau)\r\n60;0,1;0,2;0,1;0,4\r\n61;0,2;0,3;0,1;0,6\r\n",
    "x\tl\td_death\td_lapse\td_old\n60\t1000\t100\t200\t100\n61\t600\t120\t180\t60\n62\t240\n",
    "x,l_x,d_x,w_x,r_x,salary\n60,1000,100,200,100,3.5\n61,600,120,180,60,3.6\n",
]


def basis_from(tmp_path, text, encoding="utf-8"):
    (tmp_path / "table.csv").write_bytes(text.encode(encoding))
    return sl.Basis(sl.read_decrement_table(tmp_path / "table.csv"), 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", SAME_TABLE)
def test_a_table_as_people_head_it(tmp_path, text, encoding):
    basis = basis_from(tmp_path, text, encoding)
    assert sl.exact_value("survival(60, 2)", basis) == Fraction(24, 100)
    assert sl.exact_value("death(60, 2, cause=2)", basis) == Fraction(38, 100)


@pytest.mark.parametrize(
    "text, message",
    [
        ("age,q_death,q_lapse,retirement\n60,0.1,0.1,0.2\n", "'retirement' is not understood"),
        ("age,q'(1),q(2)\n0,0.1,0.2\n", "one kind"),
        ("age,l,d_death,gone\n60,100000,1000,50\n61,98950,2000,40\n", "another cause"),
        ("age,q(1),q(2)\n0,n/a,0.6\n", "line 2: 'n/a' is no number"),
        ("age,q(1),q(2)\n0,0.7,0.6\n", "outside 0 to 1"),
    ],
)
def test_no_cause_is_lost(tmp_path, text, message):
    with pytest.raises(sl.InputError, match=message):
        basis_from(tmp_path, text)


def test_a_number_never_means_a_cause_of_another_number(tmp_path):
    basis = basis_from(tmp_path, "age,q(1),q(3)\n0,0.1,0.2\n")
    with pytest.raises(sl.InputError, match="no cause '2'"):
        sl.value("death(0, 1, cause=2)", basis)


def test_the_two_usual_conversions(tmp_path):
    together = basis_from(tmp_path, "age,q(1),q(2)\n0,0.1,0.2\n1,0.1,0.2\n")
    alone = basis_from(tmp_path, "age,q'(1),q'(2)\n0,0.1,0.2\n1,0.1,0.2\n2,0.5,1\n")
    assert abs(sl.value("death(alone(0, cause=1), 1)", together) - (1 - 0.7 ** (1 / 3))) < 1e-14
    assert abs(sl.value("death(0, 1, cause=1)", alone) - 0.1 * (1 - 0.2 / 2)) < 1e-14


def test_a_benefit_by_cause_under_laws(cli):
    laws = ("--decrement", "death=gompertz(B=0.0003, c=1.07)", "--decrement", "accident=mu=0.002")
    run = cli("value", "insurance_continuous(40, n=20, cause=accident)", *laws, "--delta", "0.05")

    def lasting(t):
        return mpmath.exp(-0.052 * t - 0.0003 * 1.07**40 * (1.07**t - 1) / mpmath.log(1.07))

    assert abs(float(run.out) - 0.002 * mpmath.quad(lasting, [0, 20])) < 1e-14


@pytest.mark.parametrize("engine", ["arb", "mpmath"])
def test_deaths_at_one_instant_are_not_left_out(engine):
    table = sl.LifeTable([100, 90, 60, 20, 0], fractional="constant")
    basis = sl.Basis(decrements={"1": table, "2": sl.ConstantForce(mu="0.1")})
    with pytest.raises(sl.EvaluationError, match="no finite force"):
        sl.value("death(0, 5, cause=1)", basis, engine=engine)
