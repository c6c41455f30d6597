"""What a Python user does with a result, and around a search."""

import csv
import json
import signal
import sys
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure

import gpu_hgsa
from tests.helpers import cli_json, plain_makespan, random_times
from tests.writers.order_book import order_book

PLANT = gpu_hgsa.Instance([[12, 7], [5, 41], [20, 9]], ["axle", "bolt", "cap"], ["cut", "$mill$"])
MASKED = np.ma.array([0, 1, 2], mask=[0, 1, 0])


@pytest.fixture(scope="module")
def result():
    return gpu_hgsa.evaluate(PLANT, ["bolt", "cap", "axle"], shop="blocking")


def test_evaluate_takes_names_or_rows(result):
    assert (result.order, result.order_names) == ([1, 2, 0], ["bolt", "cap", "axle"])
    assert result.makespan == plain_makespan(PLANT.times, [1, 2, 0], "blocking") == 65
    assert gpu_hgsa.evaluate(PLANT.times, np.array([1, 2, 0])).makespan == 62


def test_the_frame_holds_what_the_files_hold(result, tmp_path):
    for name in "a.csv", "a.json", "a.xlsx":
        result.save(tmp_path / name)
    records = result.to_pandas().to_dict("records")
    assert records[2] == {"job": "cap", "machine": "cut", "start": 5, "end": 25, "leave": 46}
    assert json.loads((tmp_path / "a.json").read_text())["operations"] == records
    assert next(csv.reader((tmp_path / "a.csv").open(encoding="utf-8-sig"))) == list(records[0])
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["Schedule", "Summary", "Plan"]
    assert list(book["Plan"].values) == [
        ("job", "cut\nstart", "cut\nend", "$mill$\nstart", "$mill$\nend"),
        ("bolt", 0, 5, 5, 46),
        ("cap", 5, 25, 46, 55),
        ("axle", 46, 58, 58, 65),
    ]


def test_a_result_tells_of_due_dates(result):
    assert (result.flowtime, result.tardiness, result.late_jobs) == (46 + 55 + 65, None, [])
    dated = gpu_hgsa.evaluate(order_book(), range(3), objective="tardiness")
    assert (dated.flowtime, dated.tardiness, dated.late_jobs) == (42, 6, ["gear"])
    assert repr(dated).startswith("Result: tardiness 6") and "late: gear" in repr(dated)
    jobs = dated.to_pandas("jobs")
    assert jobs["end"].dtype.kind == jobs["due"].dtype.kind == "M"
    assert jobs["job"][jobs["late"]].tolist() == ["gear"]
    assert jobs["lateness"].isna().tolist() == [False, False, True]


def test_saved_json_has_the_fields_of_the_command(tmp_path):
    gpu_hgsa.solve("ta001", generations=1).save(str(tmp_path / "a.json"))
    saved = json.loads((tmp_path / "a.json").read_text())
    printed = cli_json("solve", "ta001", "--generations", 1)
    assert list(saved) == [*printed, "history", "bound_history", "operations"]


def test_charts_are_saved_or_drawn_on_given_axes(result, tmp_path):
    result.save(tmp_path / "a.pdf")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    figure = Figure()
    top, bottom = figure.subplots(2)
    assert result.plot_gantt(ax=top) is top and result.plot_convergence(ax=bottom) is bottom
    figure.savefig(tmp_path / "b.png")
    assert "makespan 65" in top.get_title() and "Makespan 65" in bottom.get_title()
    assert not top.get_yticklabels()[1].get_parse_math()


def test_a_large_result_prints_in_a_few_lines():
    result = gpu_hgsa.evaluate(random_times(3000, 30), range(3000))
    for text in map(repr, [result, result.schedule, result.schedule.instance]):
        assert len(text.splitlines()) <= 6 and len(text) < 400
    assert f"makespan {result.makespan} (at most" in repr(result)


def test_a_callback_sees_true_results_and_can_stop_the_search():
    seen, times = [], random_times(40, 20)

    def note(result):
        seen.append(result)
        return result.generations == 3

    result = gpu_hgsa.solve(times, generations=100, callback=note)
    assert (result.stopped, result.generations) == ("callback", 3)
    assert list(dict.fromkeys(each.generations for each in seen)) == [0, 1, 2, 3]
    assert all(each.makespan == plain_makespan(times, each.order) for each in seen)


def test_a_callback_that_returns_a_count_changes_nothing():
    plain, watched = (
        gpu_hgsa.solve("ta051", generations=4, callback=each) for each in (None, lambda _: 7)
    )
    assert (watched.order, watched.stopped) == (plain.order, "generations")


def test_a_callbacks_error_comes_through_with_the_checkpoint_saved(tmp_path):
    with pytest.raises(ZeroDivisionError):
        gpu_hgsa.solve("ta051", checkpoint=tmp_path / "c", callback=lambda _: 1 / 0)
    assert (tmp_path / "c").exists()


def test_ctrl_c_returns_the_best_so_far_and_warns():
    def press(result):
        if result.generations == 3:
            signal.raise_signal(signal.SIGINT)

    before = signal.getsignal(signal.SIGINT)
    with pytest.warns(UserWarning, match="Ctrl-C stopped the search"):
        result = gpu_hgsa.solve("ta051", generations=10**6, callback=press)
    assert (result.stopped, result.generations) == ("interrupted", 3)
    assert signal.getsignal(signal.SIGINT) is before


def test_progress_is_lines_in_a_log_and_one_bar_in_a_notebook(capsys, monkeypatch):
    result = gpu_hgsa.solve("ta051", generations=2, progress=True)
    assert f"makespan {result.makespan}, at most" in capsys.readouterr().err.splitlines()[-1]

    shown, updates = [], []
    handle = SimpleNamespace(update=lambda forms, raw: updates.append(forms["text/html"]))
    ipython = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None))
    display = SimpleNamespace(display=lambda forms, **_: (shown.append(forms), handle)[1])
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    gpu_hgsa.solve("ta051", generations=2, progress=True)
    assert len(shown) == 1 and 'value="1.000"' in updates[-1]


WRONG = [object(), [[1], [2, 3]], {"a": 1}, np.ones((2, 2)), -(10**5000), float("nan")]


@pytest.mark.parametrize(
    "name", sorted(gpu_hgsa.solve.__wrapped__.__kwdefaults__.keys() | {"time_limit"})
)
def test_every_argument_of_solve_is_named_when_it_is_wrong(name):
    for value in WRONG:
        if name != "progress" or not isinstance(value, int):
            with pytest.raises(gpu_hgsa.InputError, match=name):
                gpu_hgsa.solve(PLANT, **{"preset": "paper", name: value})


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("checkpoint", lambda: gpu_hgsa.solve(PLANT, checkpoint=3)),
        ("start.*masked", lambda: gpu_hgsa.solve(PLANT, start=MASKED)),
        ("order.*masked", lambda: gpu_hgsa.evaluate(PLANT, MASKED)),
        ("order.*'lid'", lambda: gpu_hgsa.evaluate(PLANT, ["axle", "lid", "cap"])),
        ("population.*masked", lambda: gpu_hgsa.makespans(PLANT, MASKED[None])),
        ("population.*masked", lambda: gpu_hgsa.makespans(PLANT, [MASKED])),
        ("times are masked", lambda: gpu_hgsa.Instance([MASKED])),
        *(
            (name, lambda name=name: gpu_hgsa.Instance([[1]], **{name: 3}))
            for name in ("job_names", "machine_names", "ignored", "warnings")
        ),
        ("name", lambda: gpu_hgsa.Instance([[1]], name=[])),
        *(
            (name, lambda name=name: gpu_hgsa.read("ta001", **{name: 1.5}))
            for name in ("instance", "sheet", "columns", "jobs_in", "encoding")
        ),
        ("path", lambda: gpu_hgsa.evaluate([[1]], [0]).save(3)),
        ("path.*format", lambda: gpu_hgsa.evaluate([[1]], [0]).save("a.doc")),
        ("rows", lambda: gpu_hgsa.evaluate([[1]], [0]).to_pandas([])),
        ("ax", lambda: gpu_hgsa.evaluate([[1]], [0]).plot_gantt(ax=3)),
    ],
)
def test_a_wrong_argument_is_named(name, call):
    with pytest.raises(gpu_hgsa.InputError, match=name):
        call()
