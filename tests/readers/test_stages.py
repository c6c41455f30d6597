"""Several machines in a stage, and jobs that skip one."""

import json
from math import inf

import numpy as np
import pytest

from gpu_hgsa.errors import InputError
from tests.readers.test_tables import (
    JOBS,
    LIST_HEADER,
    MACHINES,
    PLAIN,
    TIMES,
    TURNED,
    beside,
    lines,
    operations,
)

COUNTED = {
    "by position": (PLAIN, {"parallel": "1,3,2"}),
    "by name": (PLAIN, {"parallel": "Oven=2, lathe=3"}),
    "as a dict": (PLAIN, {"parallel": {"lathe": 3, "oven": 2}}),
    "as an array": (PLAIN, {"parallel": np.array([1, 3, 2])}),
    "in a last row": (PLAIN + "machines,1,3,2\n", {}),
    "in a first row": (PLAIN.replace("axle", "Number of machines,1,3,2\naxle"), {}),
    "overruled": (PLAIN + "machines,1,5,2\n", {"parallel": "lathe=3"}),
    "in a column": (
        lines([["stage", "machines", *JOBS], *beside(MACHINES, beside([1, 3, 2], TURNED))]),
        {},
    ),
    "in JSON": (json.dumps({"machines_per_stage": [1, 3, 2], "times": TIMES}), {}),
    "for a list": (LIST_HEADER + lines(operations()), {"parallel": [1, 3, 2]}),
}


@pytest.mark.parametrize("way", COUNTED)
def test_counts_of_like_machines(read_text, way):
    instance = read_text(COUNTED[way][0], **COUNTED[way][1])
    assert (instance.times.tolist(), instance.parallel) == (TIMES, (1, 3, 2))
    assert (instance.parallel_times, instance.warnings) == (None, ())


OWN = [[4, 6, 7], [5, inf, 8], [3, 2, inf]]
NAMES, STAGES = ("saw", "press-1", "press-2"), ("cut", "press", "press")
LISTED = [
    [job, stage, step, machine, time]
    for job, row in zip("abc", OWN, strict=True)
    for stage, step, machine, time in zip(STAGES, (10, 20, 20), NAMES, row, strict=True)
    if time < inf
]


def listed(*headings, rows=LISTED):
    columns = [["job", "stage", "step", "machine", "time"].index(x) for x in headings]
    return lines([headings, *([row[x] for x in columns] for row in rows)])


UNLIKE = {
    "named stages": (listed("job", "stage", "machine", "time"), {}),
    "steps": (listed("job", "step", "machine", "time"), {}),
    "both, backwards": (
        listed(
            "job", "stage", "step", "machine", "time", rows=[*LISTED[1:3], LISTED[0], *LISTED[3:]]
        ),
        {},
    ),
    "stems": (listed("job", "machine", "time"), {"parallel": "press=2"}),
    "a table": (
        lines([["job", *NAMES], *beside("abc", OWN)]).replace("inf", "-"),
        {"parallel": "1,2"},
    ),
    "JSON": (
        json.dumps({"times": [[row[:1], row[1:]] for row in OWN]}).replace("Infinity", "null"),
        {},
    ),
    "numbered within stages": (
        listed("job", "stage", "machine", "time").replace("saw", "1").replace("press-", ""),
        {},
    ),
}


@pytest.mark.parametrize("way", UNLIKE)
def test_a_time_for_each_machine_bars_those_without_one(read_text, way):
    instance = read_text(UNLIKE[way][0], **UNLIKE[way][1])
    assert (instance.parallel, instance.parallel_times.tolist()) == ((1, 2), OWN)
    assert (instance.times.tolist(), instance.skips) == ([[4, 6], [5, 8], [3, 2]], None)
    assert (instance.warnings, instance.ignored) == ((), ())


def test_unlike_machines_keep_their_names_and_take_other_options(read_text):
    text = listed("job", "stage", "machine", "time")
    instance = read_text(text)
    assert (instance.machine_names, instance.parallel_names) == (("cut", "press"), NAMES)
    assert read_text(text, parallel="cut=2").parallel_times[0].tolist() == [4, 4, 6, 7]
    assert read_text(text, columns=["press"]).parallel_names == NAMES[1:]


def test_a_slip_in_a_name_adds_no_stage_or_machine_in_silence(read_text):
    text = listed("job", "stage", "machine", "time")
    assert read_text(text.replace("b,press", "b,PRESS")).parallel == (1, 2)
    assert "'sw', at line 5" in read_text(text.replace("b,cut,saw", "b,cut,sw")).warnings[0]
    with pytest.raises(InputError, match="second stage, or none, at line 6, column 2"):
        read_text(text.replace("b,press", "b,pres"))


def test_a_stage_whose_machines_are_visited_in_turn_stays_in_series(read_text):
    rows = [[*row[:2], NAMES.index(row[3]), *row[3:]] for row in LISTED[:3]]
    instance = read_text(listed("job", "stage", "step", "machine", "time", rows=rows))
    assert (instance.parallel, instance.machine_names) == (None, NAMES)


SKIPS = [[False, True, False], [False, False, False], [True, False, False]]
WITH_GAPS = "a,1,saw,4\na,2,oven,2\nb,1,saw,1\nb,2,lathe,5\nb,3,oven,3\nc,1,lathe,2\nc,2,oven,6\n"


@pytest.mark.parametrize(
    ("text", "skip_zeros"),
    [
        ("job,saw,lathe,oven\na,4,-,2\nb,1,5,3\nc,–,2,6\n", False),
        ("job,saw,lathe,oven\na,4,0,2\nb,1,5,3\nc,-,2,6\n", True),
        ("machine,J1,J2,J3\nsaw,4,1,-\nlathe,-,5,2\noven,2,3,6\n", False),
        (
            json.dumps({"jobs": [{"times": x} for x in ([4, "-", 2], [1, 5, 3], ["-", 2, 6])]}),
            False,
        ),
        (f"job,step,machine,time\n{WITH_GAPS}", False),
        (f"job,note,machine,time\n{WITH_GAPS}", True),
    ],
)
def test_a_dash_or_a_gap_skips_a_stage(read_text, text, skip_zeros):
    instance = read_text(text, skip_zeros=skip_zeros)
    assert instance.times.tolist() == [[4, 0, 2], [1, 5, 3], [0, 2, 6]]
    assert instance.skips.tolist() == SKIPS


def test_a_plain_zero_skips_nothing(read_text):
    assert read_text(PLAIN.replace("41", "0")).skips is None


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PLAIN, {"parallel": "1,2"}, "2 counts for 3 stages"),
        (PLAIN, {"parallel": "1,0,2"}, "stage lathe must be a whole number from 1"),
        (PLAIN, {"parallel": "press=2"}, "'press', which is no stage"),
        (PLAIN, {"parallel": "1,lathe=2"}, "must be counts such as"),
        (PLAIN, {"parallel": "oven=2,oven=3"}, "twice"),
        (PLAIN + "machines,1,0,2\n", {}, "'0' at line 7, column 3 is no number of machines"),
        (PLAIN + "fan,-,-,-\n", {}, "'fan' skips every stage"),
        (PLAIN + "fan,0,0,0\n", {"skip_zeros": True}, "'fan' skips every stage"),
        (json.dumps({"machines_per_stage": [2, 2], "times": TIMES}), {}, "of 3 stages"),
        (json.dumps({"times": [[[1], [2, 3]], [[1], [2]]]}), {}, "Job 2 has 1 times for the 2"),
        (listed("job", "stage", "machine", "time"), {"parallel": "1,3"}, "times of their own"),
        (listed("job", "machine", "time"), {}, "--parallel press=2.*'stage' column"),
        (listed("job", "machine", "time").replace("job,machine,time", "x,y,z"), {}, "stage"),
    ],
)
def test_bad_stages_are_refused(read_text, text, options, message):
    with pytest.raises(InputError, match=message):
        read_text(text, **options)


@pytest.mark.parametrize(
    ("sizes", "is_sure"),
    [
        ({"stages": 2, "machines": [2, 1]}, True),
        ({"n": 5, "stages": 2, "machinesPerStage": [2, 1]}, True),
        ({"nbMachines": [2, 1]}, False),
    ],
)
def test_counts_that_add_up_to_the_columns_group_them(read_text, sizes, is_sure):
    instance = read_text(json.dumps(sizes | {"times": TIMES}))
    assert (instance.parallel, instance.parallel_times.tolist()) == ((2, 1), TIMES)
    assert bool(instance.warnings) != is_sure
