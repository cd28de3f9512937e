"""Putting the parts together, running them, and stopping them."""
