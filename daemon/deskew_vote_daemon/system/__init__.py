"""What the daemon needs of the operating system: files, locks, threads, signals and the log."""
