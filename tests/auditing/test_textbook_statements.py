"""Lifetimes, fractional ages, decrements, limits and inequalities, as courses state them."""

from pathlib import Path

import pytest

import symbolic_life as sl
from symbolic_life.reading.bases import read_basis

LINES = Path(__file__).with_name("textbook_statements.txt").read_text("utf-8").splitlines()[1:]


@pytest.mark.parametrize("line", LINES)
def test_verdict(line):
    text, *rest = line.split(" @ ")
    options = dict(option.split("=", 1) for option in rest)
    verdict, assume = options.pop("verdict", "proved"), options.pop("assume", "")
    define = {key[7:]: options.pop(key) for key in list(options) if key.startswith("define ")}
    basis = read_basis(options, sl.read_domain(assume))
    assert sl.check(text, basis, assume=assume, define=define, repairs=False).verdict == verdict


@pytest.mark.parametrize(
    "text", ["limit(exp(n)*survival(x, n), n, oo) = 0", "limit(n*survival(x, n), n, oo) = 0"]
)
def test_an_unspecified_survival_outweighs_nothing(text):
    assert sl.check(text, repairs=False).verdict != "proved"
