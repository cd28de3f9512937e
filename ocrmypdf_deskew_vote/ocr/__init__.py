"""Making pages searchable with OCRmyPDF, and the picture that it reads."""
