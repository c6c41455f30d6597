"""The data files of modelling languages. MiniZinc's and OPL's are JSON but for their spelling."""

import json
import re
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.formats.json_data import read_json_value
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.reading import Reading

_LANGUAGES = {
    "AMPL": re.compile(r"^\s*(param|set)\b[^;]{0,2000}:=", re.MULTILINE),
    "GAMS": re.compile(r"^\s*(table|parameters?)\s+\w+\s*\(\w+\s*,\s*\w+\)", re.I | re.M),
    "MiniZinc": re.compile(r"^\s*\w+\s*=\s*(\[\s*\||array2d)", re.MULTILINE),
    "OPL": re.compile(r"^\s*\w+\s*=\s*#?\[[^;]*\]#?\s*;", re.MULTILINE),
}
_TAG = re.compile(r"\[\s*([A-Za-z]\w*)\s*=([^\[\]]*)\]")  # as in [JOBS=4]
_COMMENT = re.compile(r"/\*.*?\*/|(//|%)[^\n]*", re.DOTALL)


def modelling_language(text: str) -> str | None:
    if _TAG.match(text[:1000].lstrip()) or len(_TAG.findall(text[:10_000])) > 1:
        return "tagged"
    if ";" not in text or ("=" not in text[:10_000] and "(" not in text[:10_000]):
        return None
    return next((name for name, sign in _LANGUAGES.items() if sign.search(text)), None)


def read_model_data(text: str, language: str, reading: Reading) -> Findings:
    statements = filter(str.strip, _COMMENT.sub("", text).split(";"))
    try:
        values = _tagged(text) if language == "tagged" else dict(map(_assignment, statements))
    except (ValueError, RecursionError):
        raise InputError(
            f"This is {language} data, in a form that gpu-hgsa doesn't read. "
            "Copy its table of times into a CSV file, with a row for each job."
        ) from None
    return read_json_value(values, reading)


def _assignment(statement: str) -> tuple[str, Any]:
    name, value = map(str.strip, statement.split("="))
    if not name.isidentifier():
        raise ValueError(name)
    if rows := re.fullmatch(r"\[\s*\|(.*)\|\s*\]", value, re.DOTALL):
        value = f"[[{rows[1].replace('|', '],[')}]]"
    value = re.sub(r"(?<=[\d\]])\s+(?=[\d\[])", ",", value)  # OPL needs no commas
    return name, json.loads(re.sub(r",\s*\]", "]", value).replace("{", "[").replace("}", "]"))


def _tagged(text: str) -> dict[str, Any]:
    """Semicolons part the rows of a table."""
    if re.search(r"\d", _COMMENT.sub("", _TAG.sub("", text))):
        raise ValueError("numbers outside the tags")
    values = {}
    for name, value in _TAG.findall(text):
        rows = [re.split(r"[\s,]+", row.strip()) for row in value.split(";") if row.strip()]
        table = [[json.loads(number) for number in row] for row in rows] or [[]]
        values[name] = table if table[1:] else table[0][0] if len(table[0]) == 1 else table[0]
    return values
