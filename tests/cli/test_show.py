"""`show`, `--strict`, and the doubt beside a proof."""

import openpyxl
import pytest

import gpu_hgsa
from tests.helpers import cli_json, refusal, run_cli
from tests.readers.test_faults import FAULTS


def test_show_tells_what_each_column_became():
    done = run_cli("show", FAULTS / "thickness.csv")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    wanted = ["Unit minutes", "Left out Thickness (mm), Pallets", "Order names of the jobs"]
    assert {*wanted, "Bend (min) times at step 2", "B 12 25 5"} <= set(lines)
    assert done.returncode == 0 and "warning: 'Pallets'" in done.stderr


def test_show_gives_programs_the_same():
    options = "--weight", "priority", "--begin", "2027-04-30", "--time-unit", "h"
    facts = cli_json("show", FAULTS / "merged.xlsx", *options)
    assert facts["columns"]["priority"] == "weights: the highest counts most"
    times = {"cut": 4, "mill": 6}
    assert facts["first_jobs"][1] == {
        "job": "b",
        "times": times,
        "due": "2027-05-04T00:00:00",
        "weight": 5,
    }


@pytest.mark.parametrize("command", ["show", "solve"])
def test_strict_makes_warnings_errors(command):
    assert "'Fixed' was left out" in refusal(run_cli(command, FAULTS / "fixed.csv", "--strict"))
    assert run_cli(command, FAULTS / "fixed.csv", "--strict", "--ignore=Fixed").returncode == 0


def test_optimal_never_stands_without_the_doubt(tmp_path):
    lines = run_cli("solve", FAULTS / "fixed.csv", "--output", tmp_path / "a.xlsx").stdout.split(
        "\n"
    )
    assert lines[1] == "Makespan   42 (proved optimal if the input was read as meant)"
    assert lines[2].startswith("Doubt      'Fixed' was left out")
    fields = list(openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"].values)
    assert "'Fixed' was left out" in fields[fields.index(("optimal", True)) + 1][1]
    with pytest.warns(UserWarning, match="'Fixed' was left out"):
        assert "doubt: 'Fixed'" in repr(gpu_hgsa.solve(FAULTS / "fixed.csv", generations=1))
