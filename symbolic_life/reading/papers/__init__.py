"""Paper files."""
