"""JSON text as values, and values as cells."""

import json
import re
from collections.abc import Mapping
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.cells.grid import Grid, check_cells, row_and_column
from gpu_hgsa.readers.cells.kinds import Cell, as_cell

_NOTE = re.compile(r"^[ \t]*(//|#|/\*.*\*/$|```).*", re.MULTILINE)  # comments and Markdown fences


def looks_like_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{|\[\s*[\[\]{"\d-]|\[\s*$)', _NOTE.sub("", text[:10_000])))


def parse_json(text: str) -> Any:
    decoder = json.JSONDecoder(object_pairs_hook=_unique_keys, parse_constant=str)
    values, position, text = [], 0, _NOTE.sub("", text)
    try:
        while start := re.compile(r"\S").search(text, position):  # JSON Lines has many values
            value, position = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON breaks at line {error.lineno}, column {error.colno} ({error.msg}). "
            "Mend it there, or check that the file is complete."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("A number in it has thousands of digits. Shorten it.") from None
    return values[0] if len(values) == 1 else values


def as_json(value: Any) -> str:
    """Of dicts and lists that a program made, which may hold arrays and dates."""

    def plain(each: Any) -> Any:
        if isinstance(each, Mapping):
            return dict(each)
        if isinstance(each, range):
            return [*each]
        return each.tolist() if hasattr(each, "tolist") else str(each)

    try:
        return json.dumps(value, default=plain)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"It can't be read ({error}). Give it as JSON would hold it.") from None


def as_table(value: Any) -> Grid:
    """Any value as a sheet would hold it, with keys as headings and names."""
    if isinstance(value, dict) and value:
        members = list(value.values())
        if all_are(members, dict):
            value = [{"": name} | record for name, record in value.items()]
        elif len(members) == 1 and (all_are(members[0], list) or all_are(members[0], dict)):
            return as_table(members[0])
        else:
            rows = [[key, *(x if isinstance(x, list) else [x])] for key, x in value.items()]
            return grid_of(rows).transposed() if all_are(members, list) else grid_of(rows)
    if all_are(value, dict):
        keys = list(dict.fromkeys(key for record in value for key in record))
        check_cells(len(keys) * len(value))
        rows = [keys, *([record.get(key) for key in keys] for record in value)]
        cells = [[cell_of(each) for each in row] or [""] for row in rows]
        return Grid.untrimmed(cells, lambda row, column: _record_place(row - 1, keys[column - 1 :]))
    if not all_are(value, list):
        return grid_of([[x] for x in (value if isinstance(value, list) else [value])] or [[""]])
    if all(all_are(table, list) for table in value):
        value = [row for table in value for row in table]
    return grid_of([row or [""] for row in value])


def as_stack(setups: Any) -> Any:
    """A from by to table for each stage or machine, wherever in the nesting those two stand."""
    if not (all_are(setups, list) and all(all_are(row, list) for row in setups)):
        return setups
    is_deep = all_are(setups[0][0], list)
    tables = [table for stage in setups for table in stage] if is_deep else setups
    if _is_square(setups) and not (all(map(_is_square, tables)) and _suit_a_stack(tables, setups)):
        pairs = [[_leaves(pair) for pair in row] for row in setups]
        if len(depths := {len(pair) for row in pairs for pair in row}) == 1:
            return [[[pair[k] for pair in row] for row in pairs] for k in range(depths.pop())]
    return tables


def _suit_a_stack(tables: list[Any], nested: list[Any]) -> bool:
    """Where the shape fits both ways, the zeros of a job after itself tell."""
    return _has_diagonal(nested) or not any(map(_has_diagonal, tables))


def _is_square(table: Any) -> bool:
    return all_are(table, list) and all(len(row) == len(table) for row in table)


def _has_diagonal(table: list[Any]) -> bool:
    return any(leaf for at, row in enumerate(table) for leaf in _leaves(row[at]))


def _leaves(value: Any) -> list[Any]:
    return (
        [leaf for each in value for leaf in _leaves(each)] if isinstance(value, list) else [value]
    )


def grid_of(rows: list[list[Any]]) -> Grid:
    return Grid.untrimmed([[cell_of(value) for value in row] for row in rows], row_and_column)


def cell_of(value: Any) -> Cell:
    # JSON can spell half a surrogate pair, which no output could encode.
    return as_cell(value.encode(errors="replace").decode() if isinstance(value, str) else value)


def all_are(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, kind) for x in value)


def _record_place(record: int, keys: list[str]) -> str:
    return f"record {max(record, 1)}" + (f", key {keys[0]!r}" if keys and keys[0] else "")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = {}
    for key, value in pairs:
        if key.strip() in mapping:
            raise InputError(f"The key {key!r} appears twice in one object. Rename one.")
        mapping[key.strip()] = value
    return mapping
