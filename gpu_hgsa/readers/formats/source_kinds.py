"""Telling kinds of source apart, without importing a library that only some of them need."""

import sys
from typing import Any


def is_frame(value: Any) -> bool:
    return is_of(value, "pandas", "DataFrame") or is_of(value, "polars", "DataFrame", "LazyFrame")


def is_of(value: Any, library: str, *kinds: str) -> bool:
    return any(isinstance(value, getattr(sys.modules.get(library), kind, ())) for kind in kinds)


def is_in_memory(source: Any) -> bool:
    """Bytes, or a file that is open."""
    return isinstance(source, bytes | bytearray | memoryview) or (
        callable(getattr(source, "read", None)) and not is_frame(source)
    )


def label_of(source: Any) -> str:
    """Of one that is in memory, for messages."""
    names = (getattr(source, x, None) for x in ("filename", "name"))  # as web frameworks have them
    return next((x for x in names if isinstance(x, str) and x), "The data")
