"""Putting a result in the outbox and its original away, exactly once, whenever the power goes.

Every step that cannot be undone is written to the document's row first, so that a restart can look
at the files and tell whether it happened. First results and remakes take the same steps.
"""
