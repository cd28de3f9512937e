"""PDF pages: what they are made of, how they are turned, and how they become new files."""
