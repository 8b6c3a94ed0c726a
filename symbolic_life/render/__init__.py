"""Results as terminal text, JSON, LaTeX, HTML, Markdown and plots."""
