"""Everything that looks at pixels: a picture of a page goes in, and findings come out."""
