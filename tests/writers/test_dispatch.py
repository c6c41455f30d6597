"""Each operator's list, the sheet to print, and charts of a part of the plan."""

import re
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pypdf import PdfReader

import gpu_hgsa
from benchmarks.tables import ours
from benchmarks.tables.generators import sheet_metal_shop
from benchmarks.tables.made_up import date_at
from tests.helpers import refusal, run_cli
from tests.plants import MONDAY, write_plant

BRIEF = {"objective": "tardiness", "generations": 1, "population": 2}


@pytest.fixture(scope="module")
def plant():
    return gpu_hgsa.solve(ours.read(sheet_metal_shop(2, 40)), **BRIEF)


def lists_in(path):
    sheets = {x.title: [*x.values] for x in openpyxl.load_workbook(path)}
    return {title: [dict(zip(x[0], y, strict=True)) for y in x[1:]] for title, x in sheets.items()}


def test_each_machine_has_a_sheet_of_its_work_in_turn_with_each_changeover(plant, tmp_path):
    plant.save_dispatch(path := tmp_path / "lists.xlsx")
    lists = lists_in(path)
    for machine, own in plant.to_pandas().sort_values("start").groupby("machine"):
        keys = "order", "start", "end", "product", "quantity"
        wanted = own.rename(columns={"job": "order"})[[*keys]].to_numpy().tolist()
        assert [[row[key] for key in keys] for row in lists[machine]] == wanted
        families = own.family.fillna("").tolist()
        for row, before, now in zip(lists[machine][1:], families, families[1:], strict=False):
            assert (row.get("changeover") or "") == f"{before} → {now}" * (before != now)
    rows = [row for own in lists.values() for row in own]
    assert all(x["day"][4:] == str((x.get("set up from") or x["start"]).date()) for x in rows)
    assert any(row.get("changeover") for row in rows)


def test_the_pdf_begins_a_page_for_each_machine_and_lists_its_orders_by_day(plant, tmp_path):
    plant.save_dispatch(path := tmp_path / "lists.pdf")
    texts = {}
    for page in PdfReader(path).pages:
        machine, text = page.extract_text().split("\n", 1)
        texts[machine] = texts.get(machine, "") + text
    for machine, own in plant.to_pandas().sort_values("start").groupby("machine"):
        words = texts[machine].split()
        assert [x for x in words if x in plant.order_names] == own.job.tolist()
        assert f"{own.setup_start.iloc[-1]:%a %Y-%m-%d}" in texts[machine]


def test_a_range_and_a_replan_leave_out_other_work(plant, tmp_path):
    steps, day = plant.to_pandas(), (datetime(2027, 3, 2), datetime(2027, 3, 3))
    plant.save_dispatch(path := tmp_path / "lists.xlsx", between=("2027-03-02", "2027-03-02"))
    wanted = (steps.end > day[0]) & (steps.setup_start < day[1])
    assert sum(map(len, lists_in(path).values())) == wanted.sum() < len(steps)
    later = gpu_hgsa.evaluate(plant.schedule.instance, previous=plant, now=date_at(1500))
    later.save_dispatch(path)
    assert sum(map(len, lists_in(path).values())) == (later.to_pandas().status != "done").sum()


def test_names_that_no_sheet_can_have_and_other_scripts(tmp_path):
    machines = ["a/b", "a?b", "History", "'x' & y", "切断机"]
    result = gpu_hgsa.evaluate(
        gpu_hgsa.Instance(np.ones((2, 5)), ["=1+1", "Жук"], machines), [1, 0]
    )
    for suffix in "xlsx", "pdf":
        result.save_dispatch(tmp_path / f"lists.{suffix}")
    lists = lists_in(tmp_path / "lists.xlsx")
    assert [*lists] == ["a_b", "a_b 2", "_", "_x' & y", "切断机"]
    assert [row["order"] for row in lists["a_b"]] == ["Жук", "=1+1"]
    texts = [page.extract_text() for page in PdfReader(tmp_path / "lists.pdf").pages]
    assert [x.split("\n")[0] for x in texts] == machines and "Жук" in texts[0]


def test_a_wide_plan_prints_on_one_page_across_or_breaks_between_stages(plant, tmp_path):
    plant.save(path := tmp_path / "plan.xlsx")
    sheet, step = openpyxl.load_workbook(path)["Plan"], plant.to_pandas().iloc[0]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToWidth in (None, 1)
    cell = lists_in(path)["Plan"][0][step.stage]
    assert f"{step.start:%H:%M}" in cell and f"{step.end:%H:%M}" in cell
    gpu_hgsa.evaluate(np.ones((3, 45)), range(3)).save(path)
    sheet = openpyxl.load_workbook(path)["Plan"]
    firsts = [sheet.cell(1, x.id + 1).value for x in sheet.col_breaks.brk]
    assert len(firsts) > 2 and all(x.endswith("\nstart") for x in firsts)


def test_a_chart_of_one_day_names_only_its_orders_and_colours_by_a_column(plant):
    steps, day = plant.to_pandas(), "2027-03-03"
    axes = plant.plot_gantt(Figure().add_subplot(), colour_by="product", between=(day, day))
    named = {x.get_text() for own in axes.child_axes for x in own.get_yticklabels()}
    wanted = steps[(steps.end > day) & (steps.setup_start < "2027-03-04")].job
    assert named & {*steps.job} == {*wanted} != {*steps.job}
    assert "Wed 03 Mar" in axes.get_xticklabels()[0].get_text()
    assert {x.get_text() for x in axes.get_legend().get_texts()} & {*steps["product"]}


def test_a_chart_of_many_jobs_names_the_late_ones():
    book = pd.DataFrame({"job": [f"J{x}" for x in range(300)], "due": 999, "cut": 1, "weld": 2})
    book.loc[[7, 250], "due"] = 1
    axes = gpu_hgsa.evaluate(book, range(300)).plot_gantt(Figure().add_subplot())
    assert "Late: J250, J7" in [x.get_text() for x in axes.texts]


def test_the_command_writes_them_all_and_checks_its_options_first(tmp_path):
    given = "solve", write_plant(tmp_path), "--begin", MONDAY, "--time-unit=h", "--generations=1"
    files = "--gantt=a.html", "--gantt=a.svg", "--dispatch=a.pdf", "--convergence=a.csv"
    done = run_cli(*given, *files, "--colour-by=product", "--to=2027-03-01", cwd=tmp_path)
    assert (done.returncode, done.stderr, len([*tmp_path.glob("a.*")])) == (0, "", 4)
    makespan = re.search(r"Makespan +(\d+)", done.stdout)[1]
    assert pd.read_csv(tmp_path / "a.csv").value.iloc[-1] == int(makespan)
    wrong = run_cli(*given, "--gantt=b.png", "--colour-by=size", cwd=tmp_path)
    assert "Choose from: product, quantity" in refusal(wrong) and "Makespan" not in wrong.stdout
