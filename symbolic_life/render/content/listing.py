"""What the package offers by name."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...auditing.contents import Contents
from ..blocks import Block, Code, Document, Heading, Table


def document(contents: Contents) -> Document:
    blocks: list[Block] = []
    for heading, entries in contents.sections.items():
        rows = [([Code(entry["name"])], entry["description"]) for entry in entries]
        blocks += [Heading(2, heading.capitalize()), Table((), rows, "lp", indent=1)]
    return Document("", blocks)


def data(contents: Contents) -> dict[str, Any]:
    return contents.as_data()


def records(contents: Contents) -> Iterator[Sequence[str]]:
    yield "section", "name", "description"
    for heading, entries in contents.sections.items():
        yield from ((heading, entry["name"], entry["description"]) for entry in entries)
