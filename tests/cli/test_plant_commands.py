"""The template, and a plant from the command line."""

import csv
import json

import openpyxl

from tests.helpers import refusal, run_cli
from tests.plants import ORDERS, write_plant


def test_the_template_has_a_note_on_each_heading_and_is_never_overwritten(tmp_path):
    assert run_cli("template", "plant.xlsx", cwd=tmp_path).returncode == 0
    book, content = openpyxl.load_workbook(path := tmp_path / "plant.xlsx"), path.read_bytes()
    assert book.sheetnames == [
        "Orders",
        "Routings",
        "Machines",
        "Setups",
        "Calendar",
        "Tariff",
        "Progress",
    ]
    assert all(cell.comment.text for sheet in book for cell in sheet[1])
    assert "exists already" in refusal(run_cli("template", path))
    assert path.read_bytes() == content

    shown = run_cli("show", path, "--json", "--strict")
    machines = {row["machine"]: row for row in json.loads(shown.stdout)["plant"]}
    assert machines["big press"]["shifts"] == "Mon-Fri 06:00-14:00"
    assert (machines["small press"]["buffer"], machines["laser"]["family"]) == (2, "steel")


def test_other_columns_are_carried_whatever_their_headings(tmp_path):
    orders = ORDERS.replace("quantity\n", 'quantity,start,"=50% ""off"""\n').replace(
        ",2\n", ",2,007,x\n"
    )
    folder, files = write_plant(tmp_path, Orders=orders), ["plan.csv", "plan.json", "plan.xlsx"]
    done = run_cli(
        "solve", folder, "--generations", 1, *(f"--output={x}" for x in files), cwd=tmp_path
    )
    assert done.returncode == 0
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    first = next(row for row in rows if row["job"] == "A")
    assert (first["start (input)"], first['\'=50% "off"'], first["quantity"]) == ("007", "x", "2")
    jobs = json.loads((tmp_path / "plan.json").read_text())["by_job"]
    assert {row['=50% "off"'] for row in jobs} == {"x", ""}
    assert "product" in next(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Jobs"].values)


def test_a_folders_tables_are_never_overwritten(tmp_path):
    folder = write_plant(tmp_path)
    done = run_cli("solve", folder, "--output", folder / "Orders.csv")
    assert "would overwrite the input" in refusal(done)
