"""Setups between jobs and between families."""

import json

import numpy as np
import pandas as pd
import pytest

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers import read
from tests.readers.test_tables import beside, lines

JOBS, COLOURS = ["a", "b", "c"], ["red", "blue"]
PLAN = [
    ["job", "colour", "saw", "oven"],
    ["a", "red", 4, 2],
    ["b", "blue", 1, 3],
    ["c", "red", 2, 6],
]
SETUPS = [[0, 5, 7], [2, 0, 0], [9, 3, 0]]
SQUARE = [["from/to", *JOBS], *beside(JOBS, SETUPS)]
PAIRS = [[JOBS[i], JOBS[j], int(time)] for (i, j), time in np.ndenumerate(SETUPS) if time]
BY_MACHINE = "machine,from,to,time\n"


@pytest.fixture
def with_setups(read_text, tmp_path):
    def read_both(setups, plan=PLAN, **options):
        (tmp_path / "setups.csv").write_text(setups)
        return read_text(lines(plan), setups=tmp_path / "setups.csv", **options)

    return read_both


@pytest.mark.parametrize(
    "text",
    [
        lines(SQUARE),
        "Changeovers\n\n" + lines(SQUARE, ";").replace("0", "-") + "As of week 51\n",
        ",c,a,b\nb,,2,x\nc,,9,3\na,7,,5\n",
        lines([JOBS, *SQUARE[1:]], " "),
        lines([["to \\ from", *JOBS], *beside(JOBS, np.transpose(SETUPS))]),
        lines(SETUPS),
        lines([*row[::-1], "remark"] for row in SQUARE),
        lines([SQUARE[0], ["", "-", "-", "-"], *SQUARE[1:], ["Total", 11, 8, 7]]),
        lines([["from", "to", "time"], *PAIRS]),
        lines([["Setup", "To job", "From job"], *(row[::-1] for row in PAIRS)]),
        BY_MACHINE + lines(["", *row] for row in PAIRS),
        json.dumps(SETUPS),
        json.dumps([dict(zip(["from", "to", "time"], row, strict=True)) for row in PAIRS]),
        json.dumps({"a": {"b": 5, "c": 7}, "b": {"a": 2}, "c": {"a": 9, "b": 3}}),
    ],
)
def test_setups_for_all_machines(with_setups, text):
    instance = with_setups(text)
    assert (instance.setups.tolist(), instance.warnings) == (SETUPS, ())


def test_setups_in_a_sheet_a_frame_or_a_key(workbook, read_text):
    assert read(workbook(Change=SQUARE, Plan=PLAN), setups="change").setups.tolist() == SETUPS
    square, pairs = (
        pd.DataFrame(SETUPS, JOBS, JOBS),
        pd.DataFrame(PAIRS, columns=["from", "to", "time"]),
    )
    for frame in square, square.iloc[::-1], pd.DataFrame(SETUPS), pairs, pairs.iloc[::-1]:
        assert read_text(lines(PLAN), setups=frame).setups.tolist() == SETUPS
    text = json.dumps({"times": [row[2:] for row in PLAN[1:]], "setups": [SETUPS, SETUPS]})
    unasked = read_text(text)
    assert unasked.setups is None and "--setups setups" in unasked.warnings[0]
    assert read_text(text, setups="setups").setups.tolist() == [SETUPS, SETUPS]


def test_numbered_jobs_are_matched_by_name(with_setups):
    plan = [["job", "saw", "oven"], [3, 4, 2], [1, 1, 3], [2, 2, 6]]
    for header in ",1,2,3\n", "1,2,3\n":
        instance = with_setups(header + "1,0,0,2\n2,3,0,9\n3,5,7,0\n", plan)
        assert instance.setups.tolist() == SETUPS
    instance = with_setups("from,to,time\n3,1,5\n3,2,7\n1,3,2\n", plan)
    assert instance.setups.tolist() == [*SETUPS[:2], [0, 0, 0]]


def test_a_machine_overrules_its_stage_and_that_all_machines(with_setups):
    text = BY_MACHINE + "oven-2,a,b,9\nOven,a,b,5\n,a,b,1\n"
    assert with_setups(text, parallel=[1, 2]).setups[:, 0, 1].tolist() == [1, 5, 9]
    by_stage = with_setups(BY_MACHINE + "oven,a,b,5\nsaw,b,a,2\n", parallel=[1, 2]).setups
    assert (by_stage[:, 0, 1].tolist(), by_stage[:, 1, 0].tolist()) == ([0, 5], [2, 0])
    assert with_setups(BY_MACHINE + "oven,a,b,5\nsaw,a,b,2\n", columns=["oven"]).setups[0, 1] == 5


def test_a_numbered_machine_is_not_taken_for_the_stage_of_that_number(with_setups):
    rows = [[job, *place, 4] for job in JOBS for place in ([1, 1], [1, 2], [2, 3])]
    plan = [["job", "stage", "machine", "time"], *rows]
    assert with_setups(BY_MACHINE + "2,a,b,5\n", plan).setups[:, 0, 1].tolist() == [0, 5, 0]
    assert with_setups("stage,from,to,time\n2,a,b,5\n", plan).setups[:, 0, 1].tolist() == [0, 5]


def test_setups_between_families_take_no_room_for_each_job(with_setups):
    plan = [PLAN[0], *([f"J{job}", COLOURS[job % 2], 4, 2] for job in range(6000))]
    instance = with_setups(",blue,red\nblue,1,8\nred,6,0\n", plan, family="colour")
    assert instance.setups.tolist() == [[0, 6], [8, 1]]
    assert instance.families[:3].tolist() == [0, 1, 0]
    with pytest.raises(InputError, match=r"past the limit.*--family"):
        with_setups("from,to,time\nJ1,J2,5\n", plan)


def test_a_family_may_be_spelt_in_any_case_but_only_once(with_setups):
    plan = [*PLAN[:3], ["c", "RED", 2, 6]]
    instance = with_setups("from,to,time\nRed,blue,6\n", plan, family="colour")
    assert (instance.families.tolist(), instance.setups[0, 1]) == ([0, 1, 0], 6)
    with pytest.raises(InputError, match="same family"):
        with_setups(",red,RED,blue\nblue,1,2,0\n", plan, family="colour")


def test_a_standing_table_may_hold_more_families(with_setups):
    instance = with_setups(",red,tan,blue\nred,0,1,6\ntan,1,0,1\nblue,8,1,0\n", family="colour")
    assert instance.setups.tolist() == [[0, 6], [8, 0]] and "tan" in instance.warnings[0]


def test_setups_come_out_in_the_unit_of_the_times(with_setups):
    for text in (
        "from,to,time\na,b,0:30:00\n",
        "from,to,minutes\na,b,30\n",
        "min,a,b,c\na,0,30,0\n",
        "from,to,time\n,,min\na,b,30\n",
    ):
        assert with_setups(text, time_unit="h").setups[0, 1] == 0.5
    timed = [PLAN[0], ["a", "red", "1:00:00", "2 h"], ["b", "red", "1 h", "5 min"]]
    assert with_setups("from,to,time\na,b,30 min\n", timed).setups[0, 1] == 1800
    with pytest.raises(InputError, match=r"has no unit.*--time-unit"):
        with_setups("from,to,time\na,b,30\n", timed)


@pytest.mark.parametrize(
    ("text", "family", "message"),
    [
        (BY_MACHINE + "drill,a,b,5\n", None, "'drill' at line 2, column 1 is no machine"),
        (BY_MACHINE + "saw,a,z,5\n", None, "'z' at line 2, column 3 is no job"),
        (BY_MACHINE + "saw,red,blue,5\n", None, "give --family"),
        (BY_MACHINE + "saw,a,b,-5\n", None, "'-5' at line 2, column 4 is no setup"),
        (BY_MACHINE + "saw,a,b,\n", None, "one column of times|line 2, column 4 is empty"),
        (BY_MACHINE + "saw,a,b,5\nsaw,a,b,6\n", None, "line 2.*again at line 3"),
        (BY_MACHINE + "saw,a,b,0:30:00\n", None, "is a duration.*--time-unit"),
        ("line,from,to,time\nsaw,a,b,5\n", None, "head it 'machine'"),
        ("from,to,saw,oven\na,b,5,6\n", None, "one column of times, but have saw, oven"),
        (lines(row[:3] for row in SQUARE[:3]), None, "no row or column for job c"),
        (lines([*SQUARE, SQUARE[1]]), None, "line 2.*line 5.*'a'"),
        ("saw\n" + lines(SQUARE), None, "headed 'saw'.*machine,from,to,time"),
        ("saw\n" + lines(SETUPS), None, "headed 'saw'"),
        (lines(SETUPS * 3), None, "3 tables for 2 machines"),
        (lines([[1, 2], [3, 4]]), None, "no setups that|no job"),
        (BY_MACHINE + "saw,red,blue,5\nsaw,red,bleu,5\n", "colour", "'bleu'.*no job's family"),
        (",red,tan\nred,0,1\ntan,1,0\n", "colour", "no row or column for family blue"),
    ],
)
def test_bad_setups_are_refused(with_setups, text, family, message):
    with pytest.raises(InputError, match=f"setups.csv: .*({message})"):
        with_setups(text, family=family)


def test_families_need_setups(read_text):
    with pytest.raises(InputError, match="Give --setups"):
        read_text(lines(PLAN), family="colour")


def test_the_narrowest_row_of_setups_wins(read_text, tmp_path):
    rows = "from,to,time\n*,*,1\nred,*,5\n,blue,7\nred,green,2\nred,red,0\n"
    (tmp_path / "setups.csv").write_text(rows)
    book = "job,family,saw,oven\na,red,3,5\nb,blue,2,6\nc,green,4,1\nd,red,1,1\n"
    instance = read_text(book, family="family", setups=tmp_path / "setups.csv", strict=True)
    assert instance.setups.tolist() == [[0, 7, 2], [1, 0, 1], [1, 7, 0]]
    (tmp_path / "setups.csv").write_text(rows.removesuffix("red,red,0\n"))
    instance = read_text(book, family="family", setups=tmp_path / "setups.csv")
    assert "not applied between two jobs of 'red'" in instance.warnings[0]


@pytest.mark.parametrize("axes", [(0, 1, 2), (1, 2, 0)])
@pytest.mark.parametrize("machines", [2, 3])
def test_json_setups_nest_either_way(read_text, axes, machines):
    setups = np.random.default_rng(1).integers(1, 9, (machines, 3, 3)) * (1 - np.eye(3, dtype=int))
    given = {"times": np.ones((3, machines)).tolist(), "setups": setups.transpose(axes).tolist()}
    found = read_text(json.dumps(given), setups="setups", jobs_in="rows")
    assert found.setups.tolist() == setups.tolist()
