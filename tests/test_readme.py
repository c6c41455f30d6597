"""The README's spreadsheet and plant, run as they are written there."""

import csv
import re
import shlex
import shutil
from pathlib import Path

import openpyxl

from tests.helpers import run_cli

ROOT = Path(__file__).parents[1]


def test_the_order_book_gives_the_plan_that_is_shown(tmp_path):
    section = (ROOT / "README.md").read_text("utf-8").split("## A spreadsheet")[1]
    table, command, shown = re.findall(r"```\w*\n(.*?)```", section, re.DOTALL)[:3]
    book = shutil.copytree(ROOT / "examples", tmp_path / "examples") / "orders.csv"
    assert book.read_text().startswith(table.removesuffix("...\n"))

    done = run_cli(*shlex.split(command.replace("\\\n", ""))[1:], cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert set(shown.splitlines()) <= set(done.stdout.splitlines())

    jobs = {row["order"] for row in csv.DictReader(book.read_text().splitlines())}
    plan = [set(row) for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Plan"].values]
    assert jobs <= set().union(*plan)
    assert [row & jobs for row in plan if "LATE" in row] == [{"gate"}]
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_the_plant_is_written_and_planned_with_no_order_late(tmp_path):
    section = (ROOT / "README.md").read_text("utf-8").split("## A plant")[1]
    commands = re.findall(r"```sh\n(.*?)```", section, re.DOTALL)[0]
    for command in commands.splitlines():
        done = run_cli(*shlex.split(command)[1:], cwd=tmp_path)
        assert (done.returncode, done.stderr) == (0, "")
    assert "Late       none" in done.stdout
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Jobs"].max_row == 7
    assert "A-101" in (tmp_path / "plan.html").read_text("utf-8")
    assert (tmp_path / "lists.pdf").read_bytes().startswith(b"%PDF")
