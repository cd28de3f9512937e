"""Giving queued documents to a runner: `local` on this machine, or `cluster` on workers."""
