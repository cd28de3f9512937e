"""Looking at one page, of a PDF or of an image file. It may run in any thread or process."""
