"""Kinds of file that people's own projects hold: look-alikes, extra blocks, several instances."""

import json
import re
from datetime import time

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers import read
from tests.readers.test_tables import (
    JOBS,
    LIST_HEADER,
    MACHINES,
    NAMED,
    PLAIN,
    TIMES,
    TURNED,
    beside,
    lines,
    operations,
    pairs,
)

DUE, QUANTITIES = [60, 45, 90, 75, 120], [300, 120, 750, 90, 410]
ROWS, PAIRS, OTHER = lines(TIMES, " "), lines(pairs(0), " "), [row[::-1] for row in TIMES]
DUE_LINES, SETUPS = lines([[due] for due in DUE]), lines([[0, 2, 3, 4, 5]] * 5, " ")


def with_column(heading, values=QUANTITIES):
    return lines([["job", heading, *MACHINES], *beside(JOBS, beside(values))])


@pytest.mark.parametrize(
    "heading",
    ["r_i", "wi", "数量", "订单数量", "Кол-во", "수량", "Ilość", "個数"],
)
def test_a_known_heading_in_any_script_is_left_out_and_listed(read_text, heading):
    instance = read_text(with_column(heading))
    assert (instance.times.tolist(), instance.ignored) == (TIMES, (heading,))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (with_column("määrä"), "'määrä'.*out of scale"),
        (with_column("tärkeys", [1, 1, 2, 1, 1]), "'tärkeys'.*out of scale"),
        (with_column("d", DUE), "'d' was read as a machine"),
        (lines([["job", "määrä"], *zip(JOBS, QUANTITIES, strict=True)]), "only machine"),
    ],
)
def test_an_unknown_column_that_may_be_no_machine_gets_a_warning(read_text, text, warning):
    assert re.search(f"{warning}.*--(ignore|columns)", read_text(text).warnings[0])


BLOCKS = {
    "due dates after pairs": (
        f"5 3\n{PAIRS}Reldue\n" + lines([-1, d, -1, 2] for d in DUE).replace(",", " "),
        ["Reldue"],
    ),
    "a number before, dates after": (f"5 3\n2\n{PAIRS}Duedate\n{DUE_LINES}", ["line 2", "Duedate"]),
    "labels and no sizes": (
        f"Times:\n{ROWS}\nSetups:\n{SETUPS * 3}Due dates:\n{DUE_LINES}",
        ["Setups", "Due dates"],
    ),
    "the times last": (f"Due dates\n{DUE_LINES}Processing times\n{ROWS}", ["Due dates"]),
    "sizes in words": (
        f"jobs = 5\nmachines = 3\ntimes =\n{ROWS}setups =\n{SETUPS * 3}",
        ["setups"],
    ),
    "a label for each machine": (f"5 3\n{PAIRS}SSD\nM0\n{SETUPS}M1\n{SETUPS}M2\n{SETUPS}", ["SSD"]),
    "an unknown label": (f"5 3\n{ROWS}Eräpäivät\n{DUE_LINES}", ["Eräpäivät"]),
    "a label on its line": (f"5 3\n{ROWS}due: 60 45 90 75 120\n", ["due"]),
    "no label": (f"5 3\n{ROWS}60 45 90 75 120\n", ["line 7"]),
    "below a table with names": (
        f"{PLAIN}Due dates\n" + lines(zip(JOBS, DUE, strict=True)),
        ["Due dates"],
    ),
}


@pytest.mark.parametrize("kind", BLOCKS)
def test_each_block_beside_the_times_is_used_or_named(read_text, kind):
    text, labels = BLOCKS[kind]
    instance = read_text(text)
    assert instance.times.tolist() == TIMES
    for label in labels:
        if "due" in label.lower():
            assert instance.due.tolist() == DUE
        elif label.lower() in ("setups", "ssd"):
            assert instance.setups.tolist() == [[[0, 2, 3, 4, 5]] * 5] * 3
        else:
            assert label in " ".join(instance.ignored) and label in " ".join(instance.warnings)


def test_a_label_that_only_groups_jobs_drops_none(read_text):
    with pytest.raises(InputError, match="line 4"):
        read_text(PLAIN.replace("cam", "Priority\ncam"))


SEVERAL = {
    "a JSON list": json.dumps([{"jobs": 5, "machines": 3, "instance": x} for x in (TIMES, OTHER)]),
    "JSON matrices": json.dumps([TIMES, OTHER]),
    "JSON by key": json.dumps(
        {
            key: {"Setup": [[[0]]], "TimeByJobAndMachine": x, "DueDates": DUE, "NumberJobs": 5}
            for key, x in [("all", TIMES), ("day", OTHER)]
        }
    ),
    "stacked": f"5 3\n{ROWS}5 3\n" + lines(OTHER, " "),
    "stacked, machines first": f"3\n5\n{lines(TURNED, ' ')}3\n5\n"
    + lines(zip(*OTHER, strict=True), " "),
    "with rules, from 0": f"+++++\ninstance 0\n5 3\n{PAIRS}+++++\ninstance 1\n5 3\n"
    + lines(OTHER, " "),
    "with blocks": f"5 3\n{ROWS}Due\n{DUE_LINES}5 3\n{lines(OTHER, ' ')}Due\n{DUE_LINES}",
}


@pytest.mark.parametrize("kind", SEVERAL)
def test_several_instances_are_listed_and_picked_from_1(read_text, kind):
    with pytest.raises(InputError, match=r"2 instances.*--instance"):
        read_text(SEVERAL[kind])
    assert [read_text(SEVERAL[kind], instance=n).times.tolist() for n in (1, 2)] == [TIMES, OTHER]


@pytest.mark.parametrize(
    ("text", "times"),
    [
        (
            f"number of jobs, number of machines:\n 5 3\nprocessing times :\n{lines(TURNED, ' ')}",
            TIMES,
        ),
        (f"machines jobs\n3 5\n{lines(TURNED, ' ')}", TIMES),
        (f"3 jobs, 5 machines\n{lines(TURNED, ' ')}", TURNED),
        (f"n=3 m=5\n{ROWS}", TURNED),
        ("job,a,b,c\n1,12,7,30\n2,5,41,9\n", TIMES[:2]),
        ("n = 5;\nm = 3; % machines\np = [| " + " | ".join(lines(TIMES).split()) + " |];", TIMES),
        (f"nbJobs = 5;\nnbMchs = 3;\nDur = {TIMES};", TIMES),
        (f"// OPL\nDur = {str(TIMES).replace(',', '')};", TIMES),
    ],
)
def test_a_file_that_says_how_it_lies_needs_no_option(read_text, text, times):
    instance = read_text(text)
    assert (instance.times.tolist(), instance.warnings) == (times, ())


EVENTS = [[job, step, "start", f"2030-03-04T08:0{step}:00"] for job in JOBS for step in (1, 2)]
REFUSED = {
    "only orders": (
        "订单ID,数量,交货日期\na,300,2030-03-10\nb,120,2030-03-11\n",
        "no processing times",
    ),
    "an event log": (lines([["job_id", "module", "event", "time"], *EVENTS]), "log with no proc"),
    "AMPL": (f"data;\nparam n := 5;\nparam P : 1 2 3 :=\n{ROWS};", "AMPL"),
    "GAMS": (f"Sets i /1*5/;\nTable p(i,j)\n{ROWS};", "GAMS"),
    "MiniZinc's array2d": ("p = array2d(1..2, 1..2, [1, 2, 3, 4]);", "MiniZinc"),
    "two unknown keys": (json.dumps({"a": TIMES, "b": OTHER}), "times: a, b"),
    "a private layout": ("5\n3\n4242\n" + "0\n60\n14 6 21\n" * 5, "no layout that"),
    "a job too many": (f"4 3\n{ROWS}", "promise 4 jobs"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_refusal_gives_the_true_reason(read_text, fault):
    text, message = REFUSED[fault]
    with pytest.raises(InputError, match=message):
        read_text(text)


def test_machines_that_may_be_one_stage_get_a_warning(read_text):
    names = "saw-1", "saw-2", "press-1", "press-2"
    rows = [[job, name, 5 + i] for job in JOBS for i, name in enumerate(names)]
    assert "saw-1, saw-2" in read_text(LIST_HEADER + lines(rows)).warnings[0]


@pytest.mark.parametrize(
    ("encoding", "header", "names"),
    [
        ("gbk", "工件,切割,冲压,喷漆", ("铰链", "法兰", "导轨", "主轴", "盖")),
        ("cp1251", "job,saw,press,paint", ("Труба", "Скоба", "Вал", "Крышка", "Ось")),
        ("cp949", "제품,절단,프레스,도장", ("경첩", "플랜지", "레일", "축", "뚜껑")),
    ],
)
def test_a_code_page_is_guessed_from_a_few_names(read_text, encoding, header, names):
    instance = read_text(f"{header}\n{lines(beside(names))}".encode(encoding))
    assert instance.job_names == names and "--encoding" in instance.warnings[0]


def test_encoding_overrules_the_guess(read_text):
    content = PLAIN.replace("axle", "Łódź").encode("cp1250")
    instance = read_text(content, encoding="cp1250")
    assert (instance.job_names[0], instance.warnings) == ("Łódź", ())
    with pytest.raises(InputError, match="Line 2 is not utf-8"):
        read_text(content, encoding="utf-8")


STATIONS = [["Id", "Name", "Efficiency", "Shift"], *([i, x, 90, 1] for i, x in enumerate(MACHINES))]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Stations": STATIONS, "Operations": [["job", "machine", "time"], *operations()]},
        {"Koneet": STATIONS, "Ajat": NAMED},
        {"A": [["job", "due", "qty"], *zip(JOBS, DUE, QUANTITIES, strict=True)], "B": NAMED},
        {
            "A": [["name", *MACHINES], *beside(JOBS)],
            "B": [["job", *MACHINES], *beside(JOBS, OTHER)],
        },
    ],
    ids=["by title", "by its names", "orders first", "the first of two alike"],
)
def test_the_sheet_with_the_times_is_found(workbook, sheets):
    assert read(workbook(**sheets)).times.tolist() == TIMES


def test_thousands_typed_as_text_among_numbers(workbook):
    instance = read(workbook(A=[NAMED[0], ["axle", 12.5, 6, 21], ["bolt", "1,400", 17, 5]]))
    assert instance.times[1, 0] == 1400 and "thousands" in instance.warnings[0]


def test_an_error_cell_is_named_even_if_it_fills_its_column(workbook):
    rows = [NAMED[0], *([*row[:-1], "#DIV/0!"] for row in NAMED[1:])]
    with pytest.raises(InputError, match="'#DIV/0!' at cell D2"):
        read(workbook(Cover=[["Week"]], A=rows))


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("style", ["h:mm", "[h]:mm"])
def test_durations_are_the_same_in_both_date_systems(workbook, from_1904, style):
    path = workbook(A=[NAMED[0], ["axle", time(1, 30), 26 / 24, 70]])
    book = openpyxl.load_workbook(path)
    book.epoch = CALENDAR_MAC_1904 if from_1904 else book.epoch
    for cell in book["A"][2][1:]:
        cell.number_format = style
    book.save(path)
    assert read(path).times.tolist() == [[5400, 93600, 70 * 86400]]
