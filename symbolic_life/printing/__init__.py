"""An expression as plain text or as LaTeX."""
