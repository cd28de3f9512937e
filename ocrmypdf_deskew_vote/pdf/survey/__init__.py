"""What a PDF page is made of, and drawing it as pixels."""
