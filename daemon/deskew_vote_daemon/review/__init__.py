"""What a person may see and decide. It knows nothing of HTTP."""
