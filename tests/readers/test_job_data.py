"""Due dates, releases, weights and quantities, wherever a source holds them."""

import json
from math import inf

import pandas as pd
import pytest

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers import read
from tests.readers.test_tables import (
    JOBS,
    MACHINES,
    NAMED,
    PLAIN,
    TIMES,
    TURNED,
    beside,
    lines,
    operations,
    with_totals,
)

FACTS = {
    "due": [60, 45, 90, 75, 120],
    "start": [0, 12, 5, 30, 8],
    "urgency": [1, 2, 3, 1, 2],
    "lot": [2, 1, 3, 1, 10],
}
OPTIONS = {"release": "start", "weight": "Urgency", "quantity": "lot"}
ROWS = [list(row) for row in zip(*FACTS.values(), strict=True)]
OF_JOB = dict(zip(JOBS, ROWS, strict=True))
BOOK = [
    ["job", *FACTS, *MACHINES],
    *([job, *OF_JOB[job], *times] for job, times in zip(JOBS, TIMES, strict=True)),
]
ORDERS = [["job", *FACTS], *beside(JOBS, ROWS)[::-1]]
LIST_HEADER = ["job", "machine", "time", *FACTS]


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def check(instance):
    assert (instance.times / [[x] for x in FACTS["lot"]]).tolist() == TIMES
    found = instance.due, instance.release, instance.weights
    assert [values.tolist() for values in found] == list(FACTS.values())[:3]
    assert instance.warnings == () and not set(FACTS) & set(instance.ignored)


SOURCES = {
    "jobs in rows": lines(BOOK),
    "jobs in columns": lines(
        [["machine", *JOBS], *beside(MACHINES, TURNED), *beside(FACTS, FACTS.values())]
    ),
    "above a total": lines([*BOOK, ["Total", "", "", "", 17, *with_totals(TIMES)[-1][:3]]]),
    "in every operation": lines([LIST_HEADER, *([*x, *OF_JOB[x[0]]] for x in operations())]),
    "in one operation": lines(
        [LIST_HEADER, *([*x, *OF_JOB[x[0]] * (x[1] == "lathe")] for x in operations())]
    ),
    "JSON records": json.dumps(records(BOOK)),
    "JSON lists": json.dumps({"times": TIMES, **FACTS}),
    "JSON by name": json.dumps(
        {"jobs": JOBS, "times": TIMES}
        | {key: dict(zip(JOBS[::-1], x[::-1], strict=True)) for key, x in FACTS.items()}
    ),
    "blocks": "5 3\n"
    + lines(TIMES, " ")
    + "".join(f"{key}\n{lines([x], ' ')}" for key, x in FACTS.items()),
}


@pytest.mark.parametrize("layout", SOURCES)
def test_job_data_beside_the_times(read_text, layout):
    check(read_text(SOURCES[layout], **OPTIONS))


def test_job_data_in_frames_and_sheets(workbook):
    check(read(pd.DataFrame(records(BOOK)), **OPTIONS))
    check(read(workbook(Orders=ORDERS, Plan=NAMED), job_data="orders", **OPTIONS))
    times, orders = pd.DataFrame(records(NAMED)), pd.DataFrame(records(ORDERS))
    for given in orders, orders.set_index("job"), orders.sort_values("due"):
        check(read(times, job_data=given, **OPTIONS))
    check(read(times, job_data=workbook(Cover=[["Week 51"]], Book=ORDERS), **OPTIONS))


@pytest.fixture
def with_orders(read_text, tmp_path):
    def read_both(orders, times=PLAIN, **options):
        (tmp_path / "orders.csv").write_text(orders)
        return read_text(times, job_data=tmp_path / "orders.csv", **options)

    return read_both


@pytest.mark.parametrize(
    "orders",
    [
        lines(ORDERS),
        "Orders of week 51\n\n" + lines(ORDERS, ";") + "Total;;;;17\nPrinted by the office\n",
        lines([ORDERS[0], ["", "", "", "-", "pcs"], *ORDERS[1:]]),
        lines(zip(*ORDERS, strict=True)),
        lines(row[::-1] for row in ORDERS).replace("axle", "AXLE"),
        json.dumps({"orders": records(ORDERS)}),
        json.dumps({job: dict(zip(FACTS, row, strict=True)) for job, row in OF_JOB.items()}),
    ],
)
def test_job_data_in_a_file_of_its_own(with_orders, orders):
    check(with_orders(orders, **OPTIONS))


def test_numbered_jobs_are_not_matched_to_their_priorities(with_orders):
    orders = lines([["priority", "job", "due"], *([6 - n, f"00{n}", 10 * n] for n in range(1, 6))])
    assert with_orders(orders, lines(TIMES)).due.tolist() == [10, 20, 30, 40, 50]


def column(heading, values):
    return lines([[*NAMED[0], heading], *map(list.__add__, NAMED[1:], ([x] for x in values))])


@pytest.mark.parametrize(
    "heading", ["Due date", "d_j", "交货日期", "Promised date", "Liefertermin"]
)
def test_a_due_column_is_used_unasked_and_a_blank_is_no_due_date(read_text, heading):
    instance = read_text(column(heading, [60, "", "-", 0, 7.5]))
    assert instance.due.tolist() == [60, inf, inf, 0, 7.5]
    assert (instance.times.tolist(), instance.ignored, instance.warnings) == (TIMES, (), ())


@pytest.mark.parametrize("heading", ["Delivery time", "Delivery no", "Due week", "Order date"])
def test_a_column_that_only_resembles_one_is_not(read_text, heading):
    instance = read_text(column(heading, FACTS["due"]))
    assert instance.due is None and instance.ignored == (heading,)


@pytest.mark.parametrize(
    ("heading", "flag"),
    [
        ("Release date", '--release "Release date"'),
        ("priority", "--weight priority"),
        ("qty", "--quantity qty"),
        ("family", "--family family"),
        ("setup", "--setups"),
    ],
)
def test_any_other_column_is_unused_until_named(read_text, heading, flag):
    instance = read_text(column(heading, FACTS["lot"]))
    assert instance.times.tolist() == TIMES and instance.release is instance.weights is None
    assert instance.ignored == (heading,) and flag in instance.warnings[0]


def test_a_block_is_used_unasked_only_below_the_times(read_text):
    block, times = "Releases\n" + lines([[x] for x in FACTS["start"]]), "Times\n" + lines(TIMES)
    assert read_text(times + block).release.tolist() == FACTS["start"]
    above = read_text(block + times)
    assert above.release is None and "--release Releases" in above.warnings[0]


@pytest.mark.parametrize(
    ("cell", "cure"),
    [("ASAP", "Give a number"), ("2027-04-30", "--begin"), (-4, "from 0"), ("1:30:00", "unit")],
)
def test_a_bad_due_date_is_an_error_only_if_asked_for(read_text, cell, cure):
    text = column("due", [cell, "", "", "", ""])
    instance = read_text(text)
    assert (instance.due, instance.ignored) == (None, ("due",)) and cure in instance.warnings[0]
    with pytest.raises(InputError, match=f"plan.csv: .*line 2, column 5.*{cure}"):
        read_text(text, due="due")


def test_columns_that_say_nothing_change_nothing(read_text):
    assert read_text(column("due", [""] * 5), due="due").due is None
    assert not read_text(column("release", [0, "", 0, "-", 0]), release="release").release.any()
    assert read_text(column("weight", [""] * 5), weight="weight").weights.tolist() == [1] * 5


def test_a_column_may_be_named_by_number(read_text):
    instance = read_text(lines(beside(FACTS["due"])), due=1)
    assert (instance.times.tolist(), instance.due.tolist()) == (TIMES, FACTS["due"])


def test_quantities_multiply_exactly(read_text):
    text = "job,qty,saw,oven\na,3,0.1,0.7\nb,1.5,1.1,-\n"
    assert read_text(text, quantity="qty").times.tolist() == [[0.3, 2.1], [1.65, 0]]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (lines(BOOK), {"due": "promise"}, "'promise' is no column.*Choose from: due"),
        (column("w", [1, -2, 1, 1, 1]), {"weight": "w"}, "'-2' at line 3, column 5 is no weight"),
        (column("w", [1, inf, 1, 1, 1]), {"weight": "w"}, "'inf' at line 3, column 5"),
        (column("q", [1, "", 1, 1, 1]), {"quantity": "q"}, "quantity at line 3, column 5 is empty"),
        (
            "job,machine,time,due\na,saw,1,5\na,oven,1,6\n",
            {"due": "due"},
            "'5' at line 2.*'6' at line 3",
        ),
        (json.dumps({"times": TIMES, "r": [1, 2]}), {"release": "r"}, "2 values for 5 jobs"),
    ],
)
def test_bad_job_data_is_refused(read_text, text, options, message):
    with pytest.raises(InputError, match=f"plan.csv: .*{message}"):
        read_text(text, **options)


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        (ORDERS[:-1], "no row for job axle"),
        ([*ORDERS, ORDERS[1]], "line 2.*line 7.*'eye'"),
        ([ORDERS[0], ["fan", 1, 1, 1, 1], *ORDERS[1:]], "'fan', at line 2.*has no times"),
        (ORDERS[1:], "no header"),
        ([row[1:] for row in ORDERS], "No column names the jobs"),
        ([["job", "due"], *([job, "Apr 30", 2027] for job in JOBS)], "line 2, column 3.*heading"),
    ],
)
def test_a_table_that_does_not_match_the_jobs_is_refused(with_orders, orders, message):
    with pytest.raises(InputError, match=f"orders.csv: .*{message}"):
        with_orders(lines(orders))


def test_an_unused_sheet_names_its_flag_and_a_missing_one_its_fellows(workbook):
    path = workbook(Plan=NAMED, Orders=[["job", "due"], ["axle", "2027-04-30"]])
    assert "--job-data Orders" in read(path).warnings[0]
    with pytest.raises(InputError, match=r"no such file or sheet.*Plan, Orders"):
        read(path, job_data="Order")
