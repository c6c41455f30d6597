"""The user's names and numbers, made safe and short to show."""

import re

# Control characters other than tab and line feed, marks that reverse the text after them,
# and code points that UTF-8 or XML can't hold.
_UNSAFE = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def visible(name: str) -> str:
    r"""Spells out each unsafe character, as in \x1b."""
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), name)


def label(name: str, length: int = 28) -> str:
    """One line for a chart. It is cut in the middle, since long names often differ at the end."""
    line = " ".join(visible(name).split())
    if len(line) <= length:
        return line
    head = length // 2
    return f"{line[:head]}…{line[head + 1 - length :]}"


def number(value: float) -> str:
    return f"{value:,.0f}" if 1e7 <= abs(value) < 1e15 else f"{value:,.8g}"
