"""Files that are easy to misread, with the right answers. They are in tests/faults."""

import re
from pathlib import Path

import pytest

import gpu_hgsa
from gpu_hgsa.readers import read

FAULTS = Path(__file__).parents[1] / "faults"
DATED = {"begin": "2027-04-30", "time_unit": "h"}
WEEKDAYS = {"time_unit": "h", "shifts": "Mon-Fri 07:00-15:00"}
BY_FAMILY = {"family": "family"}


@pytest.fixture(autouse=True)
def among_the_files(monkeypatch):
    monkeypatch.chdir(FAULTS)


@pytest.mark.parametrize(
    ("name", "options", "makespan", "warning"),
    [
        ("due_last.csv", DATED, 37, None),
        ("due_last_operations.csv", DATED, 33, None),
        ("spaces_in_names.csv", DATED, 33, None),
        ("month_name.csv", DATED, 33, None),
        ("thickness.csv", {}, 107, "'Pallets' was left out"),
        ("fixed.csv", {}, 42, "'Fixed' was left out"),
        ("setup_run.csv", {}, 27, None),
        ("erp_ops.csv", {}, 105, None),
        ("routing.csv", {}, 30, None),
        ("stages.dat", {}, 18, None),
        ("stages.dat", {"parallel": "2,1"}, 18, None),
        ("ovens.csv", {"skip_zeros": True}, 126, "--parallel oven=3"),
        ("ovens.csv", {"parallel": "oven=3"}, 62, None),
        ("hidden.xlsx", {}, 24, r"hides row 3 \(done\), column C \(old mill\)"),
        ("error_due.xls", {}, 16, "'#REF!' at cell B3"),
        ("two_sheets.xlsx", {}, 100, "'Processing Time' was read"),
        ("mmss.csv", {}, 365, None),
        ("status.csv", {}, 40, "'Status' was left out.*done, running, cancelled"),
        ("unit_heading.csv", {"parallel": "Bend=2"}, 65, None),
        ("unit_heading.csv", {"columns": "Bend,Laser"}, 103, None),
        ("setups.json", {"setups": "setup_times"}, 24, None),
        ("tags.txt", {"weight": "W", "release": "R"}, 23, None),
        ("cost_jobs.csv", BY_FAMILY | {"setups": "cost_setups.csv"}, 16, None),
        ("any_jobs.csv", BY_FAMILY | {"setups": "any_setups.csv"}, 7, None),
        ("tabs.txt", {}, 44, None),
        ("weights.txt", {}, 37, None),
    ],
)
def test_the_least_makespan(name, options, makespan, warning):
    instance = read(name, **options)
    assert gpu_hgsa.solve(instance, generations=5).makespan == makespan
    assert re.search(warning, " ".join(instance.warnings)) if warning else not instance.warnings


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("rates.csv", "'units_per_hour' holds rates"),
        ("uncalculated.xlsx", "C2 has no saved value. Open the workbook, recalculate"),
        ("uncached_due.xlsx", "B3 has no saved value. Open the workbook, recalculate"),
    ],
)
def test_a_refusal_names_the_cause(name, message):
    with pytest.raises(gpu_hgsa.InputError, match=message):
        read(name)


def test_merged_cells_hold_for_every_job_that_they_span():
    book = read("merged.xlsx", weight="priority", **DATED)
    assert (book.due.tolist(), book.weights.tolist()) == ([96, 96, 96, 240], [5, 5, 5, 1])


def test_a_duration_of_over_a_day_is_a_time():
    assert 26.5 in read("long_durations.ods", time_unit="h").times[:, 1]


def test_a_priority_counts_the_way_that_is_asked():
    assert "--rank priority; if the highest is, --weight priority" in read("rank.csv").warnings[0]
    for option, first in ("rank", "rush"), ("weight", "stock"):
        book = read("rank.csv", **{option: "priority"})
        assert gpu_hgsa.solve(book, objective="tardiness", generations=5).order_names[0] == first


def test_a_day_named_twice_gets_the_shifts_that_shorten_it():
    shifts = "Mon-Fri 07:00-15:00; Fri 07:00-11:00"
    (warning,) = read("friday.csv", begin="2027-03-04 07:00", time_unit="h", shifts=shifts).warnings
    assert '--shifts "Mon-Thu 07:00-15:00; Fri 07:00-11:00"' in warning


def test_a_vast_setup_rounds_no_time_away():
    book = read("forbidden_book.csv", setups="forbidden_setups.csv", **BY_FAMILY)
    assert gpu_hgsa.solve(book, objective="tardiness", generations=30).value < 4500


def test_a_job_with_no_work_that_ends_after_its_date_is_late():
    book = read("no_work.csv", release="release", begin="2027-04-30 07:00", **WEEKDAYS)
    jobs = gpu_hgsa.solve(book, generations=1).to_pandas("jobs").set_index("job")
    assert (
        jobs["late"].to_dict() == (jobs["end"] > jobs["due"]).to_dict() == {"x": True, "y": False}
    )


def test_a_file_named_after_a_fact_needs_no_header():
    book = read("due_times.csv", job_data="due.json")
    assert gpu_hgsa.solve(book, objective="tardiness", generations=5).value == 2
