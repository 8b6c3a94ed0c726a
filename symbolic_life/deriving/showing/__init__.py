"""The search for a proof that a teacher would hand out. The checker tests whatever it finds."""
