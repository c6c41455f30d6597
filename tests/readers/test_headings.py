"""What a heading says about its column: no time at all, a unit, a setup, or finished work."""

import re

import pytest

from gpu_hgsa import InputError

TIMES = [[12, 7], [5, 41], [23, 8]]


def table(heading, values, header="job,saw,oven"):
    rows = zip("abc", TIMES, values, strict=True)
    return f"{header},{heading}\n" + "".join(f"{j},{x},{y},{z}\n" for j, (x, y), z in rows)


@pytest.mark.parametrize(
    "heading",
    [
        *("Width [cm]", "thickness_mm", "Scrap %", "Paint area (m²)", "Oven °C", "Mass (kg)"),
        *("Value (€)", "sheet thickness", "unit price", "Pallets", "Locked", "Revision"),
        *("Fill (pcs/h)", "bottles/min", "units_per_hour", "Line speed", "Output per shift"),
    ],
)
def test_a_number_that_is_no_time_is_left_out(read_text, heading):
    instance = read_text(table(heading, [9, 11, 14]))
    assert (instance.times.tolist(), instance.ignored) == (TIMES, (heading,))


@pytest.mark.parametrize(
    "heading",
    [
        *("Drill 8 mm", "Oven (200 °C)", "Paint (M2)", "Cut to length", "Pressure test"),
        *("Bend / min", "Pack (min/pc)", "Polish PC", "CMM", "Cut pieces", "Press (50 t)"),
    ],
)
def test_a_machine_whose_name_only_looks_like_a_measure_stays(read_text, heading):
    assert read_text(table(heading, [9, 11, 14])).machine_names == ("saw", "oven", heading)


def test_a_row_of_units_counts_as_the_headings_would(read_text):
    text = table("gauge", [9, 11, 14]).replace("\n", "\n,min,min,mm\n", 1)
    assert read_text(text).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("heading", "values", "warning"),
    [
        ("State", ["open", "Closed", "open"], "jobs that are Closed are planned"),
        ("Stand", ["erledigt", "offen", "offen"], "jobs that are erledigt"),
        ("Order status", ["REL", "TECO", "REL"], "jobs that are REL, TECO"),
        ("% complete", [100, 0, 50], "could change the schedule"),
        ("Resource", ["east", "west", "north"], "names machines"),
        ("Pack (min/100 pcs)", [9, 4, 7], "the time for many pieces"),
        ("Done", ["x", "", ""], "could change the schedule"),
        ("Ship by", ["2027-05-03"] * 3, 'give --due "Ship by"'),
        ("Urgency", ["High", "Low", "Low"], "give --rank Urgency.$"),
        ("Unit", ["h", "min", "min"], "names different units"),
        ("Hot", [0, 1, 0], "'Hot' was read as a machine"),
        ("Line no", [4, 9, 7], "'Line no' was read as a machine"),
        ("Cure", ["1h 30m", "2h 5m", "1h 10m"], "'Cure' was left out"),
    ],
)
def test_what_could_change_the_plan_gets_a_warning(read_text, heading, values, warning):
    text = table(heading, values)
    assert re.search(warning, read_text(text).warnings[0])
    assert not read_text(text, ignore=heading, strict=True).warnings


def test_a_column_with_no_unit_stands_out_among_those_with_one(read_text):
    header = "job,saw (min),oven (min)"
    assert read_text(table("Holes", [9, 11, 14], header)).times.tolist() == TIMES
    assert "'Pack' was read as a machine" in read_text(table("Pack", [9, 4, 7], header)).warnings[0]


@pytest.mark.parametrize(
    ("text", "times", "unit"),
    [
        ("job,saw (h),oven (min)\na,1.5,20\nb,0.1,5\nc,2,0\n", [[90, 20], [6, 5], [120, 0]], "min"),
        ("job,saw [h:mm],oven [h:mm]\na,1:30,0:01\nb,25:00,-\n", [[5400, 60], [90000, 0]], "sec"),
        ("job,saw (m:ss),oven (s)\na,90:30,20\nb,0:05,5\n", [[5430, 20], [5, 5]], "sec"),
        ("job,saw,oven\n,mm:ss,mm:ss\na,2:30,0:20\nb,0:05,1:00\n", [[150, 20], [5, 60]], "sec"),
        ("job,machine,time (mm:ss)\na,saw,2:30\na,oven,0:20\n", [[150, 20]], "sec"),
    ],
)
def test_headings_give_each_column_its_unit(read_text, text, times, unit):
    instance = read_text(text, strict=True)
    assert instance.times.tolist() == times and instance.unit.startswith(unit)


@pytest.mark.parametrize(
    "header",
    [
        "saw setup,saw,oven setup,oven",
        "Setup saw,Run saw,Setup oven,Run oven",
        "saw_setup_time,saw_run_time,oven_setup_time,oven_run_time",
        "saw Rüsten,saw Bearbeiten,oven Rüstzeit,oven Laufzeit",
        "saw set-up,saw processing,oven set-up,oven processing",
    ],
)
def test_a_setup_is_added_once_whatever_the_quantity(read_text, header):
    text = f"job,qty,{header}\na,10,2,0.1,,3\nb,1,1,4,2,-\nc,2,3,7,1,2\n"
    instance = read_text(text, quantity="qty", strict=True)
    assert instance.machine_names == ("saw", "oven")
    assert instance.times.tolist() == [[3, 30], [5, 0], [17, 5]]
    assert read_text(text, quantity="qty", columns="oven,saw").times[0].tolist() == [30, 3]


def test_a_clock_under_minutes_counts_those(read_text):
    instance = read_text("job,saw (min),oven (min)\na,3:10,5:00\nb,4:20,2:05\n")
    assert (
        instance.times[0].tolist() == [190, 300] and "minutes and seconds" in instance.warnings[0]
    )


def test_setups_may_count_another_unit_than_runs(read_text):
    text = "job,saw setup (min),saw run (s),oven (s)\na,2,6,3\nb,1,4,2\n"
    instance = read_text(text)
    assert instance.machine_names == ("saw (s)", "oven (s)")
    assert instance.times.tolist() == [[126, 3], [64, 2]]


def test_a_table_of_rates_is_refused(read_text):
    with pytest.raises(InputError, match=r"'fill \(pcs/h\)' holds rates"):
        read_text("job,qty,fill (pcs/h),cap (pcs/h)\na,100,50,20\nb,80,10,40\nc,50,25,25\n")


@pytest.mark.parametrize(
    ("values", "weights"),
    [
        ([1, 3, ""], [3, 1, 1]),
        (["Low", "HIGH", "medium"], [1, 3, 2]),
        (["B", "A", "C"], [2, 3, 1]),
        (["P2", "P1", "P2"], [1, 2, 1]),
    ],
)
def test_the_first_rank_weighs_most(read_text, values, weights):
    assert read_text(table("class", values), rank="class").weights.tolist() == weights


@pytest.mark.parametrize(
    ("header", "is_sure"),
    [
        ("Product_Type,Op_No,Station,Minutes", True),
        ("SKU_Family,Routing_Step,Resource_Name,Cycle_Time_Sec", True),
        ("Model,Step,Machine,Time", False),
        ("Order,Step,Cell,Time", True),
        ("Model,Seq,Department,Duration", False),
    ],
)
def test_a_list_of_operations_is_known_by_its_pairings(read_text, header, is_sure):
    rows = [
        f"{job},{10 * (step + 1)},{machine},{times[step]}\n"
        for job, times in zip("abc", TIMES, strict=True)
        for step, machine in enumerate(["saw", "oven"])
    ]
    instance = read_text(f"{header}\n{''.join(rows)}")
    assert (instance.job_names, instance.times.tolist()) == (("a", "b", "c"), TIMES)
    assert bool(instance.warnings) != is_sure


@pytest.mark.parametrize("twins", ["oven 1,oven 2", "Oven A,Oven B", "oven-1 (min),oven-2 (min)"])
def test_machines_that_may_work_side_by_side_get_a_warning(read_text, twins):
    text = f"job,{twins},press (min)\na,30,34,12\nb,28,25,15\nc,41,37,10\n"
    warning = read_text(text).warnings[-1]
    assert read_text(text, parallel=re.search(r"--parallel (\S+),", warning)[1]).parallel == (2, 1)
