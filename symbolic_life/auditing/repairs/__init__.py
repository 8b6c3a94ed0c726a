"""Small edits that make a refuted formula true."""
