"""A life table from a file."""

from pathlib import Path

from ..model.life_table import LifeTable
from .grids import read_records
from .printed import readings

__all__ = ["read_life_table"]

BUNDLED = {"kersseboom": Path(__file__).with_name("kersseboom.tsv")}


def read_life_table(
    source: str | Path, pick: str | None = None, close: str | None = None
) -> LifeTable:
    """The table in a file with the columns `age` and `lx`, or the bundled "kersseboom"."""
    path = BUNDLED.get(str(source), Path(source))
    records = read_records(path, ["age", "lx"])
    column = {int(r.cells["age"]): readings(r.cells["lx"])[0].value for r in records}
    return LifeTable(column, name=path.stem)
