"""Real MPI jobs on this machine."""

import json
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

import gpu_hgsa
from gpu_hgsa.runtime import devices
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.world import MpiWorld, World
from tests.helpers import COMMAND, cli_json, plain_makespan, refusal

MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
needs_mpi = pytest.mark.skipif(
    not (MPIEXEC and find_spec("mpi4py")), reason="needs mpi4py and mpiexec"
)
FOREVER = ["--time", 3600], ["--generations", 10**7]


def mpiexec(ranks, *arguments, program=COMMAND, **options):
    command = [MPIEXEC, "-n", ranks, *program, "solve", *arguments, "--backend", "cpu", "--json"]
    return subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=100, **options
    )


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
    assert result["makespan"] == plain_makespan(gpu_hgsa.read("ta051").times, order)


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
        assert devices.own_share(Settings(backend=backend), world) == devices.Share(4, device)
