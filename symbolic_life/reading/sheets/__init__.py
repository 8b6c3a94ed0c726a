"""Files of rows and columns, and the numbers printed in them."""
