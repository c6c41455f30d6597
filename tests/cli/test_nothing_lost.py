"""Signals, full disks, closed pipes and locked files cost no result, and show no traceback."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import gpu_hgsa
from tests.helpers import COMMAND, refusal, run_cli

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and limits")
SOLVE = ["solve", "ta001", "--backend", "cpu"]
EVALUATE = ["evaluate", "ta001", "--order", ",".join(map(str, range(1, 21)))]


def run_with(planted, *arguments):
    code = f"import os, signal, sys\n{planted}\nfrom gpu_hgsa.cli import main\nmain()"
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def at_each_write(name):
    return f"os.fsync = lambda _: signal.raise_signal(signal.{name})"


@pytest.mark.parametrize(
    ("command", "name"), [(SOLVE, "SIGINT"), (SOLVE, "SIGTERM"), (EVALUATE, "SIGTERM")]
)
def test_a_signal_lets_the_files_finish(tmp_path, command, name):
    outputs = ["--output", tmp_path / "a.csv", "--output", tmp_path / "b.json"]
    done = run_with(at_each_write(name), *command, *outputs)
    assert (done.returncode, done.stderr) == (128 + getattr(signal, name), "")
    assert len(json.loads((tmp_path / "b.json").read_text())["operations"]) == 100
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "b.json"]


def test_the_next_run_removes_what_a_killed_write_left(tmp_path):
    killed = run_with(
        "os.fsync = lambda _: os.kill(os.getpid(), 9)", *SOLVE, "--output", tmp_path / "a.csv"
    )
    assert killed.returncode == -9 and len(list(tmp_path.iterdir())) == 1
    run_cli(*SOLVE, "--output", tmp_path / "b.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["b.csv"]


def test_a_write_under_way_is_not_taken_for_a_leftover(tmp_path):
    from gpu_hgsa.writers.atomic import remove_leftovers, replacing

    with replacing(tmp_path / "a") as temporary:
        remove_leftovers(tmp_path)
        assert temporary.exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize(
    ("redirection", "status"), [(">/dev/full", 1), (">&- 2>&-", 0), ("| true", 0)]
)
def test_the_files_are_written_whatever_becomes_of_the_output(tmp_path, redirection, status):
    command = ["sh", "-c", f'"$@" {redirection}', "-", *COMMAND, *SOLVE, "--output", "a.json"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert json.loads((tmp_path / "a.json").read_text())["makespan"] == 1278
    assert done.returncode == status
    assert "standard output" in refusal(done) if status else done.stderr == ""


@pytest.mark.parametrize("module", ["typer", "numpy"])
def test_ctrl_c_during_start_up_is_quiet(module):
    press = f"event == 'import' and what[0] == {module!r} and signal.raise_signal(signal.SIGINT)"
    done = run_with(f"sys.addaudithook(lambda event, what: {press})", *SOLVE)
    assert (done.returncode, done.stderr) == (130, "")


def test_a_full_disk_gives_one_error_for_each_file_and_leaves_none(tmp_path):
    import matplotlib.font_manager  # noqa: F401 (so that its cache is written before the limit)

    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    files = {"--gantt": "a.pdf", "--convergence": "b.svg", "--output": "c.xlsx"}
    done = run_with(limit, *SOLVE, *(f"{flag}={tmp_path / name}" for flag, name in files.items()))
    assert [line[:21] for line in done.stderr.splitlines()] == ["error: Couldn't write"] * 3
    assert done.returncode == 1 and "1278" in done.stdout and not list(tmp_path.iterdir())


def test_a_file_that_excel_holds_open_is_written_beside_it(tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Access is denied")

    (tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(gpu_hgsa.Error, match=r"locked.*plan-2\.json"):
        gpu_hgsa.evaluate([[3, 4]], [0]).save(tmp_path / "plan.json")
    assert (tmp_path / "plan.json").read_text() == "old" and len(list(tmp_path.iterdir())) == 2
    assert json.loads((tmp_path / "plan-2.json").read_text())["makespan"] == 7


def test_an_encoding_that_lacks_a_name_spells_it_out(tmp_path):
    (tmp_path / "a.csv").write_text("job,Säge,切割\na,1,2\nb,3,1\nc,2,2\n", "utf-8")
    options = {"env": os.environ | {"PYTHONIOENCODING": "cp437"}, "encoding": "cp437"}
    done = run_cli("solve", tmp_path / "a.csv", **options)
    assert "3 jobs x 2 machines: Säge, \\u5207\\u5272" in done.stdout
