import csv
import json

import openpyxl
import pytest
from matplotlib.figure import Figure

import gpu_hgsa
from tests.energy.shop import arguments, read_shop
from tests.helpers import cli_json, run_cli

WITH_RESTARTS = "machine,working kW,idle kW,restart kWh\ncut,10,2,\noven,60,30,4\npack,2,1,\n"


def test_the_workbook_splits_each_machines_energy_and_says_when_to_switch_off(tmp_path):
    result = gpu_hgsa.evaluate(read_shop(tmp_path, machines=WITH_RESTARTS), [1, 2, 0])
    result.save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [*book["Energy"].values][2][:6] == ("oven", 210, 0, 0, 8, 218)
    offs = [
        (x, f"{y:%H:%M}-{z:%H:%M}", saved)
        for x, y, z, *_, saved in [*book["Switch off"].values][1:]
    ]
    assert offs == [("oven", "07:30-08:00", 11), ("oven", "08:30-09:00", 11)]
    assert result.to_pandas("energy")["cost"].sum() == pytest.approx(result.energy_cost)


def test_the_charts_panel_shows_the_power_and_the_price(tmp_path):
    axes = gpu_hgsa.evaluate(read_shop(tmp_path), [1, 2, 0]).plot_gantt(Figure().add_subplot())
    power, price = (x for x in axes.child_axes if x.get_ylabel())
    assert power.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(72)
    assert {*price.lines[0].get_ydata()} >= {0.2, 0.5}


def test_each_plan_of_a_front_can_be_saved_and_no_older_one_is_left(tmp_path):
    (folder := tmp_path / "front-plans").mkdir()
    (folder / "999.json").write_text("{}")
    given = [*arguments(tmp_path), "--objective", "makespan,energy-cost"]
    files = [f"--front={tmp_path / 'front'}.{x}" for x in ("csv", "xlsx", "svg")]
    done = run_cli("solve", *given, "--generations", 4, *files)
    rows = [*csv.DictReader((tmp_path / "front.csv").read_text("utf-8-sig").splitlines())]
    assert f"Front      {len(rows)} plans" in done.stdout, done.stderr
    assert f"{len(rows)} plans" in (tmp_path / "front.svg").read_text()
    assert {x.stem for x in folder.iterdir()} == {x["plan"] for x in rows}
    last = folder / f"{len(rows)}.json"
    again = cli_json("evaluate", *given, "--order", last)
    assert again["energy_cost"] == float(rows[-1]["energy-cost"])
    assert again["operations"] == json.loads(last.read_text())["operations"]
