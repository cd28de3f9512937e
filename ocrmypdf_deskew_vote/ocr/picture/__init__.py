"""The picture that is read. It is never shown, so anything may be done to it."""
