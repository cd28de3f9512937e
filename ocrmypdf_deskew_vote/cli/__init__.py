"""The `deskew-vote` command."""
