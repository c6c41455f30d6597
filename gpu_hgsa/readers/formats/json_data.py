"""Read JSON: rows of times, records, or a mapping of names, bare or inside an object."""

import re
from dataclasses import replace
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid, check_cells
from gpu_hgsa.readers.cells.kinds import as_text
from gpu_hgsa.readers.formats.json_stages import (
    holds_times_by_machine,
    read_times_by_machine,
    with_stated_counts,
)
from gpu_hgsa.readers.formats.json_values import (
    all_are,
    as_stack,
    as_table,
    cell_of,
    grid_of,
    parse_json,
)
from gpu_hgsa.readers.headings.spelling import words_of
from gpu_hgsa.readers.headings.vocabulary import SYMBOLS, Role, fact_of, role_of
from gpu_hgsa.readers.layouts.detection import read_headed
from gpu_hgsa.readers.layouts.extras import Extra, flag_with
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.header import split_header
from gpu_hgsa.readers.layouts.left_out import column_extra, unused_warning
from gpu_hgsa.readers.layouts.orientation import jobs_in_rows, undecided
from gpu_hgsa.readers.layouts.stages import counts_machines
from gpu_hgsa.readers.layouts.table import read_matrix
from gpu_hgsa.readers.reading import Reading

_TABLE_KEY = re.compile(r"(processing|proc)?(times?|durations)|data|matrix|operations|pt?")
_JOBS_KEY = re.compile(r"(n|nb|num|number)?(of)?jobs|job(names|ids)|index|n")
_MACHINES_KEY = re.compile(
    r"(n|nb|num|number)?(of)?(machines|mchs)|machine(names|ids)|stages|columns|m"
)
_SHAPES = 'Give rows of times, as in {"times": [[5, 3], [2, 4], [1, 6]]}, or a record for each job.'


def read_json(text: str, reading: Reading) -> Findings:
    try:
        return read_json_value(parse_json(text), reading)
    except RecursionError:
        raise InputError(f"The JSON is nested too deeply. {_SHAPES}") from None


def read_json_value(value: Any, reading: Reading) -> Findings:
    if several := _instances(value):
        chosen, part = reading.chosen_instance([name for name, _ in several])
        return replace(_read_value(several[chosen][1], reading), part=part)
    reading.refuse("instance", source="a file of one instance")
    return _read_value(value, reading)


def _instances(value: Any) -> list[tuple[str, Any]]:
    """Each with its name, if `value` is a collection of whole instances."""
    if isinstance(value, dict):
        tables = {key: each for key, each in value.items() if _is_table(each)}
        if _key(_TABLE_KEY, [key for key in tables if _is_matrix(tables[key])]):
            return []
        if len(tables) > 1 or any(isinstance(each, dict) for each in tables.values()):
            is_each = len(tables) > 1 and all(map(_holds_matrix, tables.values()))
            return list(tables.items()) if is_each else []
        value = next((x for key, x in tables.items() if not _key(_JOBS_KEY, [key])), None)
        if not all_are(value, dict):
            return []
    if isinstance(value, list) and all(_is_matrix(x) or _holds_matrix(x) for x in value):
        return [(_cell_text(x.get("name", "")) if isinstance(x, dict) else "", x) for x in value]
    return []


def _read_value(value: Any, reading: Reading) -> Findings:
    if isinstance(value, dict):
        if counts := _key_of_counts(value):
            return _read_with_counts(value, counts, reading)
        return _read_object(value, reading)
    if all_are(value, dict):
        return _read_records(value, reading)
    if all_are(value, list):
        grid = grid_of(value)
        if not grid.is_text.any():  # a program wrote it, so every number is a time
            in_rows = jobs_in_rows("", [], [], (grid.height, grid.width), reading)
            return read_matrix(grid if in_rows else grid.transposed(), [], [], reading)
        return read_headed(*split_header(grid, reading), reading)
    raise InputError(f"There is no table of times in the JSON. {_SHAPES}")


def _key_of_counts(mapping: dict[str, Any]) -> str | None:
    """Under "machines" alone, numbers are names, unless there is one for each stage."""
    for key, value in mapping.items():
        if counts_machines(key) and isinstance(value, list | dict) and value:
            are_counts = all_are(value, int) and len(value) == mapping.get("stages")
            if words_of(key) != ["machines"] or are_counts:
                return key
    return None


def _read_with_counts(mapping: dict[str, Any], key: str, reading: Reading) -> Findings:
    counts, rest = mapping[key], {name: value for name, value in mapping.items() if name != key}
    stated = [x for x in rest if "stages" in words_of(x) and rest[x] == len(counts)]
    sizes = {size for x in rest.values() if _is_matrix(x) for size in (len(x), len(x[0]))}
    if len(counts) not in sizes:  # the columns may be single machines
        rest = {name: value for name, value in rest.items() if name not in stated}
    return with_stated_counts(_read_object(rest, reading), key, counts, bool(stated), reading)


def _read_object(mapping: dict[str, Any], reading: Reading) -> Findings:
    nested = [key for key, value in mapping.items() if _is_table(value)]
    table = _key(_TABLE_KEY, nested) or _key(_JOBS_KEY, nested)
    scalars = [key for key, value in mapping.items() if not isinstance(value, list | dict)]
    if table is None and len(nested) == 1 and not _is_record(mapping[nested[0]]):
        table = nested[0]
    if table is None and (matrices := [key for key in nested if _is_matrix(mapping[key])]):
        table = _matrix_of_times(matrices)
    if table is None:
        found = _read_mapping({k: v for k, v in mapping.items() if k not in scalars}, reading)
        return _with_rest(found, {key: mapping[key] for key in scalars}, reading)
    rest = {key: value for key, value in mapping.items() if key != table}
    return _with_rest(_read_table(table, mapping[table], rest, reading), rest, reading)


def _read_table(key: str, value: Any, rest: dict[str, Any], reading: Reading) -> Findings:
    """Takes out of `rest` the keys that name or count the jobs and machines."""
    jobs, machines = (_key(pattern, list(rest)) or "" for pattern in (_JOBS_KEY, _MACHINES_KEY))
    if holds_times_by_machine(value) and _key(_TABLE_KEY, [key]):
        job_names, stages = (_names(rest.pop(each, None)) for each in (jobs, machines))
        return read_times_by_machine(value, job_names, stages, reading)
    if all_are(value, list) and (jobs or machines):
        return _read_described(
            grid_of(value), rest.pop(jobs, None), rest.pop(machines, None), reading
        )
    names = _names(rest.pop(machines)) if _names(rest.get(machines)) else []
    if all_are(value, dict):
        return _read_records(value, reading, names)
    if isinstance(value, dict) and (names or _key(_JOBS_KEY, [key])):
        return _read_records([{"job": x, "times": y} for x, y in value.items()], reading, names)
    return _read_value(value, reading)


def _matrix_of_times(keys: list[str]) -> str:
    others = [key for key in keys if not set(map(fact_of, words_of(key))) - {None}]
    timed = [key for key in others if Role.TIME in map(role_of, words_of(key))] or others
    if len(timed) != 1:
        raise InputError(f"No key says that it holds the times: {listing(keys)}. Call one 'times'.")
    return timed[0]


def _read_described(body: Grid, jobs: Any, machines: Any, reading: Reading) -> Findings:
    """Rows of times, beside the names or the counts of the jobs and machines."""
    job_names, machine_names = _names(jobs), _names(machines)
    counts = [len(x) if isinstance(x, list) else x for x in (jobs, machines)]
    fitting = [
        side
        for side, shape in (("rows", body.cells.shape), ("columns", body.cells.T.shape))
        if reading.jobs_in in (None, side)
        and all(count in (None, size) for count, size in zip(counts, shape, strict=True))
    ]
    if not fitting:
        raise InputError(
            f"The times are {body.height} rows of {body.width}, which doesn't fit the jobs and "
            "machines listed. Correct one of them, or check --jobs-in."
        )
    if len(fitting) > 1 and body.cells.size > 1:
        raise undecided((body.height, body.width))
    body = body if fitting[0] == "rows" else body.transposed()
    return read_matrix(body, job_names, machine_names, reading)


def _read_mapping(mapping: dict[str, Any], reading: Reading) -> Findings:
    """Names that each map to a list of times, or to times by name."""
    values = list(mapping.values())
    if all_are(values, dict):
        records = [{"": name} | _flatten(record, []) for name, record in mapping.items()]
        return read_headed(*_record_table(records), reading)
    if not all_are(values, list):
        among = f", under {listing(list(mapping))}" if mapping else ""
        raise InputError(f"There is no table of times in the JSON{among}. {_SHAPES}")
    if Role.JOB in map(role_of, mapping):  # whole columns, one of which names the jobs
        return read_headed(list(mapping), grid_of(values).transposed(), reading)
    if all(all_are(value, dict) for value in values):
        return _read_records([{"job": k, "operations": v} for k, v in mapping.items()], reading)
    body = grid_of([[name, *times] for name, times in mapping.items()])
    return read_headed(["name"] + [""] * (body.width - 1), body, reading)


def _read_records(
    records: list[dict[str, Any]], reading: Reading, machines: list[str] | None = None
) -> Findings:
    flat = []
    for number, record in enumerate(records, 1):
        key = next((key for key, value in record.items() if all_are(value, dict)), None)
        if key is None:
            flat.append(_flatten(record, machines or []))
            continue
        job = {name: value for name, value in record.items() if name != key}
        job = job if Role.JOB in map(role_of, job) else {"job": number} | job
        flat += [_flatten(step, []) | _flatten(job, []) for step in record[key]]
    return read_headed(*_record_table(flat), reading)


def _flatten(record: dict[str, Any], machines: list[str]) -> dict[str, Any]:
    """A record with its list or mapping of times spread out, a key for each machine."""
    flat = {}
    for key, value in record.items():
        if not (isinstance(value, list | dict) and _key(_TABLE_KEY, [key])):
            flat[key] = value
        elif isinstance(value, dict):
            flat |= value
        elif machines and len(machines) != len(value):
            raise InputError(f"A job has {len(value)} times for {len(machines)} machines. Mend it.")
        else:
            names = machines or [f"M{number + 1}" for number in range(len(value))]
            flat |= dict(zip(names, value, strict=True))
    return flat


def _record_table(records: list[dict[str, Any]]) -> tuple[list[str], Grid]:
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_cells(len(keys) * len(records))
    rows = [[cell_of(record.get(key)) for key in keys] for record in records]
    return keys, Grid.untrimmed(rows, lambda row, column: f"record {row}, key {keys[column - 1]!r}")


def _with_rest(found: Findings, rest: dict[str, Any], reading: Reading) -> Findings:
    for key, value in rest.items():
        if key.casefold() == "name" and isinstance(value, str):
            found = found.named(_cell_text(value))
        elif isinstance(value, list | dict) and value:
            found = found.with_extras([_extra(key, value)])
        else:
            reading.ignore(key)
            if role_of(key) is Role.CONSTRAINT:
                reading.warn(f"{key!r} was left out, as it has no value for each job. Give a list.")
    return found


def _extra(key: str, value: list[Any] | dict[str, Any]) -> Extra:
    if isinstance(value, dict) and _is_record(value):
        extra = column_extra(key, grid_of([[x] for x in value.values()]), _names(list(value)))
    elif _is_flat(value):
        extra = column_extra(key, as_table(value))
    elif fact_of(key) == "setups":
        warning = f"{key!r} was left out. To use them, give {flag_with('setups', key)}."
        return Extra(key, as_table(as_stack(value)), warning=warning)
    else:
        extra = Extra(key, as_table(value), warning=unused_warning(key))
    if extra.warning or role_of(key) or not extra.body.is_number.all():
        return extra
    options = (
        flag_with(SYMBOLS[key.lower()], key) if key.lower() in SYMBOLS else "--due or its like"
    )
    return replace(
        extra,
        warning=f"{key!r} was left out, as nothing says what its numbers are. If they are job "
        f"data, name it with {options}. If they don't matter, give {flag_with('ignore', key)}.",
    )


def _cell_text(value: Any) -> str:
    return as_text(cell_of(value))


def _names(value: Any) -> list[str]:
    return [_cell_text(name) for name in value] if _is_flat(value) else []


def _key(pattern: re.Pattern[str], keys: list[str]) -> str | None:
    return next((key for key in keys if pattern.fullmatch("".join(words_of(key)))), None)


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(x, list | dict) for x in value)


def _is_record(value: Any) -> bool:
    return isinstance(value, dict) and _is_flat(list(value.values()))


def _is_table(value: Any) -> bool:
    return all_are(value, list) or all_are(value, dict) or isinstance(value, dict)


def _is_matrix(value: Any) -> bool:
    return all_are(value, list) and all(map(_is_flat, value[:3]))


def _holds_matrix(value: Any) -> bool:
    """As an instance does, and a job doesn't."""
    is_object = isinstance(value, dict) and not {"job", "job_id"} & set(value)
    return is_object and any(map(_is_matrix, value.values()))
