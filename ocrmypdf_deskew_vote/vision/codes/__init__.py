"""Barcodes and patch codes, and whether a page that has one is only a separator sheet."""
