"""Splitting, merging and dropping pages, so that each result has its own things and no others.

`parts.py` has the one function that does it, and the list of its steps. `source_file.py` reads a
PDF into the plain objects of `nodes.py`. Each step puts one kind of thing into a `Draft`, and
`writer.py` writes what the draft holds. `pdfa.py` checks a finished file's claim of PDF/A.
"""
