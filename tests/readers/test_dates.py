"""Dates, shifts, holidays and units, as people type them."""

from datetime import date, datetime, timedelta
from math import inf

import pandas as pd
import pytest

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers import read
from gpu_hgsa.readers.cells.shifts import parse_shifts
from gpu_hgsa.readers.reading import Reading

CALENDAR = {"begin": "2027-04-30 12:00", "time_unit": "h"}  # a Friday
MAY_3, MAY_4 = datetime(2027, 5, 3, 14, 30), datetime(2027, 5, 4)


@pytest.fixture
def read_due(read_text):
    def read_it(*cells, heading="due", **options):
        rows = "".join(f'J{i},"{cell}",2,3\n' for i, cell in enumerate(cells))
        options = CALENDAR | {heading.split()[0]: heading} | options
        return read_text(f"job,{heading},saw,oven\n{rows}", **options)

    return read_it


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        *((x, MAY_4) for x in ["2027-05-03", "2027/5/3", "20270503", "3.5.2027", "03.05.27"]),
        *((x, MAY_4) for x in ["3 May 2027", "May 3rd, 2027", "03-May-27", "2027年5月3日"]),
        *((x, MAY_4) for x in ["Mon 03/05/2027", "3. Mai 2027", "2027-05-03 24:00"]),
        *((x, MAY_3) for x in ["2027-05-03 14:30", "2027-05-03T14:30:00", "3.5.2027, 14.30 Uhr"]),
        *((x, MAY_3) for x in ["Monday, May 3, 2027 2:30 PM", "3 mai 2027 14h30"]),
        ("May 3 2027 at 12am", datetime(2027, 5, 3)),
        *((x, datetime(2027, 5, 1)) for x in ["27-04-30", "30/04/27", "4/30/27"]),
    ],
)
def test_a_date_is_read_as_written_and_a_day_ends_at_midnight(read_due, text, moment):
    instance = read_due(text, "2027-06-01 08:00")
    assert (instance.due_dates[0], instance.warnings) == (moment, ())
    assert instance.due[0] == (moment - datetime(2027, 4, 30, 12)) / timedelta(hours=1)


def test_day_and_month_are_settled_by_the_column_or_by_other_dates(read_due):
    assert read_due("03/05/2027", "13/05/2027").due_dates[0] == MAY_4
    assert read_due("05/03/2027", "05/13/2027").due_dates[0] == MAY_4
    assert read_due("05/03/2027", begin="4/30/2027 12:00").due_dates[0] == MAY_4
    assert read_due("03/05/2027", holidays="25/12/2027").due_dates[0] == MAY_4
    assert read_due("13/05/2027", begin="03/05/2027").calendar.begin == datetime(2027, 5, 3)


@pytest.mark.parametrize(
    ("text", "warning"),
    [("3 May", "no year"), ("2027-05-03 00:00:00", "whole day"), ("2027-05-03T24:00+02", "zone")],
)
def test_what_is_assumed_of_a_date_is_said(read_due, text, warning):
    instance = read_due(text)
    assert instance.due_dates == (MAY_4,) and warning in instance.warnings[0]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["03/04/2027"], "may be 2027-03-04 or 2027-04-03"),
        (["13/05/2027", "05/13/2027"], "line 3.*other way round"),
        (["2027-02-30"], "no date"),
        (["Tue 2027-05-03"], "no date"),
        (["2027-05-03 25:00"], "no date"),
        (["2027-05-03", "17"], "'17' at line 3.*no date"),
        (["14:00"], "hour of the day or a duration"),
        (["46510"], "spreadsheet's number for 2027-05-03"),
    ],
)
def test_a_doubtful_date_is_refused(read_due, cells, message):
    with pytest.raises(InputError, match=f"plan.csv: .*{message}"):
        read_due(*cells)


def test_dates_become_working_time(read_due):
    options = {"shifts": "Mon-Fri 06:00-22:00", "holidays": [date(2027, 5, 4)]}
    days = "2027-04-29", "2027-05-01", "2027-05-05", "", "9999-12-31"
    instance = read_due(*days, **options)
    assert instance.due.tolist() == [-6, 10, 10 + 16 + 16, inf, inf]
    assert instance.due_dates[1:] == (datetime(2027, 5, 2), datetime(2027, 5, 6), None, None)
    assert (instance.unit, instance.calendar.unit) == ("hours", "hours")
    assert read_due(*days[:4], 0, heading="release", **options).release.tolist() == [
        0,
        10,
        26,
        0,
        0,
    ]


def test_dates_in_workbooks_frames_and_rows(workbook, read_text):
    rows = [["job", "due", "saw", "oven"], ["J1", date(2027, 5, 3), 1, 2], ["J2", MAY_3, 3, 4]]
    frame = pd.DataFrame(rows[1:], columns=rows[0]).astype({"due": "datetime64[ns]"})
    turned = [
        ["machine", "J1", "J2"],
        ["saw", 1, 3],
        ["oven", 2, 4],
        ["due", date(2027, 5, 3), MAY_3],
    ]
    for source in rows, frame, turned, [turned[0], turned[3], *turned[1:3]]:
        source = source if source is frame else workbook(Plan=source)
        instance = read(source, begin=datetime(2027, 4, 30), time_unit="min")
        assert (instance.due_dates, instance.warnings) == ((MAY_4, MAY_3), ())
        assert (instance.job_names, instance.times.tolist()) == (("J1", "J2"), [[1, 2], [3, 4]])
    below = read_text("job,saw\na,1\nb,2\nDue dates\nb,3.5.2027 14:30\na,3.5.2027\n", **CALENDAR)
    assert below.due_dates == (MAY_4, MAY_3)


@pytest.mark.parametrize(
    ("text", "days", "hours"),
    [
        ("Mon-Fri 06:00-22:00", range(5), [(6, 22)]),
        ("mon,wed & Friday 6-12, 12:30 - 24:00", [0, 2, 4], [(6, 12), (12.5, 24)]),
        ("Sun–Tue 22:00-06:00", [6, 0, 1], [(22, 30)]),
        ("9am to 5:30pm Mo-Do", range(4), [(9, 17.5)]),
        ("16:00-00:00", range(7), [(16, 24)]),
        ("Sat, Sun", [5, 6], [(0, 24)]),
    ],
)
def test_shifts_as_people_write_them(text, days, hours):
    found = [(x.weekday, x.begins / 3600, x.ends / 3600) for x in parse_shifts(text, Reading())]
    assert found == [(day, *span) for day in days for span in hours]


@pytest.mark.parametrize("separator", ["; ", ", ", " "])
def test_days_may_differ_in_their_hours(separator):
    both = parse_shifts(f"Mon-Fri 6-22{separator}Sat 6-12", Reading())
    assert both == parse_shifts("Mon-Fri 6-22", Reading()) + parse_shifts("Sat 6-12", Reading())


def test_holidays_as_people_write_them(read_due):
    calendar = read_due(1, holidays="Dec 25, 2027, 2027-12-31..2028-01-01;1.5.2027").calendar
    assert list(map(str, calendar.holidays)) == [
        *("2027-05-01", "2027-12-25", "2027-12-31", "2028-01-01")
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_unit": None}, "--begin needs the unit"),
        ({"time_unit": "weeks"}, "s, min, h or d"),
        ({"begin": "tomorrow"}, "'tomorrow' in --begin is no date"),
        ({"begin": 2027}, "--begin must be a date"),
        ({"begin": None, "shifts": "Mon 6-14"}, "--shifts needs.*--begin"),
        ({"begin": None, "holidays": "2027-12-25"}, "--holidays needs.*--begin"),
        ({"holidays": "2027-12-25 12:00"}, "whole day"),
        ({"shifts": ""}, "no working time"),
        ({"shifts": "Mon 08:00-08:00"}, "no working time"),
        ({"shifts": "Mon-Fri 9-5"}, "two ways"),
        ({"shifts": "Mon-Fri 6-25"}, "no clock"),
        ({"shifts": "Mon-Fry 6-22"}, "neither days nor"),
        ({"shifts": "Mon-Fri 6-22, Sat"}, "which hours go with which days"),
    ],
)
def test_a_bad_calendar_is_refused(read_due, options, message):
    with pytest.raises(InputError, match=message):
        read_due(1, **options)


def test_durations_come_out_in_the_unit_asked_for(read_text):
    text = "job,due,saw,oven\na,4:00:00,1:30:00,0:06:00\nb,2 h,0,45 min\n"
    instance = read_text(text, time_unit="h")
    assert (instance.times.tolist(), instance.due.tolist()) == ([[1.5, 0.1], [0, 0.75]], [4, 2])
    assert read_text(text.replace("4:00:00", "4 h"), begin="2027-04-30").calendar.unit == "seconds"


@pytest.mark.parametrize(
    "header", ["job,due (h),saw (min),oven (min)", "job,due,saw,oven\n,h,min,min"]
)
def test_headings_give_the_unit_and_may_not_be_contradicted(read_text, header):
    text = f"{header}\na,1.1,5,6\nb,2,7,8\n"
    assert (read_text(text).due.tolist(), read_text(text).unit) == ([66, 120], "")
    assert read_text(text, begin="2027-04-30").unit == "minutes"
    with pytest.raises(InputError, match="says minutes, but --time-unit says hours"):
        read_text(text, time_unit="h")
