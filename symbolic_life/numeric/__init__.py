"""Values from expressions: exact where they are rational, and otherwise as balls that hold them."""
