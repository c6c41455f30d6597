"""Telling a DataFrame without importing its library, which whoever holds one has done already."""

import sys
from typing import Any


def is_frame(value: Any) -> bool:
    return is_of(value, "pandas", "DataFrame") or is_of(value, "polars", "DataFrame", "LazyFrame")


def is_of(value: Any, library: str, *kinds: str) -> bool:
    return any(isinstance(value, getattr(sys.modules.get(library), kind, ())) for kind in kinds)
