"""Plans for plants: each is checked minute by minute, apart from the product."""

import json
from contextlib import nullcontext
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import gpu_hgsa
from benchmarks.tables import ours
from benchmarks.tables.checker import checked_values
from benchmarks.tables.generators import sheet_metal_shop, tiny_plant
from benchmarks.tables.made_up import RULES
from benchmarks.tables.tiny import plant_for
from gpu_hgsa.model.objectives import REGULAR
from tests.helpers import brute_force, random_times
from tests.plants import MONDAY, read_plant

QUICKLY = {"generations": 1, "population": 2, "threads": 1, "backend": "cpu"}
DATED = {"begin": MONDAY, "time_unit": "h"}
UNWORKABLE = 154, 191  # combinations whose plants CP-SAT proves so
# By seed, as CP-SAT proved them: see benchmarks/tables/tiny.py.
OPTIMA = {
    2005: 2275,
    2006: 6606,
    2018: 3,
    2026: 9412,
    2055: 877,
    2056: 8214,
    2057: 609,
    2068: 2,
    2070: 6145,
}


def operations(result):
    return result.to_pandas().to_dict("records")


@pytest.mark.parametrize("part", range(4))
@pytest.mark.sampled
def test_every_combination_of_rules_is_obeyed(part):
    combinations = list(enumerate(product([False, True], repeat=len(RULES))))
    for seed, flags in combinations[part::4]:
        rules = [rule for rule, is_in in zip(RULES, flags, strict=True) if is_in]
        objective = ["makespan", "tardiness", "flowtime,late-jobs"][seed % 3]
        refused = pytest.raises(gpu_hgsa.InputError, match="within its longest wait")
        with refused if seed in UNWORKABLE else nullcontext():
            ours.solved(tiny_plant(seed + seed // 2, rules, 18), objective=objective, **QUICKLY)


@pytest.mark.parametrize("seed", OPTIMA)
def test_a_tiny_plant_gets_its_optimum_and_a_true_bound(seed):
    objective = REGULAR[seed % len(REGULAR)].name
    result = ours.solved(plant_for(seed, objective), objective=objective, generations=30, threads=1)
    assert result.lower_bound <= result.value == OPTIMA[seed]


def test_a_shop_with_every_rule_gains_on_its_own_order():
    plant = sheet_metal_shop(1, 40)
    own = gpu_hgsa.evaluate(ours.read(plant), range(40), objective="tardiness")
    assert checked_values(plant, operations(own))["tardiness"] == own.value
    assert ours.solved(plant, objective="tardiness", **QUICKLY).value < own.value / 2


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda plant: plant.buffers.update(paint=0), "overflows"),
        (lambda plant: plant.machines[0].downtime.append((0, 2000)), "laser 1"),
        (lambda plant: plant.orders[0].after.extend(x.name for x in plant.orders), "too soon"),
        (lambda plant: [setattr(x[0], "wait", 5000) for x in plant.products.values()], "is early"),
        (lambda plant: [setattr(x[0], "longest_wait", 0) for x in plant.products.values()], "long"),
    ],
)
def test_the_checker_can_fail(change, rule):
    plant = sheet_metal_shop(2, 12)
    rows = operations(gpu_hgsa.evaluate(ours.read(plant), range(12)))
    change(plant)
    with pytest.raises(AssertionError, match=rule):
        checked_values(plant, rows)


def test_paint_dries_at_night_and_work_pauses_for_downtime(tmp_path):
    plant = read_plant(
        tmp_path,
        DATED,
        Orders="order,product\nA,door\n",
        Routings="product,step,stage,run,wait\ndoor,1,saw,10\ndoor,2,paint,5,12\ndoor,3,pack,3\n",
        Machines="machine,shifts\nsaw,Mon-Fri 06:00-14:00\npaint,Mon-Fri 06:00-22:00\n"
        "pack,Mon-Fri 06:00-14:00\n",
        Calendar="machine,from,to\nsaw,2027-03-01 08:00,2027-03-01 10:00\n",
    )
    result = gpu_hgsa.solve(plant, 5)
    ends = [f"{row['end']:%a %H:%M}" for row in operations(result)]
    assert ends == ["Tue 10:00", "Tue 15:00", "Wed 09:00"]
    assert (result.makespan, result.optimal) == (51, True)


@pytest.mark.parametrize("shop", ["blocking", "no-wait"])
@pytest.mark.parametrize("is_fast", [True, False])
def test_limits_of_zero_give_that_shops_optimum(tmp_path, shop, is_fast):
    """A link that changes nothing keeps the plant off the flow shop's kernels."""
    times, longest = random_times(6, 3, seed=5), "0" * (shop == "no-wait")
    rows = [f"{j},{k},M{k},{x},{longest}" for (j, k), x in np.ndenumerate(times)]
    plant = read_plant(
        tmp_path,
        Orders="order,after\n" + "".join(f"{j},\n" for j in range(6)) + "last,0\n" * (not is_fast),
        Routings="\n".join(
            ["order,step,machine,run,longest wait", *rows, "last,0,spare,0,\n" * (not is_fast)]
        ),
        Machines="machine,buffer\nspare,\n"
        + "".join(f"M{k},{'0' * (not longest)}\n" for k in range(3)),
    )
    result = gpu_hgsa.solve(plant, generations=20, threads=1)
    assert (plant.routes is None) == is_fast
    assert result.makespan == brute_force(times, shop) > brute_force(times)


@pytest.mark.parametrize("shop", ["blocking", "no-wait"])
@pytest.mark.parametrize("rules", [("choices",), ("choices", "changeovers", "setups", "after")])
def test_those_shops_take_stages_and_routes(shop, rules):
    for seed in range(6):
        plant = tiny_plant(seed, rules, 18)
        result = gpu_hgsa.solve(ours.read(plant), shop=shop, **QUICKLY)
        plant.buffers = {machine.stage: 0 for machine in plant.machines}
        for step in (step for steps in plant.products.values() for step in steps):
            step.longest_wait = 0 if shop == "no-wait" else None
        assert checked_values(plant, operations(result))["makespan"] == result.makespan


def test_jobs_never_change_places_between_full_machines():
    """At 1 they would have to, at one and the same moment."""
    shop = gpu_hgsa.Instance.from_operations(
        [("x", "a", 1), ("x", "b", 1), ("y", "b", 1), ("y", "a", 1)]
    )
    result = gpu_hgsa.solve(shop, shop="blocking", generations=5)
    assert (result.makespan, result.optimal) == (4, False)


def test_a_job_overtakes_in_a_buffer(tmp_path):
    """X comes first for the first machine's sake, and second for Y's."""
    plant = read_plant(
        tmp_path,
        Orders="order,due,release\nX,20,0\nY,3,1\nZ,99,0\n",
        Routings="order,step,machine,run\nX,1,a,1\nX,2,b,9\nY,1,a,1\nY,2,b,1\nZ,1,c,1\nZ,2,b,1\nZ,3,a,1\n",
        Machines="machine,buffer\na,\nb,1\nc,\n",
    )
    result = gpu_hgsa.solve(plant, objective="tardiness,makespan", generations=20, threads=1)
    assert result.values == {"tardiness": 0, "makespan": 12}


NIGHT_AND_DAY = "machine,stage,shifts\nday,saw,06:00-14:00\nnight,paint,22:00-05:00\n"
HURRIED = "product,step,stage,run,longest wait\ndoor,1,saw,1,2\ndoor,2,paint,1\nlid,1,saw,1\n"


def test_hours_that_never_meet_are_refused_by_the_rule(tmp_path):
    plant = read_plant(tmp_path, DATED, Machines=NIGHT_AND_DAY, Routings=HURRIED)
    with pytest.raises(gpu_hgsa.InputError, match=r"Step 1 of order 'A'.*'day'.*longest wait"):
        gpu_hgsa.solve(plant, **QUICKLY)


def test_but_a_slower_machine_whose_hours_do_is_found(tmp_path):
    machines = NIGHT_AND_DAY.replace("shifts", "shifts,speed") + "late,saw,14:00-21:00,0.1\n"
    plant = read_plant(tmp_path, DATED, Machines=machines, Routings=HURRIED)
    used = {(x["job"], x["machine"]) for x in operations(gpu_hgsa.solve(plant, **QUICKLY))}
    assert {("A", "late"), ("B", "late"), ("C", "day")} <= used


def test_work_that_outlasts_its_machine_is_refused(tmp_path):
    plant = read_plant(
        tmp_path, DATED, Calendar="machine,from,to\nsaw,2027-03-01 09:00,9999-12-31\n"
    )
    with pytest.raises(
        gpu_hgsa.InputError, match="doesn't end on 'saw' within that machine's hours"
    ):
        gpu_hgsa.solve(plant, **QUICKLY)


def test_odd_speeds_are_rounded_up_to_seconds(tmp_path):
    machines = "machine,speed,shifts\nsaw,1.37,06:00-14:00\npaint,0.913,07:00-15:00\n"
    plant = read_plant(tmp_path, {"begin": MONDAY, "time_unit": "min"}, Machines=machines)
    first = operations(gpu_hgsa.evaluate(plant, ["A", "B", "C"]))[0]
    assert (first["end"] - first["start"]).total_seconds() == 438  # of 437.96


def test_a_stored_result_and_a_checkpoint_give_the_same_plan(tmp_path):
    plant, options = ours.read(sheet_metal_shop(3, 15)), {"objective": "flowtime", "threads": 1}
    result = gpu_hgsa.solve(plant, generations=4, checkpoint=tmp_path / "run.ckpt", **options)
    result.save(tmp_path / "plan.json")
    again = gpu_hgsa.evaluate(plant, tmp_path / "plan.json", objective="flowtime")
    assert operations(again) == operations(result)
    resumed = gpu_hgsa.solve(plant, generations=4, checkpoint=tmp_path / "run.ckpt", **options)
    assert resumed.value == result.value
    assert json.loads((tmp_path / "plan.json").read_text())["time_basis"] == "clock"


def test_a_plan_that_the_rules_now_forbid_is_named_and_can_start_a_search():
    plant = sheet_metal_shop(4, 15, ["hours", "changeovers"])
    earlier = ours.solved(plant, **QUICKLY)
    stricter = replace(plant, buffers=dict.fromkeys(["bend", "paint", "pack"], 0))
    with pytest.raises(gpu_hgsa.InputError, match="buffer before its next step stays full"):
        gpu_hgsa.evaluate(ours.read(stricter), earlier)
    ours.solved(stricter, start=earlier, **QUICKLY)
