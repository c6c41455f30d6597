"""The options for job data, dates and stages, and stored hybrid schedules, as a user meets them."""

import inspect
import json

import pytest

import gpu_hgsa
from gpu_hgsa.api.arguments import order_from_result
from gpu_hgsa.cli.options import Input
from gpu_hgsa.runtime.evaluation import evaluated
from gpu_hgsa.runtime.settings import Settings
from tests.helpers import cli_json, refusal, run_cli

FILES = {
    "plan.csv": "job,saw,oven\na,1,4\nb,2,0\nc,1,2\n",
    "orders.csv": "job;ship;from;rush;lot;colour\n"
    "c;3.5.2027 08:00;3.5.2027;3;1;red\na;30.4.2027;;1;2;red\nb;;;1;1;blue\n",
    "setups.csv": "machine,from,to,time\nsaw,red,blue,0:30:00\nsaw,blue,red,1:00:00\n",
}
SHOP = gpu_hgsa.Instance(
    [[1, 4], [2, 0], [1, 2]],
    ("a", "b", "c"),
    ("saw", "oven"),
    parallel=(1, 2),
    parallel_times=[[1, 4, 5], [2, float("inf"), float("inf")], [1, 2, float("inf")]],
)
QUEUES = {"saw": ["a", "b", "c"], "oven-1": ["c", "a"], "oven-2": []}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_the_command_and_python_take_the_same_options():
    assert {"source", *vars(Input())} == set(inspect.signature(gpu_hgsa.read).parameters)


def test_every_option_reaches_the_schedule(folder):
    result = cli_json(
        *("evaluate", "plan.csv", "--order=a,b,c", "--objective=tardiness", "--parallel=oven=2"),
        *("--job-data=orders.csv", "--due=ship", "--release=from", "--weight=rush"),
        *("--quantity=lot", "--family=colour", "--setups=setups.csv", "--skip-zeros"),
        *("--begin=2027-04-30 14:00", "--time-unit=h", "--holidays=2027-05-01"),
        *("--shifts=Mon-Fri 06:00-22:00", "--shifts=Sat 06:00-12:00"),
        cwd=folder,
    )
    # Friday has 8 hours. a ends 2 after them, and c, which starts on Monday, 1 after it is due.
    assert (result["makespan"], result["tardiness"]) == (11, 2 + 3 * 1)
    assert [x.split(",")[0] for x in result["warnings"]] == ["Jobs can overtake here"]


@pytest.mark.parametrize(
    "arguments",
    [["solve", "--job-data=orders.csv"], ["evaluate", "--order=1", "--setups=orders.csv"]],
)
def test_no_output_overwrites_a_side_file(folder, arguments):
    done = run_cli(*arguments, "plan.csv", "--output=orders.csv", cwd=folder)
    assert "would overwrite the input" in refusal(done)
    assert (folder / "orders.csv").read_text() == FILES["orders.csv"]


def stored(folder, queues, instance=SHOP):
    (folder / "result.json").write_text(json.dumps({"order": ["a", "b", "c"], "queues": queues}))
    return order_from_result(folder / "result.json", instance)


def test_stored_queues_rebuild_a_schedule_that_no_order_gives(folder):
    stored(folder, QUEUES)
    arguments = "evaluate", "plan.csv", "--parallel=1,2", "--skip-zeros", "--order=result.json"
    assert cli_json(*arguments, cwd=folder)["makespan"] == 10
    assert stored(folder, None).order.tolist() == [0, 1, 2]
    plain = gpu_hgsa.Instance(SHOP.times, SHOP.job_names)
    assert stored(folder, QUEUES, plain).order.tolist() == [0, 1, 2]


def test_an_earlier_result_stands_for_its_schedule(folder):
    earlier = gpu_hgsa.Result(**vars(evaluated(SHOP, stored(folder, QUEUES), Settings())))
    assert gpu_hgsa.evaluate(SHOP, earlier).makespan == 10
    assert gpu_hgsa.evaluate(SHOP, earlier.order).makespan == 7
    plain = gpu_hgsa.evaluate("ta001", list(range(20))[::-1])
    assert gpu_hgsa.solve("ta001", generations=0, start=plain).makespan <= plain.makespan


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"oven-3": []}, "other machines.*--parallel"),
        ({"oven-1": ["c"]}, "'a' is missing from stage 'oven'"),
        ({"oven-2": ["a"]}, "'a' comes twice in stage 'oven'"),
        ({"oven-2": ["b"]}, "'b' is queued in stage 'oven', which it skips"),
        ({"oven-1": ["a"], "oven-2": ["c"]}, "'c' has no time on 'oven-2'"),
        ({"oven-2": ["z"]}, "'z' on 'oven-2' is unknown"),
        ({"saw": "abc"}, "a list of jobs"),
    ],
)
def test_queues_that_do_not_fit_are_refused(folder, change, message):
    with pytest.raises(gpu_hgsa.InputError, match=f"result.json.*{message}"):
        stored(folder, QUEUES | change)
