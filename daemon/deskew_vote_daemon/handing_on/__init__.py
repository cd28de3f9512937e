"""Telling a program or a webhook of each result, from the events that delivery has queued."""
