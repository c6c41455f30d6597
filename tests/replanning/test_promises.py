"""Random plants and shops meet random events, and an independent checker reads each replan."""

import json
import warnings
from copy import deepcopy
from dataclasses import replace
from math import inf
from random import Random

import pandas as pd
import pytest

import gpu_hgsa
from benchmarks.tables import ours
from benchmarks.tables.generators import sheet_metal_shop, tiny_plant
from benchmarks.tables.made_up import RULES, date_at, minutes_at
from benchmarks.tables.replan_checker import checked_changes
from tests.plan_check import Book, check_plan
from tests.route_check import check_routed_plan
from tests.shops import job_shop, order_book

OBJECTIVES = "tardiness", "makespan", "flowtime", "late-jobs,flowtime"
QUICK = {"generations": 2, "population": 2, "threads": 1}
SHOPS = "ordinary", "ordinary", "blocking", "no-wait"
FORMATS = "json", "csv", "xlsx", None


def planned(seed):
    draw = Random(seed)
    rules = [x for x in RULES if draw.random() < 0.7]
    plant = sheet_metal_shop(seed, 30, rules) if seed % 8 == 7 else tiny_plant(seed, rules, 30)
    options = QUICK | {"objective": draw.choice(OBJECTIVES)}
    try:
        return draw, plant, options, ours.solved(plant, **options)
    except gpu_hgsa.InputError:
        return planned(seed + 10_000)


def saved(result, draw, folder):
    if (suffix := draw.choice(FORMATS)) is None:
        return result
    result.save(folder / f"plan.{suffix}")
    return folder / f"plan.{suffix}"


def a_moment_in(rows, draw, since=0):
    """Often one at which something starts or ends."""
    moment = int(
        minutes_at(draw.choice(rows[: 1 + 2 * len(rows) // 3])[draw.choice(["start", "end"])])
    )
    return max(since, moment + draw.choice([0, 0, -7, 3, 40]))


def with_events(plant, rows, now, draw):
    """Returns the plant, Progress, and whether work may have to slide."""
    plant, progress, name = deepcopy(plant), [], f"new {now} {len(plant.orders)}"
    plant.orders += [replace(draw.choice(plant.orders), name=name, release=0, due=now + 600)] * (
        draw.random() < 0.7
    )
    if is_down := draw.random() < 0.5:
        draw.choice(plant.machines).downtime.append((now, now + draw.randint(30, 400)))
    running = [x for x in rows if minutes_at(x["start"]) < now < minutes_at(x["end"])]
    for row in running[: draw.random() < 0.4]:
        (machine,) = (x for x in plant.machines if x.name == row["machine"])
        order = next(x for x in plant.orders if x.name == row["job"])
        time = plant.options(order, plant.products[order.product][row["step"] // 10 - 1])
        done = sum(machine.minutes_worked(now)[int(minutes_at(row["start"])) :])
        left = draw.randint(1, 200)
        plant.overruns[row["job"], row["step"]] = done + left - time[machine.name]
        progress.append(
            {"order": row["job"], "step": row["step"], "status": "running", "remaining": left}
        )
    return plant, pd.DataFrame(progress) if progress else None, is_down or bool(progress)


@pytest.mark.parametrize("seed", range(48))
@pytest.mark.sampled
def test_replans_keep_the_past_the_frozen_work_and_every_rule(seed, tmp_path):
    (draw, plant, options, result), now = planned(seed), 0
    for _ in range(2):
        rows = ours.rows_of(result)
        now, freeze = a_moment_in(rows, draw, now), draw.choice([0, 0, 240, inf])
        plant, progress, may_slide = with_events(plant, rows, now, draw)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = gpu_hgsa.solve(
                ours.read(plant, progress),
                previous=saved(result, draw, tmp_path),
                now=date_at(now),
                freeze="all" if freeze == inf else freeze,
                stability=draw.choice([None, 0, 50]),
                **options,
            )
        for warning in caught:
            assert "longest wait" in str(warning.message)
            assert may_slide or plant.excuses_waits_begun_before
            plant.excuses_waits_begun_before = now
        new_rows = ours.rows_of(ours.checked(plant, result))
        assert result.changes == checked_changes(
            rows, new_rows, now, now + freeze, time_of=minutes_at, may_slide=may_slide
        )


@pytest.mark.parametrize("seed", range(100, 124))
@pytest.mark.sampled
def test_with_nothing_changed_freezing_all_gives_the_same_schedule(seed, tmp_path):
    draw, plant, options, result = planned(seed)
    instance, before = ours.read(plant), result.to_pandas()
    now, plan = date_at(a_moment_in(ours.rows_of(result), draw)), saved(result, draw, tmp_path)
    again = gpu_hgsa.solve(instance, previous=plan, now=now, freeze="all", **options)
    assert table_of(again, before.columns).equals(table_of(result, before.columns))
    assert (again.changes, again.values) == (0, result.values)
    assert gpu_hgsa.solve(instance, previous=plan, now=now, **options).value <= result.value
    assert gpu_hgsa.evaluate(instance, previous=plan, now=now).makespan <= result.makespan


@pytest.mark.parametrize("seed", range(200, 216))
def test_a_replans_bound_holds_for_a_longer_search_too(seed, tmp_path):
    draw, plant, options, result = planned(seed)
    now = a_moment_in(rows := ours.rows_of(result), draw)
    plant, progress, _ = with_events(plant, rows, now, draw)
    options |= {"previous": result, "now": date_at(now), "freeze": draw.choice([0, 120])}
    instance = ours.read(plant, progress)
    with warnings.catch_warnings(action="ignore"):
        first = gpu_hgsa.solve(instance, **options | {"generations": 0, "stability": 10**6})
        best = gpu_hgsa.solve(instance, **options | {"generations": 8, "stability": 0})
    assert first.lower_bound <= best.value


def table_of(result, columns):
    return result.to_pandas()[columns].sort_values(["job", "start", "end"], ignore_index=True)


def a_shop(seed):
    """Plain tables, order books, stages and job shops, with the same after one job has arrived."""
    draw = Random(seed)
    features = [x for x in ("release", "weights", "setups") if draw.random() < 0.4]
    kind = draw.choice([[], [], ["parallel"], ["skips", "unlike"], ["routes"]])
    whole = (job_shop if kind == ["routes"] else order_book)(9, 4, *features, *kind, seed=seed)
    options = {"shop": draw.choice(SHOPS), "objective": draw.choice(OBJECTIVES)}
    if whole.routes and whole.setups is not None:  # a job that stays on a machine must wait
        options["shop"] = "ordinary"
    return draw, whole, options | QUICK


@pytest.mark.parametrize("seed", range(40))
def test_any_shop_takes_in_a_job_that_has_arrived(seed, tmp_path):
    draw, whole, options = a_shop(seed)
    (first := gpu_hgsa.solve(whole, **options)).save(tmp_path / "whole.json")
    plan = json.loads((tmp_path / "whole.json").read_text())
    now, freeze = draw.randrange(first.makespan // 2), draw.choice([0, 100, inf])
    arrival = first.order_names[-1]  # the old plan is this one without it, if it hasn't started
    now = min(now, int(first.schedule.job_starts[-1]))
    rows = plan["operations"] = [x for x in plan["operations"] if x["job"] != arrival]
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    result = gpu_hgsa.solve(
        whole,
        previous=tmp_path / "plan.json",
        now=now,
        freeze="all" if freeze == inf else freeze,
        **options,
    )
    result.save(tmp_path / "new.json")
    written = json.loads((tmp_path / "new.json").read_text())
    check_routed_plan(whole, written) if whole.routes else check_plan(Book(whole), written)
    slides = whole.setups is not None  # without that job, a changeover may be longer
    assert written["changes"] == checked_changes(
        rows, written["operations"], now, now + freeze, may_slide=slides
    )
    assert [job["job"] for job in written["new_jobs"]] == [arrival]
