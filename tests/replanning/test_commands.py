"""Replans as a planner makes them."""

import json
import pickle
import re
import shlex
from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import gpu_hgsa
from gpu_hgsa.api.request import Request
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.writers.template import _workbook
from tests.helpers import run_cli

ROOT = Path(__file__).parents[2]
WEEK = (ROOT / "docs" / "replanning.md").read_text("utf-8").split("## Options")[0]
QUICK = {"generations": 3, "threads": 1}


def add_row(path, sheet, cells):
    book = openpyxl.load_workbook(path)
    book[sheet].append([cell or None for cell in cells])
    book.save(path)


def clear_progress(path):
    book = openpyxl.load_workbook(path)
    book["Progress"].delete_rows(2, 100)
    book.save(path)


def operations_in(path):
    return (
        pd.read_excel(path, "Schedule", engine="openpyxl").set_index(["job", "step"]).sort_index()
    )


@pytest.fixture
def plant(tmp_path):
    (tmp_path / "plant.xlsx").write_bytes(_workbook(date(2027, 3, 1)))
    return tmp_path / "plant.xlsx"


def test_the_manuals_week_and_then_ten_replans_in_a_row(plant, tmp_path):
    printed = []
    for sheet, row, command in re.findall(
        r"^\| (\w+) \| `(.*)` \||^gpu-hgsa (.*)", WEEK, re.MULTILINE
    ):
        if command:
            done = run_cli(*shlex.split(command), "--generations", "20", cwd=tmp_path)
            assert (done.returncode, done.stderr) == (0, "")
            printed.append(done.stdout)
            clear_progress(plant)
        else:
            add_row(plant, sheet, [cell.strip() for cell in row.split(",")])
    lunch, tuesday = (operations_in(tmp_path / f"{x}.xlsx") for x in ("lunch", "tuesday"))
    assert lunch.loc["A-102", 10][["status", "end"]].tolist() == [
        "running",
        datetime(2027, 3, 1, 20, 30),
    ]
    assert tuesday.drop("B-7")[["machine", "start", "end"]].equals(
        lunch[["machine", "start", "end"]]
    )
    assert re.search(r"Changes +none\nNew +B-7 ends \w+ 2027-03-0\d", printed[-1])
    assert openpyxl.load_workbook(tmp_path / "tuesday.xlsx")["Changes"]["A2"].value == "new"

    plan, old = tmp_path / "tuesday.xlsx", tuesday
    for number in range(10):
        now = datetime(2027, 3, 2, 11) + timedelta(hours=7 * number)
        add_row(plant, "Orders", [f"C-{number}", "bracket", 60, "2027-03-05", now, 1, "grey"])
        result = gpu_hgsa.solve(
            plant, previous=plan, now=now, freeze="1h", objective="tardiness", **QUICK
        )
        result.save(plan := tmp_path / f"plan {number}.{('xlsx', 'csv', 'json')[number % 3]}")
        new = result.to_pandas().set_index(["job", "step"])
        past, columns = old[old["end"] <= now], ["machine", "start", "end"]
        assert new.loc[past.index, columns].to_numpy().tolist() == past[columns].to_numpy().tolist()
        assert set(new.loc[past.index, "status"]) == {"done"}
        assert (new.drop(old[old["start"] < now].index)["start"] >= now).all()
        old = new


def test_a_late_orders_time_is_split_by_cause(plant):
    add_row(plant, "Orders", ["rush", "door", 60, "2027-03-01", None, 5, "red"])
    jobs = gpu_hgsa.solve(plant, objective="tardiness", **QUICK).to_pandas("jobs").set_index("job")
    rush, parts = jobs.loc["rush"], ["work", "setups", "queueing", "closed", "waits"]
    assert rush[parts].sum() == (rush["end"] - rush["release"]).total_seconds() / 60
    assert rush["waits"] == 12 * 60 and rush["work"] in (750, 810)  # by the press that it takes
    assert jobs.loc[~jobs["late"], parts].isna().all(axis=None)


def test_the_summary_names_the_machine_before_which_late_jobs_queue(tmp_path):
    (tmp_path / "a.csv").write_text("job,due,saw,oven\na,5,1,10\nb,5,1,10\nc,5,1,10\n")
    done = run_cli("evaluate", "a.csv", "--order", "a,b,c", "--output", "a.json", cwd=tmp_path)
    assert "Bottleneck oven, with 90% of the time that late jobs queue" in done.stdout
    last = json.loads((tmp_path / "a.json").read_text())["by_job"][-1]
    assert (last["work"], last["queueing"], last["longest_queue"]) == (11, 20, "oven")


def test_overtime_is_tried_without_a_now(plant, tmp_path):
    add_row(plant, "Orders", ["rush", "kit", 60, "2027-03-01", None, 1, "red"])
    (old := gpu_hgsa.solve(plant, objective="tardiness", **QUICK)).save(tmp_path / "old.json")
    add_row(plant, "Calendar", ["pack", "2027-03-01 14:00", "2027-03-01 18:00", "overtime"])
    arguments = "--previous", "old.json", "--objective", "tardiness", "--generations", "3"
    done = run_cli("solve", plant, *arguments, "--json", "--gantt", "new.svg", cwd=tmp_path)
    result = json.loads(done.stdout)
    assert (result["previous_value"], result["value"]) == (old.value, 0)
    assert [job["job"] for job in result["no_longer_late_jobs"]] == ["rush"]
    assert len(result["operations"]) == len(old.to_pandas())


def test_the_chart_marks_now_frozen_time_and_finished_work(plant):
    old = gpu_hgsa.solve(plant, **QUICK)
    result = gpu_hgsa.solve(plant, previous=old, now="2027-03-01 12:00", freeze="4h", **QUICK)
    labels = {text.get_text() for text in result.plot_gantt().get_legend().get_texts()}
    assert {"Now", "Frozen", "Done"} <= labels


def test_a_replan_can_be_sent_to_other_ranks(plant):
    instance, settings = gpu_hgsa.read(plant), Settings(objective="tardiness", **QUICK)
    old = gpu_hgsa.solve(instance, **QUICK)
    search = Request.of(old, now="2027-03-01 12:00").searcher(instance, settings)[0]
    assert pickle.loads(pickle.dumps(search))().result.order == search().result.order


def test_the_old_plans_file_is_never_an_output(plant, tmp_path):
    gpu_hgsa.solve(plant, **QUICK).save(plan := tmp_path / "plan.xlsx")
    before = plan.read_bytes()
    done = run_cli("solve", plant, "--previous", plan, "--output", plan, cwd=tmp_path)
    assert done.returncode == 1 and "plan.xlsx" in done.stderr and plan.read_bytes() == before
