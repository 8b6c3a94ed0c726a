"""The strategy: it picks rules by the shape of an expression, and never by the name of a law."""
