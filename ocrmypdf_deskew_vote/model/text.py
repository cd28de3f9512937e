"""Putting counts and users' text into messages."""


def printable(text: object) -> str:
    """Spell out what a terminal would act on or choke on: controls, newlines, stray bytes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
