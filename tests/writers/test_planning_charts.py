"""Charts with due dates, setups, calendars and stages."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

from gpu_hgsa import Instance, evaluate
from gpu_hgsa.writers import colours
from gpu_hgsa.writers.charts.timeline import Timeline
from tests.writers.order_book import FRIDAY_NOON, hybrid, order_book
from tests.writers.test_charts import NAMES, SHOWN, texts

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error:(?!Jobs can):UserWarning")


def drawn(instance):
    return evaluate(instance, range(instance.jobs)).plot_gantt(Figure((14, 5)).add_subplot())


def bars(axes, colour=None):
    """As (row, left, right)."""
    return {
        (round(bar[:4, 1].mean()), bar[0, 0], bar[1, 0])
        for patch in axes.patches
        if isinstance(patch, PathPatch)
        and (colour is None or same_color(patch.get_facecolor(), colour))
        for bar in patch.get_path().to_polygons()
    }


def test_setups_and_lateness_are_drawn_where_they_are():
    axes = drawn(order_book(calendar=None, due_dates=()))
    assert bars(axes, colours.SETUP) == {(0, 4, 5), (0, 7, 8), (1, 6, 7), (1, 12, 13)}
    assert [bar[1:] for bar in bars(axes, colours.LATE)] == [(4, 6)]
    (marks,) = (line for line in axes.lines if line.get_marker() == "D")
    assert marks.get_xdata().tolist() == [4, 12]
    names = axes.child_axes[0].get_yticklabels()
    assert [name.get_text() for name in names if name.get_color() == colours.LATE] == ["gear"]


def test_a_bar_pauses_at_breaks_and_the_axis_shows_when_work_resumes():
    axes = drawn(Instance([[14]], calendar=FRIDAY_NOON))
    pieces = sorted(bars(axes))
    assert [right - left for _, left, right in pieces] == pytest.approx([4, 8, 2])
    assert pieces[1][1] - pieces[0][2] > pieces[2][1] - pieces[1][2] > 0  # a weekend, a night
    ticks = {text.get_text(): text.get_position()[0] for text in axes.get_xticklabels()}
    assert ticks["08:00\nMon 03 May"] == pytest.approx(pieces[1][1])
    assert "to Tue 2027-05-04 10:00" in axes.get_xlabel()


def test_a_date_in_a_break_is_placed_in_it():
    timeline = Timeline(14, FRIDAY_NOON)
    (place,) = timeline.places_of_dates(np.array(["2027-05-04T00:00"], "datetime64[ms]"))
    assert place == pytest.approx(timeline.breaks[1].mean())


def test_a_hybrid_shop_has_a_row_for_each_single_machine():
    axes = drawn(hybrid())
    assert [text.get_text() for text in axes.get_yticklabels()] == ["press-1", "press-2", "oven"]
    assert bars(axes) == {(0, 0, 5), (1, 0, 2), (1, 2, 3), (2, 2, 5), (2, 5, 6)}


def test_stage_and_late_job_names_are_drawn_as_text(tmp_path):
    for names in (NAMES, ()), ((), NAMES):
        instance = Instance(np.ones((5, 5)), *names, parallel=[2] * 5, due=[-1, 0, 3, 9, 99])
        evaluate(instance, range(5)).save(tmp_path / "a.svg")
        assert set(texts(tmp_path / "a.svg")) >= SHOWN


def test_a_year_of_thousands_of_jobs_keeps_its_weekends_and_stays_small(tmp_path):
    random, jobs = np.random.default_rng(0), 3000
    instance = Instance(
        random.integers(1, 80, (jobs, 2)),
        due=40 * np.arange(jobs),
        setups=[[0, 2], [2, 0]],
        families=random.integers(0, 2, jobs),
        parallel=(1, 9),  # some are never used
        calendar=replace(FRIDAY_NOON, unit="minutes"),
    )
    evaluate(instance, range(jobs)).save(tmp_path / "a.svg")
    shown = texts(tmp_path / "a.svg")
    assert any(text.endswith("Breaks of up to 16 hours are left out") for text in shown)
    assert {"2028", "Setup", "Break, shortened", "Late: from due to end"} <= set(shown)
    assert (tmp_path / "a.svg").stat().st_size < 1e6


@pytest.mark.parametrize("hours", [0, 1e-9, 0.01, 300, 2e5])
def test_any_length_of_time_has_an_axis(hours):
    calendar = replace(FRIDAY_NOON, begin=datetime(2027, 5, 1))  # in a break
    axes = drawn(Instance([[hours]], due=[np.inf], calendar=calendar))
    assert "from Mon 2027-05-03 08:00" in axes.get_xlabel()
    assert 1 <= len(axes.get_xticks()) <= 20


def test_convergence_names_the_objective():
    result = evaluate(order_book(), range(3), objective="flowtime")
    axes = result.plot_convergence(Figure().add_subplot())
    assert axes.get_title().startswith("Weighted flow time 42 ")
    assert axes.get_ylabel() == "Weighted flow time (working hours)"
