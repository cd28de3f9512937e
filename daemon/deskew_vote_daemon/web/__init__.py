"""The review page, its JSON API, and the health and metrics routes."""
