"""What the daemon needs of a file system, whether local or a share."""
