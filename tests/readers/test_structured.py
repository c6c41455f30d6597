"""Workbooks, JSON and DataFrames."""

import json
import zipfile
from datetime import time, timedelta

import openpyxl
import pandas as pd
import pytest

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers import read
from tests.readers.test_tables import JOBS, MACHINES, NAMED, TIMES, TURNED, beside, operations

RECORDS = [dict(zip(NAMED[0], row, strict=True)) for row in NAMED[1:]]
BY_JOB = dict(zip(JOBS, TIMES, strict=True))


@pytest.fixture
def read_json(tmp_path):
    def read_it(value, **options):
        path = tmp_path / "plan.json"
        path.write_text(value if isinstance(value, str) else json.dumps(value))
        return read(path, **options)

    return read_it


def test_the_first_sheet_with_a_table_is_read_unless_another_is_picked(workbook):
    path = workbook(Cover=[["Week", 51]], Now=NAMED, Next=NAMED[:3])
    instance = read(path)
    assert instance.times.tolist() == TIMES
    assert instance.ignored == ("sheet Cover", "sheet Next")
    assert "--sheet" in instance.warnings[0]
    assert (
        read(path, sheet="next").times.tolist() == read(path, sheet=3).times.tolist() == TIMES[:2]
    )
    with pytest.raises(InputError, match="Cover, Now, Next"):
        read(path, sheet="Last")


def test_time_cells_become_seconds_and_numeric_names_stay_whole(workbook):
    instance = read(workbook(A=[["job", "saw", "oven"], [101, time(1, 30), timedelta(hours=26)]]))
    assert (instance.times.tolist(), instance.unit) == ([[5400, 93600]], "seconds")
    assert instance.job_names == ("101",)


def test_an_empty_cell_is_named_as_the_spreadsheet_names_it(workbook):
    rows = [[], *([None, *row] for row in NAMED)]
    rows[3][3] = None
    with pytest.raises(InputError, match=r"sheet 'A'.*cell D4 is empty"):
        read(workbook(A=rows))


def test_a_damaged_workbook_is_refused(workbook):
    path = workbook(A=NAMED)
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match="damaged"):
        read(path)


def test_a_small_workbook_that_would_fill_the_memory_is_refused(workbook):
    path = workbook(A=NAMED)
    book = openpyxl.load_workbook(path)
    book["A"]["ZZ90000"] = 1
    book.save(path)
    with pytest.raises(InputError, match="stray cells"):
        read(path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number in range(101):
            archive.writestr(f"{number}.xml", bytes(10**6))
    with pytest.raises(InputError, match="100 MB"):
        read(path)


NAMED_JSON = {
    "rows with a header": NAMED,
    "records": RECORDS,
    "below a comment": "// week 51\n" + json.dumps(RECORDS),
    "lines": "\n".join(map(json.dumps, RECORDS)),
    "wrapped records": {"name": "week", "jobs": RECORDS},
    "names beside": {"jobs": JOBS, "machines": MACHINES, "processing_times": TIMES},
    "names beside machine rows": {"jobs": JOBS, "machines": MACHINES, "times": TURNED},
    "records with lists": {
        "machines": MACHINES,
        "jobs": [{"id": job, "times": row, "due": 9} for job, row in BY_JOB.items()],
    },
    "mapping to lists": {"machines": MACHINES, "jobs": BY_JOB},
    "mapping to mappings": {k: dict(zip(MACHINES, v, strict=True)) for k, v in BY_JOB.items()},
    "columns": {"job": JOBS} | dict(zip(MACHINES, TURNED, strict=True)),
    "operations": [{"job": j, "machine": m, "time": t} for j, m, t in operations()],
    "operations by job": [
        {"name": job, "steps": [{"machine": m, "time": t} for j, m, t in operations() if j == job]}
        for job in JOBS
    ],
}


@pytest.mark.parametrize("shape", NAMED_JSON)
def test_json_keeps_its_names(read_json, shape):
    instance = read_json(NAMED_JSON[shape])
    assert instance.times.tolist() == TIMES
    assert (instance.job_names, instance.machine_names) == (JOBS, MACHINES)


@pytest.mark.parametrize("value", [TIMES, BY_JOB, {"times": TIMES}, {"n": 5, "m": 3, "p": TURNED}])
def test_json_needs_no_machine_names(read_json, value):
    assert read_json(value).times.tolist() == TIMES


def test_json_gives_its_name_and_warns_of_release_dates(read_json):
    instance = read_json({"name": "week", "times": TIMES, "release_dates": [0, 1, 2, 3, 4]})
    assert (instance.name, instance.ignored) == ("week", ("release_dates",))
    assert instance.warnings


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ('{"times": [[1, 2],', "line 1, column 19"),
        ('{"a": [1], "a": [2]}', "twice"),
        ("[" * 5000, "nested too deeply"),
        (TURNED, "--jobs-in"),
        ([[1, 2], [3], [4, 5]], "row 2, column 2 is empty"),
        ([[1, 2], [3, True], [4, 5]], "row 2, column 2"),
        ([*RECORDS, {"job": "fan", "saw": 1}], "record 6, key 'lathe'"),
        ({"jobs": 4, "times": TIMES}, "doesn't fit"),
        ({"hello": "world"}, "no table"),
    ],
)
def test_faulty_json_is_refused(read_json, value, message):
    with pytest.raises(InputError, match=message):
        read_json(value)


FRAME = pd.DataFrame(TIMES, index=JOBS, columns=MACHINES)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.astype("Int64").assign(due_date=pd.Timestamp("2030-01-01")),
        FRAME.rename_axis("widget"),
        FRAME.T.rename_axis("machine"),
        pd.DataFrame(RECORDS, index=[9, 4, 7, 1, 2]),
        pd.DataFrame(operations(), columns=["job", "machine", "time"]),
        pd.DataFrame(operations(), columns=["job", "machine", "time"]).set_index(
            ["job", "machine"]
        ),
    ],
)
def test_a_frame_keeps_its_names(frame):
    instance = read(frame)
    assert instance.times.tolist() == TIMES
    assert (instance.job_names, instance.machine_names) == (JOBS, MACHINES)


def test_a_frame_with_default_labels_is_jobs_by_machines():
    assert read(pd.DataFrame(TURNED)).times.tolist() == TURNED
    assert read(pd.DataFrame(TURNED), jobs_in="columns").times.tolist() == TIMES
    assert read(pd.DataFrame(beside(range(1, 6)))).machines == 4
    assert read(pd.DataFrame(beside(JOBS))).job_names == JOBS


def test_a_frame_takes_columns_durations_and_no_gaps():
    assert read(FRAME, columns=["3", "saw"]).machine_names == ("oven", "saw")
    instance = read(FRAME.apply(pd.to_timedelta, unit="min"))
    assert ((instance.times / 60).tolist(), instance.unit) == (TIMES, "seconds")
    with pytest.raises(InputError, match="row 2, column 2 is empty"):
        read(FRAME.where(FRAME != 41))
