"""Renders PDF pages and turns them without loss."""
