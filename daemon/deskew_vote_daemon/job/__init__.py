"""One document in, one PDF out. A job runs in a child process, here or on a worker.

It reads its original, writes one new file, and knows nothing of the ledger or the outbox.
"""
