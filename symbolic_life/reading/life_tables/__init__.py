"""Life tables, as their publishers lay them out."""
