"""Turns of phrase that messages share."""

from collections.abc import Sequence
from typing import Any

from gpu_hgsa.errors import InputError


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listing(names: Sequence[str], most: int = 40) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shorten, names[:most])) + more


def shorten(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def wrong_argument(name: str, wanted: str, value: Any) -> InputError:
    too_long = isinstance(value, int) and value.bit_length() > 1000  # for Python to print
    shown = "a vast number" if too_long else shorten(" ".join(repr(value).split()))
    return InputError(f"{name} must be {wanted}, not {shown}.")


def both_names(argument: str) -> str:
    """An option as the command and as Python spell it."""
    flag = "time" if argument == "time_limit" else argument.replace("_", "-")
    return f"--{flag}" if flag == argument else f"--{flag} ({argument})"
