"""The work on one document, in `work.py`. It knows of no process, ledger, broker or outbox."""
