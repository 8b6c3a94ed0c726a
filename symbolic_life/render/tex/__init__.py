"""LaTeX documents, and the PDF files made from them."""
