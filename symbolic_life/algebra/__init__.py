"""Exact mathematics beneath the model: domains, signs, a normal form, limits, antiderivatives."""
