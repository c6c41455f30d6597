"""Schedule files with due dates, setups, calendars and stages."""

import csv
import json
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import openpyxl
import pytest

from gpu_hgsa import Error, Instance, evaluate
from gpu_hgsa.writers.schedules.workbook import contents
from tests.writers.order_book import FRIDAY_NOON, hybrid, order_book

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def saved(instance, path, **options):
    evaluate(instance, range(instance.jobs), **options).save(path)
    if path.suffix == ".xlsx":
        return openpyxl.load_workbook(path)
    text = path.read_text("utf-8-sig")
    if path.suffix == ".csv":
        return list(csv.reader(text.splitlines()))
    return json.loads(text, parse_constant=pytest.fail)


def test_csv_has_setups_and_each_jobs_due_date_after_the_old_columns(tmp_path):
    rows = saved(order_book(calendar=None, due_dates=()), tmp_path / "a.csv")
    assert [",".join(row) for row in rows[:1] + rows[2:6]] == [
        "job,machine,start,end,setup,setup_start,job_end,due,lateness",
        "gear,mill,4,6,0,4,6,4.0,2.0",
        "shaft,cut,5,7,1,4,12,12.0,0.0",
        "shaft,mill,7,12,1,6,12,12.0,0.0",
        "cap,cut,8,9,1,7,14,,",
    ]
    header, first, *_ = saved(order_book(), tmp_path / "a.csv")
    assert header[-1] == "lateness (working hours)"
    assert first[2:4] == ["2027-04-30 12:00:00", "2027-04-30 16:00:00"]


def test_json_has_dates_and_a_row_for_each_job(tmp_path):
    written = saved(order_book(), tmp_path / "a.json", objective="tardiness")
    facts = {"objective": "tardiness", "value": 6, "tardiness": 6, "flowtime": 18 + 12 + 12}
    facts |= {"late_jobs": ["gear"], "late_by": [2], "makespan": 14, "jobs": 3}
    facts |= {"begin": "2027-04-30T12:00:00", "end": "2027-05-04T10:00:00"}
    assert {key: written[key] for key in facts} == facts
    assert [list(row.values())[2:6] for row in written["by_job"]] == [
        ["2027-05-03T10:00:00", "2027-05-01T00:00:00", 2, True],
        ["2027-05-03T16:00:00", "2027-05-03T18:30:00", 0, False],
        ["2027-05-04T10:00:00", None, None, False],
    ]
    last = written["operations"][-1]
    assert (last["setup_start"], last["start"]) == ("2027-05-04T08:00:00", "2027-05-04T09:00:00")


def test_a_workbook_has_date_cells_and_marks_late_jobs(tmp_path):
    book = saved(order_book(), tmp_path / "a.xlsx")
    assert book.sheetnames == ["Schedule", "Summary", "Plan", "Jobs"]
    header, gear, shaft, cap = book["Jobs"].values
    assert header[3:8] == ("due", "lateness (working hours)", "late", "release", "weight")
    causes = [f"{x} (hours)" for x in ("work", "setups", "queueing")]
    assert [*header[8:11]] == causes and set(cap[8:]) == {None}
    assert gear[2:6] == (datetime(2027, 5, 3, 10), datetime(2027, 4, 30, 23, 59, 59), 2, "LATE")
    assert shaft[3:6] == (datetime(2027, 5, 3, 18, 30), 0, None)
    assert cap[3:8] == (None, None, None, datetime(2027, 5, 3, 12), 2)
    for sheet, column in ("Jobs", "F"), ("Plan", "G"):
        (marks,) = book[sheet].conditional_formatting
        assert marks.rules[0].formula == [f'${column}2="LATE"']
        assert book[sheet][f"{column}2"].value == "LATE"
    fields = dict(book["Summary"].values)
    assert (fields["end"], fields["makespan"]) == (datetime(2027, 5, 4, 10), 14)
    assert book["Summary"].column_dimensions["B"].number_format == "General"


def working_hours(start, end):
    hours = (start + timedelta(hours=k) for k in range((end - start) // timedelta(hours=1)))
    return sum(hour.weekday() < 5 and 8 <= hour.hour < 16 for hour in hours)


@pytest.mark.parametrize("shop", ["ordinary", "blocking", "no-wait"])
@pytest.mark.parametrize("seed", range(4))
def test_dates_keep_the_work_and_its_order_even_where_it_has_no_length(shop, seed):
    random = np.random.default_rng(seed)
    times, release = 4 * random.integers(0, 3, (8, 3)), 4 * random.integers(0, 9, 8)
    result = evaluate(Instance(times, release=release, calendar=FRIDAY_NOON), range(8), shop=shop)
    frame, released = result.to_pandas(), result.to_pandas("jobs")["release"]
    for job, rows in enumerate(frame.to_numpy().reshape(8, 3, -1)):
        moments = [released[job], *rows[:, 2:].ravel()]
        assert all(first <= second for first, second in pairwise(moments))
        assert [working_hours(*row[2:4]) for row in rows] == times[job].tolist()
        ends = [working_hours(FRIDAY_NOON.begin, row[3]) for row in rows]
        assert ends == result.schedule.ends[job].tolist()


def test_due_numbers_become_dates_if_they_can(tmp_path):
    for due, shown in (5, "2027-05-03T09:00:00"), (-5, -5), (10**12, 10**12):
        written = saved(order_book(due=[due] * 3, due_dates=()), tmp_path / "a.json")
        assert written["by_job"][0]["due"] == shown


def test_a_date_that_excel_lacks_is_text(tmp_path):
    calendar = replace(FRIDAY_NOON, begin=datetime(1850, 1, 7, 9))
    book = saved(Instance([[1]], calendar=calendar), tmp_path / "a.xlsx")
    assert book["Schedule"]["D2"].value == "1850-01-07 10:00:00"


@pytest.mark.parametrize("name", ["a.csv", "a.json", "a.xlsx", "a.png"])
def test_work_past_all_dates_is_a_clear_error_that_keeps_the_old_file(tmp_path, name):
    (tmp_path / name).write_text("old")
    calendar = replace(FRIDAY_NOON, begin=datetime(9999, 12, 1))
    with pytest.raises(Error, match=rf"Couldn't write .*{name}.*year 9999"):
        saved(Instance([[1000]], calendar=calendar), tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_hybrid_shop_names_single_machines_and_leaves_skips_out(tmp_path):
    assert [",".join(row) for row in saved(hybrid(), tmp_path / "a.csv")] == [
        "job,machine,start,end,stage",
        "a,press-1,0,5,press",
        "a,oven,5,6,oven",
        "b,press-2,0,2,press",
        "b,oven,2,5,oven",
        "c,press-2,2,3,press",
    ]
    written = saved(hybrid(), tmp_path / "a.json")
    assert written["parallel"] == [2, 1] and "by_job" not in written
    assert written["queues"] == {"press-1": ["a"], "press-2": ["b", "c"], "oven": ["b", "a"]}


def test_a_hybrid_workbook_has_a_plan_and_each_machines_queue(tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "SHEET_ROWS", 4)
    book = saved(hybrid(), tmp_path / "a.xlsx")
    header, *_, last = book["Plan"].values
    assert header[1:] == (
        "press\nmachine",
        "press\nstart",
        "press\nend",
        "oven\nstart",
        "oven\nend",
    )
    assert last == ("c", "press-2", 2, 3, None, None)
    assert list(book["Queues 2"].values) == [
        ("machine", "stage", "turn", "job", "start", "end"),
        ("oven", "oven", 1, "b", 2, 5),
        ("oven", "oven", 2, "a", 5, 6),
    ]
    assert dict(book["Summary"].values)["parallel"] == "press=2, oven=1"


def test_stage_and_machine_names_are_never_formulas(tmp_path):
    instance = hybrid(("=1+1", "<r>{0}"), parallel_names=("@a", "+b", "=c"))
    assert saved(instance, tmp_path / "a.csv")[1] == ["a", "'@a", "0", "5", "'=1+1"]
    book = saved(instance, tmp_path / "a.xlsx")
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [cell.value for cell in book["Schedule"][3]] == ["a", "=c", 5, 6, "<r>{0}"]


def test_a_flow_time_too_vast_for_a_float_is_null(tmp_path):
    written = saved(Instance([[1e300]] * 2, weights=[1e12] * 2), tmp_path / "a.json")
    assert (written["makespan"], written["flowtime"]) == (2e300, None)
