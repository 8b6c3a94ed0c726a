"""Derivations: their steps, the rules that compute them, and the checker that tests them."""
