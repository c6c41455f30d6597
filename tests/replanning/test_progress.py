"""Progress, the options, and plans that don't suit."""

import json
from pathlib import Path

import pandas as pd
import pytest

import gpu_hgsa
from gpu_hgsa import InputError
from tests.helpers import refusal, run_cli
from tests.plants import MONDAY, read_plant, write_plant

QUICK = {"generations": 3, "threads": 1}
HEAD = "order,step,status,machine,start,end,remaining\n"
FAMILIES = {
    "Orders": "order,product,family,status\nA,door,red,{}\nB,door,blue,\nC,door,red,\n",
    "Setups": "machine,from,to,time\nsaw,red,blue,7\nsaw,blue,red,9\n",
}


def replanned(folder, progress, now=12, **options):
    """The old plan saws A 0-10, B 10-25, C 25-33, and paints C 0-4, A 10-16, B 25-34."""
    old = gpu_hgsa.evaluate(read_plant(folder), ["A", "B", "C"])
    plant = read_plant(folder, Progress=HEAD + progress)
    result = gpu_hgsa.solve(plant, previous=old, now=now, **QUICK | options)
    return (
        result.to_pandas().set_index(["job", "step"])[["status", "start", "end"]].T.to_dict("list")
    )


def test_running_work_needs_what_remains(tmp_path):
    rows = replanned(tmp_path, "B,10,running,,,,2.5\n")
    assert rows["B", 10] == ["running", 10, 14.5] and rows["A", 20] == ["running", 10, 16]


def test_work_behind_a_delay_has_waited_for_it(tmp_path):
    rows = replanned(tmp_path, "A,10,done,,,11,\n")
    assert rows["A", 20] == ["running", 11, 17] and rows["B", 10] == ["running", 11, 26]


def test_work_behind_a_step_that_still_runs_has_not_started(tmp_path):
    with pytest.warns(UserWarning, match="order 'A' had started by the plan.*1 more"):
        rows = replanned(tmp_path, "A,saw,running,,,,5\n")
    assert rows["A", 10] == ["running", 0, 17] and rows["A", 20] == ["planned", 17, 23]


def test_open_work_is_planned_from_now(tmp_path):
    assert replanned(tmp_path, "C,10,open\n")["C", 10][1] >= 12


def test_fixed_work_keeps_its_turn(tmp_path):
    options = {"now": 0, "objective": "flowtime", "stability": 0}
    assert replanned(tmp_path, "", **options)["C", 20][1] < 25
    assert replanned(tmp_path, "C,20,fixed\n", **options)["C", 20] == ["frozen", 25, 33]


def test_progress_alone_says_where_the_shop_stands(tmp_path):
    plant = read_plant(tmp_path, Progress=HEAD + "A,10,done\nB,10,running,,,,4\n")
    rows = gpu_hgsa.solve(plant, **QUICK).to_pandas().set_index(["job", "step"])
    assert rows.loc["B", 10]["end"] == 4 and rows.loc["A", 10]["status"] == "done"


def test_a_table_of_times_takes_progress_too():
    times = pd.DataFrame({"saw": [5, 5, 5], "oven": [4, 4, 4]}, index=["a", "b", "c"])
    progress = pd.DataFrame([{"job": "a", "step": "saw", "status": "running", "remaining": 10}])
    old = gpu_hgsa.evaluate(times, ["a", "b", "c"])
    result = gpu_hgsa.solve(gpu_hgsa.read(times, progress=progress), previous=old, now=3, **QUICK)
    assert (result.makespan, result.order_names, result.changes) == (27, ["a", "b", "c"], 0)


def test_a_done_order_that_has_left_the_input_leaves_its_machine_set_up(tmp_path):
    def plant(status):
        return read_plant(tmp_path, **{x: text.format(status) for x, text in FAMILIES.items()})

    old = gpu_hgsa.evaluate(plant(""), ["A", "C", "B"])
    result = gpu_hgsa.solve(plant("done"), previous=old, now=5, freeze="all", **QUICK)
    assert result.to_pandas().query("machine == 'saw'")["setup"].tolist() == [0, 7]
    old = gpu_hgsa.evaluate(plant(""), ["A", "B", "C"])
    result = gpu_hgsa.solve(plant("done"), previous=old, now=5, freeze="all", **QUICK)
    assert result.to_pandas().query("machine == 'saw'")["setup"].tolist() == [7, 9]


def test_the_past_keeps_its_dates_under_a_later_begin_and_other_shifts(tmp_path):
    options = {"time_unit": "h", "shifts": "Mon-Fri 06:00-14:00"}
    old = gpu_hgsa.solve(read_plant(tmp_path, options | {"begin": MONDAY}), **QUICK)
    later = options | {"begin": (now := "2027-03-03 08:00"), "shifts": "Mon-Sat 07:00-20:00"}
    with pytest.warns(UserWarning, match="take other times than the input's"):
        result = gpu_hgsa.solve(read_plant(tmp_path, later), previous=old, now=now, **QUICK)
    before, after = (
        x.to_pandas().set_index(["job", "step"])[["start", "end"]] for x in (old, result)
    )
    done = before[before["end"] <= now]
    assert len(done) > 1 and after.loc[done.index].equals(done)
    result.save(tmp_path / "plan.png")


@pytest.mark.parametrize(
    ("progress", "message"),
    [
        ("Z,10,done\n", r"Progress.csv: 'Z' at line 2, column 1 is no order"),
        ("A,15,done\n", r"'15' at line 2, column 2 is no step of order 'A'. Choose from: 10, 20"),
        ("A,10,half\n", r"'half' at line 2, column 3 is no status"),
        ("A,10,done,drill\n", r"'drill' at line 2, column 4 is no machine"),
        ("A,10,done\nA,10,running\n", r"line 3, column 3 tells of the same step as line 2"),
        ("B,20,done\n", r"line 2, column 3: Step 20 of order 'B' is ahead of step 10"),
        ("A,10,open\nA,20,done\n", r"line 3, column 3: Step 20 of order 'A' is ahead of step 10"),
        ("A,10,done,,0,11\nA,20,done,,9,12\n", r"line 3, column 3: Step 20 of order 'A' is ahead"),
        (
            "A,10,running,,,,1\nB,10,running,,,,1\n",
            r"line 2.* on 'saw', and so is step 10 of order 'B'",
        ),
        ("A,10,done,,0,13\n", r"line 2, column 3: Step 10 of order 'A' has a time after `now`"),
        ("A,10,running\n", r"line 2, column 3: .* for how long yet"),
    ],
)
def test_progress_that_cannot_be_true_is_refused_at_its_place(progress, message, tmp_path):
    with pytest.raises(InputError, match=message):
        replanned(tmp_path, progress)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"now": "2027-02-28 06:00"}, "is before the begin of The previous result"),
        ({"now": 5}, "must be a date"),
        ({"freeze": "soon"}, "`freeze` must be a number from 0, or a time such as 4h, or all"),
        ({"stability": -1}, "`stability` must be a number from 0"),
        ({"start": [0, 1, 2]}, "`start` can't be combined with `previous`"),
        ({"previous": None, "freeze": 4}, "`freeze` needs the plan to keep to"),
        ({"previous": __file__}, "is no plan that gpu-hgsa wrote"),
    ],
)
def test_wrong_options_are_refused(options, message, tmp_path):
    plant = read_plant(tmp_path, {"begin": MONDAY, "time_unit": "h"})
    with pytest.raises(InputError, match=message):
        gpu_hgsa.solve(plant, **{"previous": gpu_hgsa.solve(plant, **QUICK)} | options)


def test_another_plants_plan_is_refused(tmp_path):
    old = gpu_hgsa.solve("ta001", **QUICK)
    with pytest.raises(InputError, match="is a plan for other machines: 1, 2, 3, 4, 5, not saw"):
        gpu_hgsa.solve(read_plant(tmp_path), previous=old)
    with pytest.raises(InputError, match=r"It is a plan of ta001. Give one of ta002"):
        gpu_hgsa.solve("ta002", previous=old)
    old = gpu_hgsa.solve(read_plant(tmp_path), **QUICK)
    with pytest.raises(InputError, match="is a plan for other orders"):
        gpu_hgsa.solve(read_plant(tmp_path, Orders="order,product\nX,door\n"), previous=old)


def test_a_plan_with_a_title_and_respelt_headings_is_read_but_no_empty_file(tmp_path):
    (old := gpu_hgsa.solve(plant := read_plant(tmp_path), **QUICK)).save(path := tmp_path / "a.csv")
    header, rows = path.read_text("utf-8-sig").split("\n", 1)
    path.write_text(f"Week 9\n{header.upper()}\n{rows}")
    assert gpu_hgsa.evaluate(plant, previous=path).makespan == old.makespan
    path.write_text("")
    with pytest.raises(InputError, match=r"a\.csv is no plan"):
        gpu_hgsa.evaluate(plant, previous=path)
    with pytest.raises(InputError, match=r"a\.csv: It is empty"):
        read_plant(tmp_path, {"progress": path})


def test_a_result_with_only_sequences_is_timed_again(tmp_path):
    old = gpu_hgsa.solve(plant := read_plant(tmp_path), **QUICK)
    old.save(path := tmp_path / "plan.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"operations": None}))
    result = gpu_hgsa.solve(plant, previous=path, now=12, freeze="all", backend="numpy")
    assert sorted(result.to_pandas()["end"]) == sorted(old.to_pandas()["end"])


def test_a_result_of_the_first_release_is_replanned():
    path = Path(__file__).parents[1] / "stored" / "v1-tuned.json"
    stored = json.loads(path.read_text())
    result = gpu_hgsa.solve(stored["instance"], previous=path, now=300, freeze="all")
    assert (result.order_names, result.makespan) == (stored["order"], stored["makespan"])


def test_a_bare_order_says_that_it_leaves_progress_out(tmp_path):
    plant = read_plant(tmp_path, Progress=HEAD + "A,10,done\n")
    with pytest.warns(UserWarning, match="Progress was left out"):
        assert gpu_hgsa.evaluate(plant, ["A", "B", "C"]).makespan == 34


def test_strict_stops_at_work_that_is_taken_to_be_held_up(tmp_path):
    gpu_hgsa.evaluate(read_plant(tmp_path), ["A", "B", "C"]).save(old := tmp_path / "old.json")
    plant = write_plant(tmp_path, Progress=HEAD + "A,saw,running,,,,5\n")
    run = run_cli("solve", plant, "--previous", old, "--now", 12, "--strict")
    assert "--strict stops at 1 warning. The step 20" in refusal(run)
