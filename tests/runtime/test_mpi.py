"""Real MPI jobs on this machine. The variable MPIEXEC chooses another launcher."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import gpu_hgsa
from gpu_hgsa import read
from gpu_hgsa.model.bounds import lower_bound
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.runtime.hardware import devices
from gpu_hgsa.runtime.hardware.launcher import undo_default_binding
from gpu_hgsa.runtime.hardware.world import MpiWorld, World
from gpu_hgsa.runtime.settings import Settings
from tests.helpers import COMMAND, cli_json, plain_makespan, refusal, run_cli

MPIEXEC = (
    shutil.which(os.environ.get("MPIEXEC", "-"))
    or shutil.which("mpiexec", path=Path(sys.executable).parent)
    or shutil.which("mpiexec")
)
needs_mpi = pytest.mark.skipif(
    not (MPIEXEC and find_spec("mpi4py")), reason="needs mpi4py and mpiexec"
)
FOREVER = ["--time", 3600], ["--generations", 10**7]


def job(ranks, *arguments, program=COMMAND):
    command = [MPIEXEC, "-n", ranks, *program, "solve", *arguments, "--backend", "cpu", "--json"]
    return list(map(str, command))


def mpiexec(ranks, *arguments, program=COMMAND, **options):
    command = job(ranks, *arguments, program=program)
    done = subprocess.run(command, capture_output=True, text=True, timeout=100, **options)
    done.stderr = re.sub(r"(?s)-{70,}\n.*?-{70,}\n", "", done.stderr)  # Open MPI's own notices
    return done


def wait_for(*paths):
    deadline = time.monotonic() + 60
    while not all(path.exists() for path in paths):
        assert time.monotonic() < deadline, paths
        time.sleep(0.01)


def rigged(scenario, folder):
    return [sys.executable, "-m", "tests.runtime.mpi_rank", scenario, folder]


def result_of(done):
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@needs_mpi
@pytest.mark.parametrize("ranks", [2, 3])
@pytest.mark.parametrize("budget", [["--time", 1], ["--generations", 9]])
def test_every_rank_gets_migrants_and_only_one_reports(tmp_path, ranks, budget):
    result = result_of(mpiexec(ranks, "ta051", "--mpi", *budget, program=rigged("notes", tmp_path)))
    order = [int(name) - 1 for name in result["order"]]
    assert result["ranks"] == ranks == len(list(tmp_path.glob("rank-*")))
    assert result["makespan"] == plain_makespan(read("ta051").times, order)


@needs_mpi
@pytest.mark.parametrize("shop", [["--objective", "flowtime"], ["--parallel", "2,3,2,3,2"]])
def test_ranks_share_other_objectives_and_shops(tmp_path, shop):
    saved = ["--output", tmp_path / "plan.json", "--checkpoint", tmp_path / "run"]
    together = result_of(mpiexec(2, "ta031", "--mpi", "--generations", 5, *shop, *saved))
    alone = cli_json("solve", "ta031", "--generations", 0, *shop)
    again = cli_json("evaluate", "ta031", "--order", tmp_path / "plan.json", *shop)
    resumed = cli_json("solve", "ta031", "--generations", 5, *shop, *saved[2:])
    assert resumed["value"] == again["value"] == together["value"] < alone["value"]


@needs_mpi
@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
def test_ranks_share_lists_of_operations(tmp_path, objective):
    random = np.random.default_rng(0)
    rows = [np.stack([random.permutation(10), random.integers(1, 99, 10)], 1) for _ in range(10)]
    shop, plan = tmp_path / "shop.txt", tmp_path / "plan.json"
    np.savetxt(shop, np.reshape(rows, (10, -1)), "%d", header="10 10", comments="")
    options = shop, "--objective", objective
    together = result_of(mpiexec(2, *options, "--mpi", "--generations=9", "--output", plan))
    again = cli_json("evaluate", *options, "--order", plan)
    first = cli_json("solve", *options, "--generations=0")
    assert again["value"] == together["value"] < first["value"]


@needs_mpi
@pytest.mark.parametrize("ranks", [2, 3])
@pytest.mark.parametrize("source", ["ta051", "ta005"])
def test_a_generation_budget_repeats(ranks, source):
    orders = [
        result_of(mpiexec(ranks, source, "--mpi", "--generations", 30))["order"] for _ in "abc"
    ]
    assert orders[0] == orders[1] == orders[2]


@needs_mpi
def test_only_rank_0_needs_the_input():
    assert result_of(mpiexec(2, "-", "--mpi", input="a,b\n4,2\n1,3\n2,6\n"))["makespan"] == 12


@needs_mpi
@pytest.mark.parametrize(
    "wrong", [["missing.csv"], ["ta051", "--threads", 0], ["ta051", "--device", 0]]
)
def test_bad_input_ends_every_rank_with_one_message(wrong):
    refusal(mpiexec(3, *wrong, "--mpi"))


@needs_mpi
def test_a_mistyped_option_is_reported_once():
    done = mpiexec(3, "ta051", "--mpi", "--tim", 1)
    assert done.returncode and done.stderr.count("No such option") == 1


@needs_mpi
@pytest.mark.parametrize("budget", FOREVER)
def test_an_error_on_one_rank_ends_them_all(tmp_path, budget):
    done = mpiexec(3, "ta051", "--mpi", *budget, program=rigged("raises", tmp_path))
    assert "Rank 1: a planted fault" in refusal(done)


@needs_mpi
@pytest.mark.parametrize("budget", FOREVER)
def test_one_ranks_proof_stops_them_all(tmp_path, budget):
    done = mpiexec(3, "ta051", "--mpi", *budget, program=rigged("proves", tmp_path))
    assert result_of(done)["stopped"] == "optimal"


@needs_mpi
@pytest.mark.parametrize("budget", FOREVER)
def test_ranks_share_the_bound_and_stop_at_the_gap(tmp_path, budget):
    done = mpiexec(2, "ta051", "--mpi", "--gap=4", *budget, program=rigged("notes", tmp_path))
    assert result_of(done)["stopped"] == "gap" and result_of(done)["proved_gap_percent"] <= 4
    if "--generations" in budget:  # a timed run may end before a migrant has brought the news
        heard = int((tmp_path / "rank-1-got-a-migrant").read_text())
        assert heard > lower_bound(Problem(read("ta051").times))


@needs_mpi
def test_a_killed_job_resumes_with_another_number_of_ranks(tmp_path):
    saving = ["ta051", "--checkpoint", tmp_path / "run.ckpt"]
    assert mpiexec(2, *saving, "--mpi", *FOREVER[1], program=rigged("dies", tmp_path)).returncode
    saved = cli_json("solve", *saving, "--generations", 0)
    assert saved["resumed_at"] > 0 and saved["makespan"] < saved["input_order_makespan"]
    resumed = result_of(mpiexec(3, *saving, "--mpi", "--generations", saved["resumed_at"] + 9))
    assert resumed["resumed_at"] == saved["resumed_at"] and resumed["makespan"] <= saved["makespan"]


@needs_mpi
def test_ranks_started_without_the_flag_get_one_warning():
    assert mpiexec(2, "ta001").stderr.count("Add --mpi") == 1


@needs_mpi
def test_a_lone_rank_takes_every_core():
    device = result_of(mpiexec(1, "ta001", "--mpi"))["device"]
    assert device == cli_json("solve", "ta001", "--backend", "cpu")["device"]


@needs_mpi
@pytest.mark.parametrize(
    ("moment", "seconds", "stopped"), [("runs", 60, "terminated"), ("writes", 0.1, "time")]
)
def test_a_signal_to_the_launcher_loses_neither_the_result_nor_the_chart(
    tmp_path, moment, seconds, stopped
):
    chart, program = tmp_path / "plan.png", rigged(moment, tmp_path)
    command = job(2, "ta051", "--mpi", "--time", seconds, "--gantt", chart, program=program)
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as launcher:
        wait_for(tmp_path / "running")
        launcher.terminate()
        assert f'"stopped": "{stopped}"' in launcher.communicate()[0].decode()
    wait_for(chart)


OPEN_MPI = {"OMPI_COMM_WORLD_SIZE": "1", "OMPI_COMM_WORLD_RANK": "0"}


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_files_are_written_though_open_mpi_kills_the_rank(tmp_path):
    chart, program = tmp_path / "plan.png", rigged("runs", tmp_path)
    command = [*program, "solve", "ta081", "--time=60", "--gantt", chart]
    options = {
        "env": os.environ | OPEN_MPI,
        "stdout": subprocess.DEVNULL,
        "start_new_session": True,
    }
    with subprocess.Popen(command, **options) as rank:
        wait_for(tmp_path / "running")
        rank.terminate()
        while not list(tmp_path.glob("*plan.png*")) and rank.poll() is None:
            time.sleep(0.005)
        os.killpg(rank.pid, signal.SIGKILL)
    wait_for(chart)


def test_under_open_mpi_a_plants_front_reaches_the_process_that_writes(tmp_path):
    run_cli("template", tmp_path / "plant.xlsx")
    command = "solve", "plant.xlsx", "--objective=makespan,energy-cost", "--generations=1"
    files = "--output=plan.json", "--front=front.csv", "--gantt=plan.html"
    shown = cli_json(*command, *files, cwd=tmp_path, env=os.environ | OPEN_MPI)
    assert json.loads((tmp_path / "plan.json").read_text())["value"] == shown["value"]
    assert all((tmp_path / x).exists() for x in ("front.csv", "front-plans/1.json", "plan.html"))


VERSION_5 = {"PRTE_LAUNCHED": "1"}


@pytest.mark.parametrize(
    ("asked", "command", "cores"),
    [
        ({}, "mpiexec -n 2", [{0, 1, 2}]),
        ({"OMPI_MCA_hwloc_base_binding_policy": "core"}, "mpiexec -n 2", []),
        (VERSION_5, "prterun -n 2 gpu-hgsa solve", [{0, 1, 2}]),
        (VERSION_5, "prterun --bind-to core -n 2", []),
        (VERSION_5, "prterun --map-by=slot:PE=2 -n 2", []),
        (VERSION_5, "/usr/bin/prted --prtemca ess env", []),
    ],
)
def test_only_a_binding_that_nobody_asked_for_is_undone(monkeypatch, asked, command, cores):
    taken = []
    monkeypatch.setattr(os, "environ", OPEN_MPI | asked)
    monkeypatch.setattr("gpu_hgsa.runtime.hardware.launcher._parents_command", command.split)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0, 1, 2} if pid else {0}, False)
    monkeypatch.setattr(os, "sched_setaffinity", lambda _, new: taken.append(new), False)
    undo_default_binding()
    assert taken == cores


def test_without_mpi4py_the_flag_gives_the_install_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    with pytest.raises(gpu_hgsa.InputError, match=r"pip install '\.\[mpi\]'"):
        MpiWorld()


@pytest.mark.parametrize(("backend", "expected"), [("auto", [0, 1, None]), ("cuda", [0, 1, 0])])
def test_three_ranks_share_two_gpus_and_twelve_cores(monkeypatch, backend, expected):
    monkeypatch.setattr(devices, "_visible_gpus", lambda: ["bus 1", "bus 2"])
    monkeypatch.setattr(devices, "available_cores", lambda: 12)
    for place, device in enumerate(expected):
        world = World()
        world.size, world.among_sharers = 3, lambda _, place=place: (place, 3)
        share = devices.own_share(Settings(backend=backend), world)
        assert share == devices.Share(4, device, has_peers=True)
