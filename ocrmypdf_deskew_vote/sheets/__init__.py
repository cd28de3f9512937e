"""What kind of sheet a page is: blank, a separator, or one with a barcode."""
