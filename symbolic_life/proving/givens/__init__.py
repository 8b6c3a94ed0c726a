"""What follows from known values, for every mortality that fits them."""
