"""The place that an error's message names, for programs. Messages spell each in one way."""

import os
import re

from gpu_hgsa.errors import InputError

_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_SHEET = re.compile(rf"(?:^DataFrame|^Table|: sheet) ({_QUOTED})[: ]")
_NAMELESS = re.compile(r"(The )?(data|dict|table|DataFrame|standard input)( of \w+)?: ")
_CELL = re.compile(r"\bcell ([A-Z]{1,3})(\d+)\b")
_ROW = re.compile(r"\b(?:[Ll]ine|[Rr]ow|record) (\d+)(?:, column (\d+))?")
_COLUMN = re.compile(r"\b[Cc]olumn (\d+)\b")


def locate(error: InputError) -> None:
    """The first that it names is the fault's. Users' own words are in quotes, and don't count."""
    message = str(error)
    for colon in re.finditer(": ", message[:1000]):
        start = message[: colon.start()]
        if os.path.lexists(start) or (re.search(r"\.\w+$", start) and start[0] not in "-`"):
            error.file, message = start, message[colon.start() :]
            break
    if sheet := _SHEET.match(message.removeprefix("The data")):
        import ast

        error.sheet = ast.literal_eval(sheet[1])
    words = re.sub(_QUOTED, "", message)
    if not (error.file or error.sheet or _NAMELESS.match(message)):
        return  # it is about an argument, whose rows count from 0
    if cell := _CELL.search(words):
        letters = (26**at * (ord(x) - ord("@")) for at, x in enumerate(reversed(cell[1])))
        error.row, error.column = int(cell[2]), sum(letters)
    elif row := _ROW.search(words):
        error.row, error.column = int(row[1]), int(row[2]) if row[2] else None
    elif column := _COLUMN.search(words):
        error.column = int(column[1])
