"""The bundled papers: each one's printed matter, and its argument as derivations."""
