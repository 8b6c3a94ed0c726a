"""Laws, life tables, statuses and quantities, and how each is written."""
