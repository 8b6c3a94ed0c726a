"""From text to the model: expressions, LaTeX, printed numbers, table files and paper files."""
