"""Finding files in an inbox, and knowing when the scanner has finished with them."""
