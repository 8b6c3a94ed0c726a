"""What the package offers by name."""

import tomllib
from dataclasses import dataclass
from typing import Any

from ..deriving.bundled import bundled_derivations, bundled_papers, title_of
from ..model.mortality.laws import LAWS
from ..model.quantities import QUANTITIES, QuantityOfLives
from ..printing.plain import plain


@dataclass(frozen=True)
class Contents:
    """Under each heading, the entries with their `name` and `description`."""

    sections: dict[str, list[dict[str, str]]]

    def as_data(self) -> dict[str, Any]:
        return {"format": 1, **self.sections}


def _paper(path: Any) -> str:
    about = tomllib.loads(path.read_text(encoding="utf-8"))
    return ", ".join(about[key] for key in ("author", "title") if key in about)


def _law(law: Any) -> str:
    equations = (
        law(**{letter: letter for letter in form.parameters}).equation() for form in law.forms
    )
    return "; or ".join(map(plain, equations))


def _quantity(quantity: Any) -> str:
    named = (
        name if default is None else f"{name}=" for name, default in quantity.signature.items()
    )
    arguments = (
        "x, y, ..."
        if issubclass(quantity, QuantityOfLives)
        else ", ".join([*quantity.lives, *named])
    )
    return f"({arguments}) {title_of(quantity)}"


def contents() -> Contents:
    papers = bundled_papers()
    derivations = {n: f for paper in papers for n, f in bundled_derivations(paper).items()}
    sections = {
        "papers": {name: _paper(path) for name, path in papers.items()},
        "derivations": {name: title_of(function) for name, function in derivations.items()},
        "laws": {law.name: _law(law) for law in LAWS},
        "quantities": {name: _quantity(quantity) for name, quantity in QUANTITIES.items()},
    }
    return Contents(
        {
            heading: [{"name": name, "description": text} for name, text in entries.items()]
            for heading, entries in sections.items()
        }
    )
