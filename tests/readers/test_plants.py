"""A plant's tables, as planners keep them."""

import re
from datetime import datetime
from io import StringIO
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import gpu_hgsa
from gpu_hgsa.readers import read, read_and_explain
from tests.plants import MONDAY, ORDERS, ROUTINGS, steps_of, write_plant

FAULTS = Path(__file__).parents[1] / "faults"
DATED = {"begin": MONDAY, "time_unit": "min"}
WITH_FAMILIES = "order,product,family\nA,door,red\nB,door,blue\nC,lid,red\n"


@pytest.fixture
def plant(tmp_path):
    return lambda options=None, **tables: read(write_plant(tmp_path, **tables), **options or {})


def spans(instance, order="ABC"):
    rows = gpu_hgsa.evaluate(instance, list(order)).to_pandas().to_dict("records")
    return {(row["job"], row["machine"]): (row["start"], row["end"]) for row in rows}


def test_a_workbook_a_folder_and_frames_are_one_plant(tmp_path):
    tables = {"Orders": ORDERS, "Routings": ROUTINGS, "Machines": "machine,count\nsaw,2\npaint,1\n"}
    frames = {name: pd.read_csv(StringIO(text)) for name, text in tables.items()}
    with pd.ExcelWriter(tmp_path / "plant.xlsx") as book:
        for name, frame in frames.items():
            frame.to_excel(book, sheet_name=name.upper(), index=False, startrow=2)
    polars = {name.lower(): pl.read_csv(StringIO(text)) for name, text in tables.items()}
    for source in write_plant(tmp_path, **tables), tmp_path / "plant.xlsx", frames, polars:
        assert steps_of(found := read(source), "B") == [{"saw-1": 15, "saw-2": 15}, {"paint": 9}]
        assert not found.warnings
    assert gpu_hgsa.solve(frames, generations=1).makespan == 25


def test_synonyms_and_units_are_known(plant):
    found = plant(
        Orders="Work order no,Item,Qty,Item name\nA,door,2,Front door\n",
        Routings="Item,Op,Work centre,Run time (min/pc),Set-up (h),Min wait (h)\n"
        "DOOR,20,paint,3,,\ndoor,10,saw,5,0.5,2\n",
    )
    assert spans(found, "A") == {("A", "saw"): (30, 40), ("A", "paint"): (160, 166)}
    assert found.unit == "minutes"


@pytest.mark.parametrize("header", ["run（min）,wait（h）", "run,wait\n,-,,min,h"])
def test_so_are_units_in_wide_brackets_or_in_a_row_of_their_own(plant, header):
    routings = f"product,step,stage,{header}\ndoor,1,saw,5,2\ndoor,2,paint,3,\n"
    found = plant(Orders="order,product\nA,door\n", Routings=routings)
    assert spans(found, "A")["A", "paint"] == (125, 128)


def test_rates_speeds_and_narrower_rows_give_the_times(plant):
    found = plant(
        {"time_unit": "min"},
        Routings="product,step,stage,machine,run,rate (pcs/h)\ndoor,1,saw,,,12\ndoor,1,,old,9,\n"
        "door,2,,big,1,\nlid,1,saw,,1,\n",
        Machines="machine,stage,speed\nbig,saw,2\nold,saw,\n",
    )
    assert steps_of(found, "B") == [{"big": 7.5, "old": 27}, {"big": 1.5}]


def test_an_orders_own_rows_replace_its_products(plant):
    found = plant(Routings=ROUTINGS.replace("run\n", "run,order\n") + ",5,saw,7,B\n")
    assert [steps_of(found, job) for job in "AB"] == [[{"saw": 10}, {"paint": 6}], [{"saw": 21}]]


def test_a_flow_shop_becomes_a_table_of_times_in_route_order(plant):
    found = plant(
        Routings="product,Saw,Paint,colour\ndoor,5,3,red\nlid,2,1,blue\n",
        Machines="machine\npaint\nspare\nsaw\n",
    )
    assert (found.routes, found.machine_names) == (None, ("saw", "paint"))
    assert found.times.tolist() == [[10, 6], [15, 9], [8, 4]]
    table = gpu_hgsa.evaluate(found, list("CAB")).to_pandas()
    assert table[["colour", "quantity", "step"]].values.tolist()[1:3] == [
        ["blue", 4, 2],
        ["red", 2, 1],
    ]


def test_done_orders_are_left_out_and_hold_up_nobody(plant):
    found = plant(Orders="order,product,status,after\nA,door,Done,\nB,door,open,A; C\nC,lid,,\n")
    assert (found.job_names, found.plant.after.tolist()) == (("B", "C"), [[1, 0]])
    assert "1 done or cancelled order" in found.ignored


@pytest.mark.parametrize(
    "setups",
    [
        "machine,from,to,time\nsaw,red,blue,7\nsaw,blue,red,9\nsaw,green,red,1\nsaw,red,green,1\n",
        "machine,from,to,time\nsaw,*,blue,7\nsaw,,red,9\n",
        "machine,from,red,blue\nsaw,red,,7\nsaw,blue,9,0\n",
    ],
)
@pytest.mark.parametrize("heading", ["family", "colour"])
def test_changeovers_find_their_families(plant, setups, heading):
    machines = "machine,family\nsaw,blue\npaint,blue\n"
    found = plant(Orders=WITH_FAMILIES.replace("family", heading), Setups=setups, Machines=machines)
    assert [spans(found)[job, "saw"] for job in "ABC"] == [(9, 14), (21, 26), (35, 37)]
    assert not found.warnings


def test_one_calendar_for_all_counts_working_time(plant):
    options = DATED | {"shifts": "Mon-Fri 06:00-06:20"}
    found = plant(
        options,
        Calendar="from,to,kind\n2027-03-01 06:05,06:10,down\n2027-03-01 20:00,20:05,overtime\n",
    )
    assert found.plant.hours is None
    assert spans(found)["B", "saw"][1] == datetime(2027, 3, 2, 6, 5)
    assert gpu_hgsa.evaluate(found, list("ABC")).makespan == 34


@pytest.mark.parametrize(
    ("period", "resumes"),
    [
        ("2027-03-01,2027-03-02", datetime(2027, 3, 3)),
        ("2027-03-01 05:00,2027-03-02", datetime(2027, 3, 3)),
        ("2027-03-01 06:00,02:00", datetime(2027, 3, 2, 2)),
        ("0,90", datetime(2027, 3, 1, 7, 30)),
    ],
)
def test_downtime_ends_as_it_is_written(plant, period, resumes):
    assert (
        spans(plant(DATED, Calendar=f"machine,from,to\nsaw,{period}\n"))["A", "saw"][0] == resumes
    )


def test_downtime_needs_no_dates(plant):
    assert spans(plant(Calendar="machine,from,to\nsaw,4,10.5\n"))["A", "saw"] == (0, 16.5)


def test_a_row_may_say_when_the_plan_begins(plant):
    calendar = "from,to,kind\n2027-03-02 07:00,,begin\n"
    assert plant({"time_unit": "h"}, Calendar=calendar).calendar.begin == datetime(2027, 3, 2, 7)
    assert plant(DATED, Calendar=calendar).calendar.begin == datetime(2027, 3, 1, 6)


def test_orders_and_routings_from_an_erp_are_planned_as_they_are():
    found, account = read_and_explain(
        FAULTS / "orders_routings.xlsx", begin="2027-05-03", time_unit="min"
    )
    assert (found.jobs, found.parallel, len(found.routes)) == (120, (1, 2, 3, 1, 2), 567)
    assert {account.columns[f"Routings: {x}"][:8] for x in ("Material", "Colour")} == {"families"}
    assert len(found.warnings) == 1 and "--rank Priority" in found.warnings[0]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"Orders": ORDERS + "D,doors,1\n"},
            r"Orders.csv: 'doors' at line 5, column 2 has no routing.*'door'\?",
        ),
        ({"Orders": ORDERS + "A,lid,1\n"}, "'A' at line 5, column 1 is named at line 2"),
        ({"Orders": ORDERS + "D,lid,\n"}, "'quantity' at line 5, column 3 is empty"),
        (
            {"Orders": "order,product,after\nA,lid,B\nB,lid,A\n"},
            "line ., column 3 makes a cycle.*A after B",
        ),
        (
            {"Orders": "order,product,after\nA,lid,Z\n"},
            "line 2, column 3 names 'Z', which is no order",
        ),
        ({"Orders": "order,product,due\nA,lid,soon\n"}, "Orders.csv: 'soon' at line 2, column 3"),
        ({"Orders": "name,product\nA,lid\n"}, "No column is headed 'order'"),
        (
            {"Machines": "machine\nsaw\npain\n"},
            r"Routings.csv: 'paint' at line 3, column 3 is no machine.*'pain'\?",
        ),
        (
            {"Machines": "machine,shifts\nsaw,never\npaint,\n"},
            "line 2, column 2 means that 'saw' never works",
        ),
        (
            {"Machines": "machine,shifts\nsaw,9-5\npaint,\n"},
            "shifts at line 2, column 2: '9-5' can be read",
        ),
        (
            {"Machines": "machine,speed\nsaw,0\npaint,\n"},
            "line 2, column 2 means that it never works",
        ),
        (
            {"Machines": "machine,stage,buffer\na,saw,1\nb,saw,2\npaint,,\n"},
            "line 3, column 3 differs",
        ),
        ({"Machines": "machine,count\nsaw,1.5\npaint,\n"}, "line 2, column 2 is no count"),
        (
            {"Routings": ROUTINGS + "lid,20,saw,3\n"},
            "line 6, column 2 gives 'saw' the same step as line 5",
        ),
        ({"Routings": ROUTINGS + ",30,saw,3\n"}, "line 6, column 1 is empty"),
        ({"Routings": ROUTINGS + "lid,30,saw,\n"}, "'run' at line 6, column 4 is empty"),
        (
            {
                "Routings": ROUTINGS.replace(
                    "run\ndoor,10,saw,5", "run,wait,longest wait\ndoor,10,saw,5,9,8"
                )
            },
            "'8' at line 2, column 6 is below the row's wait",
        ),
        (
            {"Calendar": "machine,from,to\nsaw,2027-01-01,9999-12-31\n"},
            "column 3 means that 'saw' never works",
        ),
        (
            {"Calendar": "machine,from,to\nsow,2027-03-01,2027-03-02\n"},
            r"'sow' at line 2, column 1 is no machine",
        ),
        (
            {"Calendar": "from,to\n2027-03-02 10:00,2027-03-01 09:00\n"},
            "is not after the row's beginning",
        ),
        ({"Calendar": "from,to,kind\n2027-03-02,2027-03-03,party\n"}, "is no kind of hours"),
        (
            {"Orders": WITH_FAMILIES.replace("blue", ""), "Setups": "from,to,time\nred,blue,1\n"},
            "'family' at line 3, column 3 is empty",
        ),
    ],
)
def test_bad_input_names_its_table_and_cell(plant, tables, message):
    with pytest.raises(gpu_hgsa.InputError, match=message):
        plant(DATED, **tables)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"Machines": "machine,bufer\nsaw,1\npaint,1\n"},
            "'bufer' has no say.*If it is the buffer",
        ),
        (
            {"Orders": "order,product,status\nA,lid,running\n"},
            "'running' at line 2.*planned in full",
        ),
        (
            {"Orders": WITH_FAMILIES, "Setups": "from,to,time\nred,blue,1\nblu,red,2\n"},
            r"Is it 'blue'\?",
        ),
        ({"Setups": "machine,from,to,time\nsaw,red,blue,1\n"}, "changeovers of 'saw' went unused"),
        (
            {"Routings": ROUTINGS.replace("run\n", "run,wait\n").replace("saw,2", "saw,2,5")},
            "follows a last step",
        ),
    ],
)
def test_what_has_no_effect_gets_a_warning(plant, tables, message):
    assert re.search(message, " ".join(plant(**tables).warnings))
