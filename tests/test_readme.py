"""The README's order book, run as it is written there."""

import csv
import re
import shlex
import shutil
from pathlib import Path

import openpyxl

from tests.helpers import run_cli

ROOT = Path(__file__).parents[1]


def test_the_order_book_gives_the_plan_that_is_shown(tmp_path):
    section = (ROOT / "README.md").read_text("utf-8").split("## An order book")[1]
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
