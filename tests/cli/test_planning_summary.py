"""What the terminal says of due dates, setups, calendars and stages."""

from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest

from gpu_hgsa import Instance, evaluate, read
from gpu_hgsa.api.summary import summarise
from gpu_hgsa.cli import display
from gpu_hgsa.cli.summary import show_summary
from gpu_hgsa.model.calendar import Shift
from gpu_hgsa.readers.layouts.planning import Account
from tests.writers.order_book import FRIDAY_NOON, WEEKDAYS, hybrid, order_book


@pytest.fixture
def lines(capsys):
    def by_label(instance, order=None, **options):
        result = evaluate(instance, order or range(instance.jobs), **options)
        display.show_what_was_read(instance, Account(), as_json=False)
        show_summary(summarise(result, {}), result, as_json=False)
        joined = capsys.readouterr().out.replace("\n" + " " * 11, " ")
        return {line[:10].strip(): line[11:] for line in joined.splitlines()}

    return by_label


def test_the_objective_leads_and_late_jobs_are_named(lines):
    shown = lines(order_book(), objective="tardiness")
    assert list(shown)[:6] == ["Read", "Tardiness", "Setups", "Makespan", "Ends", "Late"]
    assert shown["Tardiness"] == "6 weighted (proved optimal)"
    assert (shown["Makespan"], shown["Ends"]) == ("14 working hours", "Tue 2027-05-04 10:00")
    dates = "ready Mon 2027-05-03 10:00, due Fri 2027-04-30"
    assert shown["Late"] == f"1 of 3 jobs, in working hours: gear by 2, {dates}"


def test_a_list_shows_each_value_in_its_turn(lines):
    shown = lines(order_book(weights=None), objective="late-jobs,flowtime")
    assert list(shown)[1:5] == ["Late jobs", "Flow time", "Setups", "Makespan"]
    assert shown["Late jobs"] == "1 (proved optimal)" and "working hours" in shown["Setups"]


def test_all_that_is_in_use_is_said(lines):
    shifts = (*WEEKDAYS, Shift(5, 22 * 3600, 30 * 3600))
    calendar = replace(FRIDAY_NOON, shifts=shifts, holidays=(date(2027, 12, 24),))
    assert lines(order_book(calendar=calendar))["Read"] == (
        "3 jobs × 2 machines: cut, mill; times in hours; with due dates for 2 jobs, releases, "
        "weights, setups between 2 families; from Fri 2027-04-30 12:00, "
        "working Mon-Fri 08:00-16:00, Sat 22:00-06:00, 1 holiday"
    )
    shown = lines(hybrid())
    assert shown["Read"] == "3 jobs × 2 stages: press ×2, oven; 1 skipped operation"
    assert shown["Busiest"] == "press, its 2 machines working 67% of the time"


def test_many_late_jobs_make_a_short_list_with_the_worst_first(lines):
    late = lines(Instance(np.ones((500, 1)), due=np.zeros(500)))["Late"]
    assert late.startswith("500 of 500 jobs: 500 by 500, 499 by 499,")
    assert "491 by 491 and 490, 489, " in late and late.endswith("391 and 390 more")


def test_a_saving_is_in_the_objective_and_has_no_share_of_nothing(lines):
    instance = Instance([[1], [3]], due=[1, 4])
    saving = lines(instance, [1, 0], objective="tardiness")["Saving"]
    assert saving == "-3 of tardiness over earliest due date first"
    assert lines(instance)["Late"] == "none"


def test_a_record_is_quoted_only_for_the_problem_that_it_belongs_to(lines):
    plain = read("ta001")
    assert "Best known" in lines(plain) and "Best known" in lines(replace(plain, due=[9] * 20))
    assert "Best known" not in lines(plain, objective="flowtime")
    for change in {"release": [1] * 20}, {"setups": np.ones((20, 20))}, {"parallel": [2] * 5}:
        assert "Best known" not in lines(replace(plain, **change))


def test_work_past_all_dates_still_has_its_summary(lines):
    instance = Instance([[1000]], calendar=replace(FRIDAY_NOON, begin=datetime(9999, 12, 1)))
    assert lines(instance)["Ends"] == "after the year 9999"
