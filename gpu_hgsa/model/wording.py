"""Turns of phrase that messages share."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from gpu_hgsa.errors import Error, InputError
from gpu_hgsa.model.places import locate

# A flag, and perhaps a value: in quotes, one of the choices, or a word that ends its clause.
_FLAG = re.compile(
    r"""(?<![^\s(])--([a-z][a-z-]*[a-z])(?![\w/-]|\.\w)(?: (?:("[^"]*"|'[^']*')"""
    r"|(rows|columns|tardiness|blocking|no-wait|paper|cpu|cuda|numpy)\b"
    r"|(?!s, |instead\b)(\w(?:[\w=]|,(?! ))*)(?=[.,;](?: |$))))?"
)
_ARGUMENTS = {"time": "time_limit", "output": "save()", "skip-zeros": "skip_zeros=True"}
_ARGUMENTS |= {"from": "between[0]", "to": "between[1]"}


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


def refuse_doubts(warnings: Sequence[str], origin: str = "") -> None:
    if warnings:
        said = f"--strict stops at {counted(len(warnings), 'warning')}. {' '.join(warnings)}"
        raise InputError(f"{origin}: {said}" if origin else said)


def flag_of(argument: str) -> str:
    return "--" + ("time" if argument == "time_limit" else argument.replace("_", "-"))


def in_python(message: str) -> str:
    """Messages name options as the command does. This names the arguments instead."""

    def argument(found: re.Match[str]) -> str:
        name = _ARGUMENTS.get(found[1], found[1].replace("-", "_"))
        if value := found[2] or found[3] or found[4]:
            return f"{name}={value}" if found[2] else f'{name}="{value}"'
        return name if "=" in name else f"`{name}`"

    return _FLAG.sub(argument, message)


@contextmanager
def errors_in_python() -> Iterator[None]:
    try:
        yield
    except Error as error:
        if isinstance(error, InputError):
            locate(error)
        error.args = (in_python(str(error)),)
        raise
