"""The rules. Each computes the next line of a derivation from the last."""
