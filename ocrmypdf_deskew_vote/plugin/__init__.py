"""The OCRmyPDF plugin."""
