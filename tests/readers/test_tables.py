"""Text tables: their layouts, their spellings, and what must be refused."""

import gzip
import io
import sys

import numpy as np
import pytest

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers import read
from gpu_hgsa.readers.formats import raw

TIMES = [[12, 7, 30], [5, 41, 9], [23, 8, 16], [31, 2, 19], [4, 27, 11]]
JOBS = ("axle", "bolt", "cam", "disc", "eye")
MACHINES = ("saw", "lathe", "oven")
TURNED = np.transpose(TIMES).tolist()


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def beside(names, rows=TIMES):
    return [[name, *row] for name, row in zip(names, rows, strict=True)]


def with_totals(rows):
    rows = [[*row, sum(row)] for row in rows]
    return [*rows, np.sum(rows, axis=0).tolist()]


def operations(machines=MACHINES):
    return [
        [job, machine, time]
        for job, row in zip(JOBS, TIMES, strict=True)
        for machine, time in zip(machines, row, strict=True)
    ]


def shuffled(rows):
    """Mixed so that the jobs still first appear in their usual order."""
    return [rows[i] for i in (2, 3, 7, 0, 11, 5, 12, 6, 1, 9, 14, 4, 10, 8, 13)]


def pairs(first):
    return [[x for i, time in enumerate(row) for x in (first + i, time)] for row in TIMES]


NAMED = [["job", *MACHINES], *beside(JOBS)]
PLAIN = lines(NAMED)
LIST_HEADER = "job,machine,time\n"


CLEAR = {
    "bare": lines(TIMES),
    "tabs": lines(NAMED, "\t"),
    "spaces": lines(NAMED, "  "),
    "padded": lines(NAMED, " , "),
    "markdown": "|job|saw|lathe|oven|\n|---|--:|--:|--:|\n"
    + lines([["", *row, ""] for row in beside(JOBS)], "|"),
    "declared separator": "sep=;\n" + lines(NAMED, ";"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "empty rows and columns": ",,,\n" + lines([["", r[0], "", *r[1:], ""] for r in NAMED]) + ",,\n",
    "title and footnote": "Week 51\nPlanner:,Kim\n\n" + PLAIN + "\nExported by the planner\n",
    "title with numbers": "Week,51,2030\n" + PLAIN,
    "sizes in words": "jobs: 5\nmachines: 3\n" + lines(TIMES, " "),
    "run-together id heading": lines([["jobid", *MACHINES], *beside([17, 4, 99, 23, 8])]),
    "finishing is a machine": PLAIN.replace("oven", "finish"),
    "row of units": lines([NAMED[0], ["", "min", "min", "min"], *NAMED[1:]]),
    "pasted with a fence and colours": "```csv\n\x1b[1m" + PLAIN + "\x1b[0m```\n",
    "dashes for units": lines([NAMED[0], ["", "-", "min", "-"], *NAMED[1:]]),
    "comments": "# minutes\n" + PLAIN.replace("cam", "# next, the cam\ncam"),
    "commented header": "# due,saw,lathe,oven\n" + lines(beside([90, 70, 85, 60, 99])),
    "hash as a heading": lines([["#", *MACHINES], *beside([7, 3, 9, 4, 8])]),
    "hashes in names": lines([NAMED[0], *beside(["#71", "#35", "#92", "#48", "#80"])]),
    "spaced names": "Job Machine 1 Machine 2 Machine 3\n"
    + lines(beside([f"Job {n}" for n in range(1, 6)]), " "),
    "aligned names": lines([NAMED[0], *beside([f"big {job}" for job in JOBS])], "   "),
    "header without corner": lines([MACHINES, *beside(JOBS)], " "),
    "counting ids": lines(beside(range(1, 6))),
    "order numbers": lines([["Order No.", *MACHINES], *beside([4711, 312, 977, 5, 86])]),
    "index column": lines([["", "job", *MACHINES], *beside(range(5), beside(JOBS))]),
    "numbered machines": lines([["job", 10, 20, 30], *beside(JOBS)]),
    "numbers all round": lines([["", 1, 2, 3], *beside(range(1, 6))]),
    "machine rows": lines([["machine", *JOBS], *beside(MACHINES, TURNED)]),
    "textbook": lines([["Job", *range(1, 6)], *beside(["M1", "M2", "M3"], TURNED)], " "),
    "machine rows with due dates": lines(
        [["", "J1", "J2", "J3", "J4", "J5"], *beside(MACHINES, TURNED), ["due", 9, 8, 7, 9, 8]]
    ),
    "totals": lines([[*NAMED[0], "Total time"], *beside([*JOBS, "TOTAL"], with_totals(TIMES))]),
    "sizes": "5 3\n" + lines(TIMES, " "),
    "sizes, machine rows": "jobs machines\n5 3\n" + lines(TURNED, " "),
    "sizes on two lines": "5\n3\n" + lines(TIMES, " "),
    "sizes, then names": "5,3\n" + PLAIN,
    "pairs from 0": "5 3\n" + lines(pairs(0), " "),
    "pairs from 1": "5 3\n" + lines(pairs(1), " "),
    "operations": LIST_HEADER + lines(operations()),
    "shuffled stages": "job,stage,minutes\n" + lines(shuffled(operations(["S1", "S2", "S10"]))),
    "shuffled with steps": "step,job,machine,duration\n"
    + lines(shuffled(beside([10, 20, 30] * 5, operations()))),
}
DOUBTFUL = {
    "ids from 101": lines(beside(range(101, 106))),
    "padded ids": lines(beside(["04", "17", "09", "31", "22"])),
    "long ids": lines(beside([450071, 450012, 451930, 450555, 459001])),
    "ids under an unknown word": lines([["ticket", *MACHINES], *beside(range(31, 36))]),
    "numbers as headings": lines([[0, 1, 2], *TIMES]),
    "bare totals": lines(with_totals(TIMES)),
    "totals with blank labels": lines([[*NAMED[0], ""], *beside([*JOBS, ""], with_totals(TIMES))]),
    "totals with no corner": lines(with_totals(TIMES)).replace(",245", ","),
    "totals in another language": lines(
        [[*NAMED[0], "Yhteensä"], *beside([*JOBS, "Yhteensä"], with_totals(TIMES))]
    ),
    "pairs without sizes": lines(pairs(0), " "),
    "operations without a header": lines(operations()),
    "operations in numbers": lines([j + 1, m + 1, TIMES[j][m]] for j in range(5) for m in range(3)),
}


@pytest.mark.parametrize("layout", CLEAR)
def test_a_clear_layout_needs_no_flag_and_no_warning(read_text, layout):
    instance = read_text(CLEAR[layout])
    assert instance.times.tolist() == TIMES
    assert instance.warnings == ()


@pytest.mark.parametrize("layout", DOUBTFUL)
def test_a_guess_is_right_and_is_said(read_text, layout):
    instance = read_text(DOUBTFUL[layout])
    assert instance.times.tolist() == TIMES
    assert instance.warnings


def test_names_are_kept_and_what_is_left_out_is_listed(read_text):
    rows = [[*row, 90 + i, 2, "rush"] for i, row in enumerate(beside(JOBS))]
    instance = read_text(lines([["Week 51"], [*NAMED[0], "dueDate", "Qty", "note"], *rows]))
    assert (instance.name, instance.job_names, instance.machine_names) == ("plan", JOBS, MACHINES)
    assert instance.times.tolist() == TIMES
    assert instance.ignored == ("Week 51", "Qty", "note")
    assert len(instance.warnings) == 1 and "--quantity Qty" in instance.warnings[0]


def test_machines_may_contain_words_that_mean_something_else(read_text):
    names = ("Weight check", "Total wash", "Mould release")
    instance = read_text(lines([["job", *names], *beside(JOBS)]))
    assert instance.machine_names == names
    assert instance.times.tolist() == TIMES


def test_ids_that_could_be_times_stay_times_with_a_warning(read_text):
    instance = read_text(lines(beside([412, 377, 958, 120, 633])))
    assert instance.machines == 4 and "--columns" in instance.warnings[0]


def test_a_line_of_sizes_is_told_from_a_job_on_two_machines(read_text):
    assert read_text("3 2\n5 6\n7 1\n4 4\n").times.tolist() == [[5, 6], [7, 1], [4, 4]]
    assert read_text("3 2\n5 6\n7 1\n4 4\n").warnings
    assert read_text("3 4\n5 6\n7 1\n4 4\n").times.tolist() == [[3, 4], [5, 6], [7, 1], [4, 4]]
    assert read_text("saw oven\n3 2\n5 6\n7 1\n4 4\n").jobs == 4


@pytest.mark.parametrize("text", [lines(TURNED), "3 5\n" + lines(TURNED, " "), lines(TIMES[:3])])
def test_an_open_orientation_asks_for_the_flag(read_text, text):
    with pytest.raises(InputError, match="--jobs-in"):
        read_text(text)
    by_rows, by_columns = (read_text(text, jobs_in=side).times for side in ("rows", "columns"))
    assert by_rows.tolist() in (TURNED, TIMES[:3])
    assert np.array_equal(by_rows.T, by_columns)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (PLAIN, ["OVEN", "saw"]),
        (PLAIN, ["4", "2"]),
        (lines(TIMES), ["3", "1"]),
        (CLEAR["machine rows"], ["oven", "saw"]),
        (CLEAR["pairs from 0"], ["3", "1"]),
        (LIST_HEADER + lines(shuffled(operations())), ["oven", "saw"]),
    ],
)
def test_columns_choose_the_machines_and_their_order(read_text, text, columns):
    instance = read_text(text, columns=columns)
    assert instance.times.tolist() == [[row[2], row[0]] for row in TIMES]
    assert instance.ignored


def test_columns_overrule_every_guess(read_text):
    assert read_text(CLEAR["counting ids"], columns=["1", "2"]).times[:, 0].tolist() == [
        *range(1, 6)
    ]
    weighing = read_text(PLAIN.replace("lathe", "weight"), columns=["saw", "weight", "oven"])
    assert weighing.times.tolist() == TIMES


@pytest.mark.parametrize(
    ("cells", "expected", "unit"),
    [
        (["5,7", "1,234", "3"], [5.7, 1.234, 3], ""),
        (["5.7", "1.234", "3"], [5.7, 1.234, 3], ""),
        (["5,7", "1.234", "1.000,5"], [5.7, 1234, 1000.5], ""),
        (["1,234", "1,000,000", "2"], [1234, 1_000_000, 2], ""),
        (["1 234", "1'000", "2e3"], [1234, 1000, 2000], ""),
        (["1/3", "2 1/2", "86400000000"], [1 / 3, 2.5, 86_400_000_000], ""),
        (["1:30:00", "26:00:01.5", "0"], [5400, 93601.5, 0], "seconds"),
        (["90 min", "1.5 h", "1 day, 0:00:10"], [5400, 5400, 86410], "seconds"),
    ],
)
def test_times_are_read_as_people_write_them(read_text, cells, expected, unit):
    instance = read_text(lines([["job", *MACHINES], ["axle", *cells]], ";"))
    assert (instance.times.tolist(), instance.unit) == ([expected], unit)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *(
            (encoding, ("Säge", "Fräse", "Öfen"))
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        ("cp1251", ("Токарный станок", "Сверлильный станок", "Покраска деталей")),
        ("shift_jis", ("切断する機械", "穴あけの工程", "塗装と乾燥")),
    ],
)
def test_encodings_are_recognised(read_text, encoding, names):
    instance = read_text(lines([["job", *names], *beside(JOBS)]).encode(encoding))
    assert (instance.times.tolist(), instance.machine_names) == (TIMES, names)


def test_one_stray_byte_spoils_no_other_name(read_text):
    instance = read_text(lines([["job", "Säge", "Fräse", "Öfen"]]).encode() + b"a\xff,5,6,7\n")
    assert instance.machine_names == ("Säge", "Fräse", "Öfen") and instance.warnings


def test_standard_input_and_gzip_are_read(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(PLAIN.encode()))))
    assert read("-").times.tolist() == TIMES


REFUSED = {
    "empty": ("\n \n", "empty"),
    "only a header": ("job,saw,oven\n", "no times"),
    "binary": (bytes(range(256)), "neither text nor a workbook"),
    "empty cell": (PLAIN.replace("41", ""), "line 3, column 3 is empty.*- if the job skips"),
    "empty first cell": (lines(TIMES).replace("12,", ","), "line 1, column 1 is empty"),
    "empty last cell": (PLAIN.replace(",11", ","), "line 6, column 4 is empty"),
    "short first job": (PLAIN.replace(",7,30", ""), "line 2, column 3 is empty"),
    "cut after a name": (PLAIN + "fan", "line 7, column 2 is empty"),
    "long row": (PLAIN.replace("41", "41,6"), "line 3, column 5"),
    "word": (PLAIN.replace("41", "soon"), "'soon' at line 3, column 3"),
    "word in the first job": (lines(TIMES).replace("12,7", "12,x"), "'x' at line 1, column 2"),
    "first job all words": (PLAIN.replace("12,7,30", "x,y,z"), "'x' at line 2, column 2"),
    "stray comma": (lines(NAMED, ";").replace("41", "41,"), "'41,' at line 3, column 3"),
    "placeholder": (PLAIN.replace("41", "#N/A"), "line 3, column 3"),
    "negative": (PLAIN.replace("41", "-41"), "'-41' at line 3, column 3"),
    "infinite": (PLAIN.replace("41", "1e999"), "line 3, column 3"),
    "point or thousands": (lines(NAMED, ";").replace("41", "1.234"), "two ways"),
    "comma or thousands": (PLAIN.replace("41", '"1,234"'), "two ways"),
    "both marks": (lines(NAMED, ";").replace("41", "4,1").replace("23", "2.3"), "decimal mark"),
    "durations among numbers": (PLAIN.replace("41", "0:41:00"), "no unit"),
    "open quote": (PLAIN.replace("cam", '"cam'), "quote on line 4"),
    "repeated job": (PLAIN.replace("cam", "axle"), "line 2.*line 4.*'axle'"),
    "cut below sizes": ("5 3\n" + lines(TIMES[:4], " "), "promise 5 jobs"),
    "shuffled list": (LIST_HEADER + lines(shuffled(operations())), "'step' column"),
    "missing operation": (
        LIST_HEADER + lines(operations()[1:]),
        "'axle'.*'saw'.*with - as its time",
    ),
    "repeated operation": (LIST_HEADER + lines([*operations(), ["cam", "saw", 1]]), "twice"),
    "too many jobs": ("5,6,7\n" * 20_002, "limit of 20,000"),
    "far too many jobs": (lines([[7] * 15]) * 30_000, "more jobs than the limit"),
    "too many machines": (lines([[f"M{n}" for n in range(300)], [7] * 300]), "limit of 256"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_fault_is_refused_with_its_file_and_place(read_text, fault):
    content, message = REFUSED[fault]
    with pytest.raises(InputError, match=rf"plan\.csv: .*{message}"):
        read_text(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sheet": 1}, "--sheet doesn't apply"),
        ({"instance": 1}, "--instance doesn't apply"),
        ({"jobs_in": "both"}, "rows or columns"),
        ({"columns": ["drill"]}, "Choose from: job, saw, lathe, oven"),
        ({"columns": ["saw", "2"]}, "twice"),
    ],
)
def test_a_wrong_option_is_refused(read_text, options, message):
    with pytest.raises(InputError, match=message):
        read_text(PLAIN, **options)


def test_what_is_no_file_is_refused(tmp_path):
    for given, message in (
        (tmp_path, "needs a file for its Orders"),
        (tmp_path / "x", "no such"),
        (7, "Give a path"),
    ):
        with pytest.raises(InputError, match=message):
            read(given)


def test_input_past_the_size_limit_is_refused(read_text, monkeypatch):
    monkeypatch.setattr(raw, "MAX_BYTES", 1000)
    for content in PLAIN.encode() * 50, gzip.compress(PLAIN.encode() * 50):
        with pytest.raises(InputError, match="once unpacked"):
            read_text(content)
