"""General mathematics that users can apply to their own laws and tables."""
