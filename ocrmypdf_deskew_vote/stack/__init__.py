"""Facts about pages in, a plan of documents out. It is pure: no pixel, PDF or file."""
