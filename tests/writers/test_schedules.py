import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.schedule import build_schedule
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.writers import SCHEDULE_SUFFIXES, write_schedule
from gpu_hgsa.writers.schedules.workbook import contents
from tests.schedule_check import check_schedule, simulated_makespan

COUNTS = np.random.default_rng(7).integers(1, 100, (7, 4))
ORDER = [3, 0, 6, 2, 5, 1, 4]
JOBS = ["007", "Größe", "歯車", 'a "b", c', "two\nlines", " padded ", "{0} %s"]
MACHINES = ["cut", "<r>mill</r>", "drill & tap", "1"]
TIMES = {
    "whole": COUNTS,
    "some zero": COUNTS * (COUNTS > 40),
    "all zero": COUNTS * 0,
    "decimal": COUNTS / 10,
    "thirds": COUNTS / 3,
    "irrational": np.sqrt(COUNTS),
    "billions": COUNTS * 10**9 + COUNTS[::-1],
}
FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "$5", "'=1+1", '=HYPERLINK("x")']


def read_operations(path):
    if path.suffix == ".json":
        return json.loads(path.read_text())["operations"]
    if path.suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
        rows = [[*row[:2], *map(json.loads, row[2:])] for row in rows]
    else:
        header, *rows = openpyxl.load_workbook(path)["Schedule"].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def write_names(path, names):
    instance = Instance(np.ones((len(names), 1)), names)
    write_schedule(path, build_schedule(instance, range(len(names))), {"name": names[0]})
    return [operation["job"] for operation in read_operations(path)]


@pytest.mark.parametrize("suffix", SCHEDULE_SUFFIXES)
@pytest.mark.parametrize("shop", Shop)
@pytest.mark.parametrize("kind", TIMES)
def test_a_written_schedule_passes_the_independent_check(tmp_path, kind, shop, suffix):
    times, path = TIMES[kind].tolist(), tmp_path / f"plan{suffix}"
    schedule = build_schedule(Instance(times, JOBS, MACHINES), ORDER, shop)
    write_schedule(path, schedule, {"makespan": schedule.makespan})

    operations = read_operations(path)
    tolerance = 1e-12 if TIMES[kind].dtype.kind == "f" else 0
    check_schedule(operations, times, JOBS, MACHINES, shop, schedule.makespan, tolerance)
    assert abs(schedule.makespan - simulated_makespan(times, ORDER, shop)) <= tolerance
    assert [operation["job"] for operation in operations[::4]] == [JOBS[job] for job in ORDER]
    assert ("leave" in operations[0]) == (shop is Shop.BLOCKING)


@pytest.mark.parametrize("suffix", SCHEDULE_SUFFIXES)
def test_545_tenths_are_written_as_54_and_a_half(tmp_path, suffix):
    path = tmp_path / f"plan{suffix}"
    write_schedule(path, build_schedule(Instance([[0.1]] * 545), range(545)), {})
    assert [row["end"] for row in read_operations(path)] == [n / 10 for n in range(1, 546)]


def test_csv_is_what_excel_needs_to_read_any_script(tmp_path):
    write_schedule(tmp_path / "a.CSV", build_schedule(Instance([[2]], ["Größe"]), [0]), {})
    expected = "\ufeffjob,machine,start,end\r\nGröße,1,0,2\r\n"
    assert (tmp_path / "a.CSV").read_bytes() == expected.encode()


def test_csv_disarms_formulas(tmp_path):
    assert write_names(tmp_path / "a.csv", FORMULAS) == ["'" + name for name in FORMULAS]
    assert write_names(tmp_path / "a.csv", ["a;=1", "a\t=1"]) == ["a;'=1", "a\t'=1"]
    assert write_names(tmp_path / "a.csv", ["a-1", "'s"]) == ["a-1", "'s"]


def test_a_workbook_holds_names_as_text_cells(tmp_path):
    names = [*FORMULAS, "{=1}", "<r><t>x</t></r>", "mailto:a", "1e5"]
    assert write_names(tmp_path / "a.xlsx", names) == names
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    for cell in [*book["Schedule"]["A"][1:], book["Summary"]["B2"]]:
        assert (cell.data_type, cell.number_format, cell.hyperlink) == ("s", "@", None)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_control_characters_are_spelled_out(tmp_path, suffix):
    names = write_names(tmp_path / f"a{suffix}", ["a\x1b[2J", "b\0\r", "c\u202e", "d\ud800"])
    assert names == [r"a\x1b[2J", r"b\x00\r", r"c\u202e", r"d\ud800"]


def test_json_is_the_summary_and_the_operations_with_names_unchanged(tmp_path):
    names = [*FORMULAS, "a\x1b[2J", "d\ud800"]
    assert write_names(tmp_path / "a.json", names) == names
    written = json.loads((tmp_path / "a.json").read_text())
    assert (list(written), written["name"]) == (["name", "operations"], names[0])


def test_a_long_schedule_goes_on_to_more_sheets_with_no_job_split(tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "SHEET_ROWS", 13)
    jobs = [*JOBS[:-1], "_x0041_"]
    schedule = build_schedule(Instance(COUNTS, jobs, MACHINES), ORDER)
    summary = {"makespan": 2.5, "optimal": True, "shop": Shop.NO_WAIT, "order": jobs, "seed": None}
    write_schedule(tmp_path / "a.xlsx", schedule, summary)

    book = CalamineWorkbook.from_path(tmp_path / "a.xlsx")
    assert book.sheet_names == ["Schedule", "Schedule 2", "Schedule 3", "Summary", "Plan"]
    *sheets, fields, _ = (
        book.get_sheet_by_name(name, load_merged_cells=False).to_python()
        for name in book.sheet_names
    )
    assert [len(sheet) for sheet in sheets] == [13, 13, 5]
    operations = [dict(zip(sheet[0], row, strict=True)) for sheet in sheets for row in sheet[1:]]
    check_schedule(operations, COUNTS, jobs, MACHINES, "ordinary", schedule.makespan)
    assert dict(fields[1:]) == {"makespan": 2.5, "optimal": True, "shop": "no-wait"}


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.csv or \.json or \.xlsx"):
        write_names(tmp_path / "a.xls", ["a"])


def test_importing_the_writers_loads_no_slow_library():
    code = (
        "import sys, gpu_hgsa.writers; assert not {'matplotlib', 'xlsxwriter'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[2])
