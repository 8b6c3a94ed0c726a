"""A notebook, run in a real kernel."""

import nbformat
from nbclient import NotebookClient

CELLS = {
    "setup": "import sympy, symbolic_life as sl\nx, n = sympy.symbols('x n')",
    "quantity": "sl.annuity_due(x)",
    "derivation": "sl.Derivation(sl.pure_endowment(x, n)).by(sl.rules.definition)",
    "check": "sl.check('d = i/(2 + i)')",
    "grid": "basis = sl.Basis(sl.LifeTable([8, 4, 1]))\n"
    "sl.value_grid('curtate_expectation(x)', basis, over={'x': [0, 1]})",
    "error": "sl.read_life_table('nowhere.csv')",
}


def test_results_display_as_mathematics(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR"):
        monkeypatch.setenv(name, str(tmp_path))  # not the user's own kernels and settings
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, CELLS.values())])
    NotebookClient(notebook, kernel_name="python3", allow_errors=True).execute(cwd=str(tmp_path))
    outputs = {name: cell.outputs for name, cell in zip(CELLS, notebook.cells, strict=True)}

    assert outputs.pop("setup") == []
    (error,) = outputs.pop("error")
    assert error.ename == "InputError" and "nowhere.csv" in error.evalue
    shown = {name: only.data for name, (only,) in outputs.items()}  # no warning beside any
    assert r"\ddot{a}_{x}" in shown["quantity"]["text/latex"]
    assert r"v^{n}\,{}_{n}p_{x}" in shown["derivation"]["text/latex"]
    assert "<math" in shown["derivation"]["text/html"]
    assert "<math" in shown["check"]["text/html"] and "refuted" in shown["check"]["text/html"]
    for form in ("text/html", "text/plain"):
        assert "0.625" in shown["grid"][form] and "0.25" in shown["grid"][form]  # 5/8 and 1/4
    assert "<table" in shown["grid"]["text/html"]
