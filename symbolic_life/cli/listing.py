from . import options as o


def list_everything(json: o.Json = False, output: o.Output = None) -> None:
    """List the bundled papers and derivations, the laws and the quantities."""
    from ..auditing.contents import contents
    from ..render.output import emit

    emit(contents(), json, output)
