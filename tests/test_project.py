"""The package as a whole: its layers, its start-up, and the commands that span it."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import symbolic_life as sl
from symbolic_life.auditing.audit import audit_papers, find_paper

ROOT = Path(__file__).parent.parent


def imports(path):
    """The imports that run when the module is loaded."""
    body = ast.parse(path.read_text(encoding="utf-8")).body
    return [node for node in body if isinstance(node, ast.Import | ast.ImportFrom)]


def test_the_bundled_papers_use_only_the_public_interface():
    for path in (ROOT / "derivations").rglob("*.py"):
        for node in imports(path):
            names = (
                [node.module or ""]
                if isinstance(node, ast.ImportFrom)
                else [a.name for a in node.names]
            )
            assert not any(name.startswith("symbolic_life.") for name in names), path
            assert getattr(node, "level", 0) <= 2, path


def test_no_text_can_reach_an_interpreter():
    forbidden = {"eval", "exec", "sympify", "parse_expr", "parse_latex", "lambdify"}
    for path in [*(ROOT / "symbolic_life").rglob("*.py"), *(ROOT / "derivations").rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call):
                assert getattr(node.func, "id", getattr(node.func, "attr", "")) not in forbidden, (
                    path
                )


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)


def test_help_loads_no_mathematics():
    loaded = python(
        "import sys; from symbolic_life.cli import app\n"
        "app(['--help'], standalone_mode=False); print(sorted(sys.modules))"
    ).stdout
    assert "audit" in loaded
    assert not any(f"'{name}'" in loaded for name in ("sympy", "mpmath", "flint", "matplotlib"))


def test_the_library_leaves_its_neighbours_as_it_found_them():
    state = "print(mpmath.mp.prec, flint.ctx.prec, sympy.latex(1/(1 + x)), sympy.sstr(x**2))\n"
    before, after = python(
        "import flint, mpmath, sympy; x = sympy.Symbol('i')\n"
        + state
        + "import symbolic_life as sl\n"
        "sl.value(sl.expectation(65), sl.Basis(sl.Gompertz(B=1e-5, c=1.1)), digits=60)\n"
        "sl.derive(sl.survival(x, 1), sl.Basis(sl.Gompertz())).latex()\n" + state
    ).stdout.splitlines()
    assert before == after


def test_list_names_papers_derivations_laws_and_quantities(cli):
    listed = cli("list", "--json").json
    names = {key: {entry["name"] for entry in listed[key]} for key in listed.keys() - {"format"}}
    assert names["papers"] == {
        "simon",
        "podtiaguine",
        "dumas",
        "euler",
        "gumbel",
        "thiele",
        "seitz",
        "halley",
        "de_moivre",
        "gompertz",
    }
    assert "simon.equivalent_age" in names["derivations"]
    assert "makeham" in names["laws"] and "annuity_due" in names["quantities"]


def test_a_bundled_derivation_as_json(cli):
    data = cli("derive", "simon.equivalent_age", "--json").json
    assert (data["format"], data["status"], data["closed_form"]) == (1, "proved", True)
    assert all({"rule", "latex", "status"} <= step.keys() for step in data["steps"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("audit", "simmon"), "did you mean simon?"),
        (("audit", "missing.toml"), "missing.toml: no such file"),
        (("derive", "simon.equivalent_ag"), "did you mean simon.equivalent_age?"),
        (("audit", "simon", "-o", "report.doc"), "report.doc"),
    ],
)
def test_bad_input_is_exit_2_with_one_message(cli, arguments, message):
    run = cli(*arguments)
    assert (run.code, run.out) == (2, "")
    assert message in run.err and "Traceback" not in run.err


@pytest.fixture
def paper(tmp_path):
    figures = (
        f'[[figure]]\nid = "{n}"\nprinted = "{n * n + (n == 7) * 5}"\nquantity = "{n}^2"\n'
        for n in range(14)
    )
    path = tmp_path / "squares.toml"
    path.write_text("format = 1\n" + "".join(figures))
    return path


def test_only_a_strict_audit_fails_on_a_finding(cli, paper):
    assert cli("audit", paper).code == 0
    assert cli("audit", paper, "--strict").code == 1


def test_sharing_the_work_changes_no_finding(paper):
    alone, shared = (audit_papers([find_paper(paper)], None, way)[0] for way in (False, True))
    assert alone.findings == shared.findings
    assert [finding.id for finding in shared.findings if not finding.agrees] == ["7"]


def test_the_public_names_are_those_promised():
    """A name may be added to the list, and never taken from it."""
    rules = [f"rules.{name}" for name in dir(sl.rules) if not name.startswith("_")]
    promised = (ROOT / "tests" / "public_names.txt").read_text().split()
    assert sorted([*dir(sl), *rules]) == sorted(promised)


def test_an_expression_may_begin_with_a_minus_sign(cli):
    assert cli("value", "-floor(2.5)", "--exact").out.strip() == "-2"
