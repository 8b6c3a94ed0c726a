from typing import Annotated

import typer

from . import options as o


def derive(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A bundled derivation.")],
    json: o.Json = False,
    output: o.Output = None,
    fragment: o.Fragment = False,
) -> None:
    """Show a derivation, step by step."""
    from ..auditing.bundled import run_derivation
    from ..render.output import emit

    emit(run_derivation(name), json, output, fragment)
