"""The configuration: its model, where it comes from, and what is refused at the start."""
