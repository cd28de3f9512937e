"""Weighing the pages of a scan together. Findings go in, and findings come out."""
