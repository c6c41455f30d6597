"""An apostrophe keeps a name in a CSV file from being run as a formula, or read as money."""

import re

# A spreadsheet that splits at semicolons or tabs starts a cell after those, despite our quotes.
_CELL_START = r"(?:^|(?<=[;\t\n]))"
_FORMULA = r"""(?=[\s'"]*[=+\-@$\uff1d\uff0b\uff0d\uff20])"""
_BARE, _GUARDED = (re.compile(_CELL_START + guard + _FORMULA) for guard in ("", "'"))


def guarded(name: str) -> str:
    return _BARE.sub("'", name)


def unguarded(name: str) -> str:
    return _GUARDED.sub("", name)
