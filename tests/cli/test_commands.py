"""The commands, run as a user runs them."""

import csv
import json
import os
import subprocess
import sys

import pytest

import gpu_hgsa
from tests.helpers import (
    COMMAND,
    PAPER_ORDER,
    cli_json,
    plain_makespan,
    refusal,
    run_cli,
    why_no_gpu,
)
from tests.schedule_check import check_schedule

PLANT = 'job,due_date,cut,mill\n[bold]gear,9,4.5,2.5\n=shaft,9,1.5,3\n"cap, big",9,2,6\n'


@pytest.fixture
def plant(tmp_path):
    path = tmp_path / "plant.csv"
    path.write_text(PLANT)
    return path


def test_json_is_one_object_with_a_recomputable_makespan():
    done = run_cli("solve", "ta051", "--generations", 3, "--seed", 5, "--backend", "cpu", "--json")
    result = json.loads(done.stdout)
    order = [int(name) - 1 for name in result["order"]]
    assert done.stderr == ""
    assert result["makespan"] == plain_makespan(gpu_hgsa.read("ta051").times, order)
    assert order == gpu_hgsa.solve("ta051", generations=3, seed=5, backend="cpu").order
    expected = {"jobs": 50, "machines": 20, "backend": "cpu", "seed": 5, "optimal": False}
    assert expected.items() <= result.items() and result["lower_bound"] < result["best_known"]


def test_the_summary_says_what_was_read_and_leaves_names_alone(plant):
    text = run_cli("solve", plant).stdout
    assert "3 jobs × 2 machines: cut, mill; with due dates" in text
    assert "13 (proved optimal)" in text and "3 (18.8%)" in text and "[bold]gear" in text


@pytest.mark.parametrize("order", ['=shaft,"cap, big",[bold]gear', "2,3,1", "2 3 1"])
def test_evaluate_takes_names_or_numbers(plant, order):
    assert cli_json("evaluate", plant, "--order", order)["makespan"] == 13


@pytest.mark.parametrize(("shop", "makespan"), [("ordinary", 1324), ("blocking", 1550)])
def test_evaluate_gives_the_papers_makespan(shop, makespan):
    assert (
        cli_json("evaluate", "ta001", "--order", PAPER_ORDER, "--shop", shop)["makespan"]
        == makespan
    )


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ("1,2,2", "position 3: job '2' comes twice"),
        ("1,2", "lacks job '3'"),
        ("0,1,2", "job '0' is not"),
    ],
)
def test_an_order_that_is_no_permutation_is_refused(plant, order, message):
    assert message in refusal(run_cli("evaluate", plant, "--order", order))


@pytest.mark.parametrize("content", [None, "", "job,a,b\nx,1,2\ny,3\n", "job,a,b\nx,1,2\ny,3,-4\n"])
def test_a_bad_file_is_named_in_one_message(tmp_path, content):
    path = tmp_path / "bad.csv"
    if content is not None:
        path.write_text(content)
    assert "bad.csv" in refusal(run_cli("solve", path))


@pytest.mark.parametrize("shop", ["ordinary", "blocking", "no-wait"])
def test_written_schedules_pass_the_independent_check_and_serve_as_a_start(tmp_path, shop):
    table, document, instance = tmp_path / "a.csv", tmp_path / "a.json", gpu_hgsa.read("ta021")
    outputs = ["--output", table, "--output", document, "--shop", shop]
    makespan = cli_json("solve", "ta021", "--generations", 20, *outputs)["makespan"]
    rows = csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines())
    operations = json.loads(document.read_text())["operations"]
    assert list(rows) == [{key: str(value) for key, value in row.items()} for row in operations]
    names = instance.job_names, instance.machine_names
    check_schedule(operations, instance.times.tolist(), *names, shop, makespan)
    assert (
        cli_json("evaluate", "ta021", "--order", document, "--shop", shop)["makespan"] == makespan
    )
    again = cli_json("solve", "ta021", "--generations", 0, "--start", document, "--shop", shop)
    assert again["makespan"] <= makespan


def test_pictures_are_written(tmp_path):
    gantt, convergence = tmp_path / "g.svg", tmp_path / "c.png"
    cli_json("solve", "ta021", "--generations", 3, "--gantt", gantt, "--convergence", convergence)
    assert b"<svg" in gantt.read_bytes() and convergence.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("flag", ["--output", "--checkpoint"])
def test_the_input_is_never_overwritten(plant, flag):
    assert "would overwrite" in refusal(run_cli("solve", plant, flag, plant))
    assert plant.read_text() == PLANT


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on file size")
def test_the_result_is_printed_although_a_write_fails(tmp_path):
    import resource

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    options = ["--output", tmp_path / "a.csv", "--json"]
    done = run_cli("solve", "ta001", *options, "--backend", "cpu", preexec_fn=limit_file_size)
    assert "Couldn't write" in refusal(done) and json.loads(done.stdout)["makespan"] == 1278
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar():
    screen, terminal = os.openpty()
    command = [*COMMAND, "solve", "ta051", "--generations", "3", "--json"]
    output = subprocess.check_output(command, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    assert b"makespan" in os.read(screen, 2**16) and json.loads(output)["jobs"] == 50


def test_help_has_the_everyday_options_first():
    text = run_cli("solve", "--help").stdout
    places = [text.index(part) for part in ("Everyday:", "--output", "Hardware:", "--hill")]
    assert places == sorted(places)


def test_help_loads_nothing_heavy():
    code = "import sys, gpu_hgsa.cli.commands; print(sorted({'numpy', 'cupy'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_without_a_gpu_solve_uses_the_cpu_and_doctor_says_why():
    if not why_no_gpu():
        pytest.skip("this machine has a GPU")
    assert cli_json("solve", "ta001")["backend"] == "cpu"
    assert why_no_gpu() in refusal(run_cli("solve", "ta001", "--backend", "cuda"))
    cuda, *others = cli_json("doctor")["backends"]
    assert (cuda["status"], cuda["detail"]) == ("unavailable", why_no_gpu())
    assert [report["status"] for report in others] == ["works", "works"]


def test_bench_compares_every_back_end_and_checks_their_answers(tmp_path):
    options = ["--sizes", "10x4", "--populations", 3, "--repeats", 2, "--time", 0.2]
    report = cli_json("bench", *options, "--plot", tmp_path / "b.svg")
    assert report["agree"] and {*report["devices"], *report["left_out"]} == {"cuda", "cpu", "numpy"}
    cpu, numpy = (row["moves"] for row in report["rows"][-2:])
    assert cpu["over_numpy"] == pytest.approx(cpu["median"] / numpy["median"])
    assert {search["backend"] for search in report["searches"]} >= {"cpu", "numpy"}
    rates = {row["kind"]: row["cpu"]["median"] for row in report["workloads"]}
    assert list(rates) == ["order books", "plants", "job shops", "proofs"] and all(rates.values())
    assert "Moves/s" in (chart := (tmp_path / "b.svg").read_text("utf-8")) and "$" not in chart
