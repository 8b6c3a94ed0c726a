"""The version, as the package, its metadata and the command line give it."""

from importlib.metadata import version

import symbolic_life as sl


def test_one_version_everywhere(cli):
    run = cli("--version")
    assert (run.code, run.out) == (0, f"symbolic-life {version('symbolic-life')}\n")
    assert sl.__version__ == version("symbolic-life")
