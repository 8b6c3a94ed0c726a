"""Laws, life tables, selection and rating."""
