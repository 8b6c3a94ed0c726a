"""A sum that stops early may be false by less than any fixed number of digits."""

import pytest

import symbolic_life as sl

SULT = sl.Basis(sl.Makeham(A="0.00022", B="2.7e-6", c="1.124"), "5%")


@pytest.mark.parametrize(
    ("formula", "basis", "assume"),
    [
        ("sum(x^k/k!, k, 0, 100) = exp(x)", None, "0 < x < 1"),
        ("annuity_due(x) = sum(v^k*survival(x, k), k, 0, 200)", SULT, ""),
        ("annuity_due(x) = annuity_due(x, n=200)", SULT, ""),
    ],
)
def test_it_is_never_confirmed(formula, basis, assume):
    verdict = sl.check(formula, basis, assume=assume, repairs=False).verdict
    assert verdict in ("refuted", "undecided")
