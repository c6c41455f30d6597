"""A search that is stopped and resumed ends as one that was left alone."""

import json
import os
import shutil
import signal
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import gpu_hgsa
from gpu_hgsa.model.conversion import convert
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.runtime import checkpoint
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import search
from gpu_hgsa.runtime.watchers import Watcher
from gpu_hgsa.search.pacing import Finished
from tests.helpers import COMMAND, StopAtLaunch, cli_json, plain_makespan, random_times
from tests.shops import order_book

INSTANCE = gpu_hgsa.Instance(random_times(24, 24, seed=2))  # not proved in these few generations


class StopAfterGeneration2(Watcher):
    def on_generation(self, snapshot):
        if snapshot.generation == 2:
            raise Finished("interrupted")


def wait_for(path, process):
    while not path.exists():
        assert process.poll() is None
        time.sleep(0.005)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"shop": "blocking"},
        {"shop": "no-wait"},
        {"preset": "paper", "inner_moves": 9, "hill": 2.5},
    ],
)
@pytest.mark.parametrize("starts", [[], [Solution(np.arange(24, dtype=np.int32)[::-1].copy())]])
@pytest.mark.sampled
def test_a_stop_at_any_launch_changes_nothing(tmp_path, options, starts):
    settings = Settings(generations=8, population=6, backend="cpu", **options)
    alone = search(INSTANCE, settings, starts=starts).result
    assert alone.generations == 8
    for launches in range(1, 20 if starts else 60):  # a start shapes only the first few
        path, stop = tmp_path / str(launches), StopAtLaunch(launches)
        search(
            INSTANCE, settings, starts=starts, checkpoint=path, progress=lambda *_, stop=stop: stop
        )
        resumed = search(INSTANCE, settings, starts=starts, checkpoint=path).result
        assert (resumed.order, resumed.lower_bound) == (alone.order, alone.lower_bound)


@pytest.mark.parametrize(
    ("objective", "jobs", "features"),
    [
        ("tardiness", 24, ("weights", "setups", "release")),
        ("flowtime", 11, ()),
        ("makespan", 12, ("unlike", "setups")),
    ],
)
def test_nor_does_it_for_an_order_book(tmp_path, objective, jobs, features):
    instance = order_book(jobs, 8, *features)
    settings = Settings(generations=4, population=2, backend="cpu", objective=objective)
    alone = search(instance, settings).result
    assert alone.generations == 4
    for launches in range(1, 40, 2):
        path, stop = tmp_path / str(launches), StopAtLaunch(launches)
        search(instance, settings, checkpoint=path, progress=lambda *_, stop=stop: stop)
        resumed = search(instance, settings, checkpoint=path).result
        assert np.array_equal(resumed.schedule.starts, alone.schedule.starts)


@pytest.mark.parametrize(
    "change",
    [
        {"objective": "flowtime"},
        {"due": [9] * 6},
        {"weights": [1, 2] * 3},
        {"release": [0, 5] * 3},
        {"setups": np.eye(6)[::-1]},
        {"parallel": [1, 2, 1]},
    ],
)
def test_a_checkpoint_of_another_problem_is_refused(tmp_path, change):
    instance, path = order_book(6, 3), tmp_path / "run"
    gpu_hgsa.solve(instance, generations=1, objective="tardiness", checkpoint=path)
    fields = {"objective": "tardiness"} | change
    objective, before = fields.pop("objective"), path.read_bytes()
    with pytest.raises(gpu_hgsa.InputError, match="is the checkpoint of a run with"):
        gpu_hgsa.solve(replace(instance, **fields), objective=objective, checkpoint=path)
    assert path.read_bytes() == before


def test_another_back_end_resumes_to_the_same_order(tmp_path):
    options = {"generations": 4, "population": 3}
    first = search(
        INSTANCE,
        Settings(backend="cpu", **options),
        checkpoint=tmp_path / "c",
        progress=lambda *_: StopAfterGeneration2(),
    )
    assert first.result.generations == 2
    resumed = gpu_hgsa.solve(INSTANCE, backend="numpy", checkpoint=tmp_path / "c", **options)
    assert resumed.order == gpu_hgsa.solve(INSTANCE, backend="cpu", **options).order


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM", "SIGINT"])
@pytest.mark.sampled
def test_a_killed_command_resumes_to_the_same_order(tmp_path, name):
    path, arguments = (
        tmp_path / "run.ckpt",
        ["solve", "ta051", "--generations", "100", "--threads", "1"],
    )
    process = subprocess.Popen(
        [*COMMAND, *arguments, "--checkpoint", path, "--json"], stdout=subprocess.PIPE
    )
    wait_for(path, process)
    process.send_signal(getattr(signal, name))
    output = process.communicate()[0]
    if name != "SIGKILL":
        assert process.returncode == 128 + getattr(signal, name)
        assert len(json.loads(output)["order"]) == 50
    resumed = cli_json(*arguments, "--checkpoint", path)
    assert 0 < resumed["resumed_at"] < 100 and resumed["order"] == cli_json(*arguments)["order"]


def test_a_timed_run_resumes_with_the_time_that_is_left(tmp_path):
    first = gpu_hgsa.solve("ta051", 0.2, checkpoint=tmp_path / "c")
    again = gpu_hgsa.solve("ta051", 0.2, checkpoint=tmp_path / "c", population=5)
    assert (again.generations, again.makespan) == (first.generations, first.makespan)
    assert again.lower_bound == first.lower_bound > first.bound_history[0][1]


def test_a_wrong_or_damaged_checkpoint_is_refused_and_left_alone(tmp_path):
    path = tmp_path / "c"
    gpu_hgsa.solve(INSTANCE, generations=1, checkpoint=path)
    whole = path.read_bytes()
    flipped = whole.replace(b'"generation": 1', b'"generation": 2')
    for content, instance, shop, message in [
        (whole, random_times(24, 24), "ordinary", "another instance"),
        (whole, INSTANCE, "blocking", 'shop="ordinary"'),
        *((bad, INSTANCE, "ordinary", "damaged") for bad in (b"", b"text", whole[:-30], flipped)),
    ]:
        path.write_bytes(content)
        with pytest.raises(gpu_hgsa.InputError, match=message):
            gpu_hgsa.solve(instance, generations=2, shop=shop, checkpoint=path)
        assert path.read_bytes() == content


def test_a_newer_format_asks_for_an_upgrade(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(
            "gpu_hgsa.runtime.watchers.saver.FORMAT_VERSION", checkpoint.FORMAT_VERSION + 1
        )
        gpu_hgsa.solve(INSTANCE, generations=1, checkpoint=tmp_path / "c")
    with pytest.raises(gpu_hgsa.InputError, match="Upgrade"):
        gpu_hgsa.solve(INSTANCE, generations=1, checkpoint=tmp_path / "c")


@pytest.mark.parametrize("preset", ["tuned", "paper"])
def test_files_of_format_version_1_still_open(tmp_path, preset):
    """The files in stored/ were written by releases. Never write them again."""
    stored = Path(__file__).parents[1] / "stored"
    path, result = shutil.copy(stored / f"v1-{preset}.ckpt", tmp_path), stored / f"v1-{preset}.json"
    before = json.loads(result.read_text())["makespan"]
    resumed = cli_json(
        "solve", "ta021", "--generations", 5, "--preset", preset, "--checkpoint", path
    )
    order = [int(name) - 1 for name in resumed["order"]]
    assert (resumed["resumed_at"], resumed["generations"]) == (3, 5)
    assert plain_makespan(gpu_hgsa.read("ta021").times, order) <= before
    assert cli_json("evaluate", "ta021", "--order", result)["makespan"] == before


@pytest.mark.parametrize("name", ["v1-tuned.ckpt", "v2-tuned.ckpt"])
def test_a_stored_search_goes_on_with_all_that_it_had_learnt(tmp_path, name):
    path = Path(shutil.copy(Path(__file__).parents[1] / "stored" / name, tmp_path))
    instance = gpu_hgsa.read("ta021")
    before = checkpoint.load(path, convert(instance, Shop.ORDINARY))
    gpu_hgsa.solve(instance, generations=before.generation, checkpoint=path)
    after = checkpoint.load(path, convert(instance, Shop.ORDINARY))
    assert before.notes["beams"]["leaders"] and np.array_equal(after.orders, before.orders)
    assert before.notes["beams"].items() <= after.notes["beams"].items()
    assert gpu_hgsa.solve(instance, generations=30, checkpoint=path).generations == 30
