"""The hot folder: scans in, straight and searchable PDFs out."""
