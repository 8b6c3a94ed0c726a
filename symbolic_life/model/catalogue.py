"""Every quantity that the expression language knows, by name."""

from . import extremes, population, quantities, standard
from .quantity import Quantity

QUANTITIES: dict[str, type[Quantity]] = {
    name: found
    for module in (quantities, standard, population, extremes)
    for name in module.__all__
    if isinstance(found := getattr(module, name), type) and issubclass(found, Quantity)
}
