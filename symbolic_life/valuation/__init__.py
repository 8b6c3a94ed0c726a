"""Reference values, and the comparison of another program's output with them."""
