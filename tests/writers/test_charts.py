import os
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import gpu_hgsa
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.schedule import build_schedule
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.writers import write_convergence, write_gantt
from gpu_hgsa.writers.charts.bars import draw_operations
from gpu_hgsa.writers.charts.scene import Scene
from gpu_hgsa.writers.view import WHOLE
from tests.helpers import run_cli
from tests.schedule_check import simulate

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

NAMES = [r"$\oops$", "<script>&", "_hidden", "歯車", "a\x1b[2J"]
SHOWN = {*NAMES[:-1], r"a\x1b[2J"}


def schedule_of(times, shop=Shop.ORDINARY, *names):
    return build_schedule(Instance(times, *names), range(len(times)), shop)


def texts(path):
    return [text.text for text in ElementTree.parse(path).iterfind(".//{*}text")]


@pytest.mark.parametrize(("name", "magic"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_suffix_chooses_the_format(tmp_path, name, magic):
    write_gantt(tmp_path / name, schedule_of(np.ones((5, 2)), Shop.BLOCKING, NAMES))
    assert (tmp_path / name).read_bytes().startswith(magic)


@pytest.mark.parametrize("names", [(NAMES, ()), ((), NAMES)], ids=["jobs", "machines"])
def test_names_are_drawn_as_text_whatever_the_users_settings(tmp_path, names):
    with matplotlib.rc_context({"text.usetex": True}):
        write_gantt(tmp_path / "a.svg", schedule_of(np.ones((5, 5)), Shop.ORDINARY, *names))
        assert matplotlib.rcParams["text.usetex"]
    assert set(texts(tmp_path / "a.svg")) >= SHOWN


@pytest.mark.parametrize(
    ("shape", "scale"),
    [
        ((1, 1), 0),
        ((2, 256), 1),
        ((40, 3), 1e298),
        ((800, 2), 0.1),
        ((1001, 2), 0),
        ((3000, 30), 1),
    ],
)
def test_any_size_gives_a_small_file_that_states_the_makespan(tmp_path, shape, scale):
    times = np.random.default_rng(1).integers(1, 100, shape) * scale
    write_gantt(tmp_path / "a.svg", schedule_of(times, Shop.BLOCKING))
    assert any("blocking, makespan" in text for text in texts(tmp_path / "a.svg"))
    assert (tmp_path / "a.svg").stat().st_size < 1e6


def test_bars_cover_the_work_and_the_blocked_time():
    times, axes = [[1, 5], [2, 1]], Figure().add_subplot()
    draw_operations(axes, Scene.of(schedule_of(times, Shop.BLOCKING), WHOLE))
    *work, blocked = (
        {(round(bar[:, 1].mean()), bar[0, 0], bar[1, 0]) for bar in patch.get_path().to_polygons()}
        for patch in axes.patches
    )
    visits = (visit for job in simulate(times, [0, 1], "blocking") for visit in enumerate(job))
    assert set.union(*work) == {(machine, start, end) for machine, (start, end, _) in visits}
    assert blocked == {(0, 3, 6)}


def test_pixels_show_a_half_idle_machine_half_as_strongly():
    axes = Figure().add_subplot()
    draw_operations(axes, Scene.of(schedule_of([[2, 1]] * 10_000), WHOLE))
    busy, half_idle = (1 - axes.collections[0].get_array()).mean(axis=(1, 2))
    assert half_idle / busy == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("history", "seconds", "bound", "title"),
    [
        ([(0, 0)], 0, 0, "Makespan 0 after 0 s, proved optimal"),
        ([(0.5, 54.5)], 2, 50, "Makespan 54.5 after 0.5 s, at most 9% above the optimum"),
        (
            [(0.01, 4e9), (0.1, 3e9), (20, 2e9)],
            60,
            1.99e9,
            "Makespan 2,000,000,000 after 20 s, at most 0.51% above the optimum",
        ),
    ],
)
def test_convergence_states_the_result(tmp_path, history, seconds, bound, title):
    facts = {"lower_bound": bound, "optimal": not bound}
    facts |= {"history": history, "bound_history": [(0, bound / 2), (0, bound)], "seconds": seconds}
    result = gpu_hgsa.evaluate(Instance([[history[-1][1]]], unit="seconds"), [0])
    write_convergence(tmp_path / "a.svg", replace(result, **facts))
    assert {title, "Makespan (seconds)"} <= set(texts(tmp_path / "a.svg"))


def test_a_notebooks_backend_that_is_not_installed_costs_no_chart(tmp_path):
    inherited = os.environ | {"MPLBACKEND": "not_installed_here"}
    done = run_cli("solve", "ta001", "--gantt", tmp_path / "plan.svg", env=inherited)
    assert (done.returncode, done.stderr) == (0, "") and (tmp_path / "plan.svg").exists()
