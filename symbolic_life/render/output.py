"""The one door through which a command's result leaves: the terminal, JSON, or a file."""

import json
import os
import tempfile
from pathlib import Path
from typing import Any

from ..calculus.derivation import Derivation
from ..errors import InputError
from .data import audit_data, derivation_data


def as_data(result: Any) -> dict[str, Any]:
    if isinstance(result, Derivation):
        return derivation_data(result)
    return audit_data(result) if isinstance(result, list) else result.as_data()


def as_json(result: Any) -> str:
    return json.dumps(as_data(result), indent=2, ensure_ascii=False) + "\n"


def write_file(path: Path, content: bytes) -> None:
    """All or nothing: a failure leaves an existing file as it was."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / path.name
            draft.write_bytes(content)
            os.replace(draft, path)
    except OSError as error:
        raise InputError(f"{path}: cannot write this file: {error.strerror}") from None


def emit(
    result: Any, json_wanted: bool = False, path: Path | None = None, fragment: bool = False
) -> None:
    """`result` is a Derivation, a list of Audits, or a result that has `as_data()`."""
    if path is not None:
        if path.suffix.lower() != ".json":
            raise InputError(f"{path}: the suffix must be .json")
        write_file(path, as_json(result).encode())
    if json_wanted:
        print(as_json(result), end="")
    elif path is None:
        print(result if isinstance(result, Derivation) else as_json(result))
