"""The small pieces of English that messages, tables and figures share."""

from collections.abc import Iterable, Sequence


def counted(count: int, noun: str) -> str:
    """`1 image`, `2 images`."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def abridged(names: Sequence[str], most: int) -> str:
    """`a, b and 3 more`."""
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown


def joined(*parts: str | None) -> str:
    """The parts that are not empty, with commas between them."""
    return ", ".join(filter(None, parts))


def distinct(lines: Iterable[str | None]) -> list[str]:
    """The lines that are not empty, each once, in their order."""
    return list(dict.fromkeys(filter(None, lines)))
