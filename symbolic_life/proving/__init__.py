"""The trusted core: exact arguments, the search for counterexamples, and verdicts."""
