"""Files that are brought in through the web page or the API, and not by a scanner."""
