"""The steps of the pipeline. Each is one function that takes the `Work` and adds to it."""
