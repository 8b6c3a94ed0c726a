"""Derivations, and the rules and strategy that write them. Nothing here is trusted."""
