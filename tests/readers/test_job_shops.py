"""Job shops in the standard formats, as lists of operations, and from Python."""

import pytest

import gpu_hgsa
from gpu_hgsa import InputError, Instance
from tests.helpers import cli_json
from tests.readers.test_faults import FAULTS
from tests.route_check import routes_in

HEADER = "job,step,machine,time\n"
CROSSING = [[{0: 5}, {1: 6}], [{1: 7}, {0: 8}]]
RAGGED = [[{0: 5}, {1: 6}, {0: 2}], [{1: 7}]]
FLEXIBLE = [[{0: 5, 1: 9}, {1: 6}], [{1: 7}]]
READ = {
    "pairs": ("2 2\n0 5 1 6\n1 7 0 8\n", CROSSING),
    "pairs from 1, under comments": ("# a shop\n2\t2\r\n1 5 2 6\r\n\r\n2 7 1 8", CROSSING),
    "pairs with commas": ("2,2\n0,5,1,6\n1,7,0,8\n", CROSSING),
    "pairs with decimals": ("2 2\n0 5.0 1 6\n1 7 0 8\n", CROSSING),
    "ragged pairs": ("2 2\n0 5 1 6 0 2 -1 -1\n1 7 -1 -1\n", RAGGED),
    "flexible": ("2 2 1.33\n2 2 2 9 1 5 1 2 6\n1 1 2 7\n", FLEXIBLE),
    "flexible, from 0 and with no mean": ("2 2\n2 2 0 5 1 9 1 1 6\n1 1 1 7\n", FLEXIBLE),
    "a list": (HEADER + "a,10,x,5\nb,20,x,8\nb,10,y,7\na,20,y,6\n", CROSSING),
    "steps with decimals": (HEADER + "a,1e1,x,5\nb,20.0,x,8\nb,9.5,y,7\na,20,y,6\n", CROSSING),
    "a list that returns": (HEADER + "a,1,x,5\na,2,y,6\na,3,x,2\nb,1,y,7\nb,2,x,-\n", RAGGED),
    "a list with a choice": (HEADER + "a,1,x,5\na,1,y,9\na,2,y,6\nb,1,y,7\n", FLEXIBLE),
}
REFUSED = {
    "a time missing": ("3 2\n0 5 1 6 0 2\n1 7\n1 4 0\n", "Line 4 is no job on 2 machines"),
    "an unknown machine": ("3 2\n0 5 1 6 0 2\n1 7\n7 4\n", "Line 4 is no job"),
    "a job missing": ("3 2\n0 5 1 6 0 2\n1 7\n", "promise 3 jobs, but 2 lines"),
    "a wrong count": ("3 2 1\n2 1 1 5 1 2 6\n1 1 2 7\n2 1 2 7\n", "Line 4.*number of operations"),
    "a row twice": (HEADER + "a,1,x,5\na,1,x,6\n", "twice in one step, at line 2.* and line 3"),
    "no step": (HEADER + "a,1,x,5\na,2,y,6\nb,,y,7\nb,2,x,8\n", "step at line 4.* is empty"),
    "a wrong step": (HEADER + "a,1,x,5\na,2,y,6\nb,l,y,7\nb,2,x,8\n", "step at line 4.* is 'l'"),
    "steps of an outline": (HEADER + "a,1.1,x,5\na,1.10,y,6\nb,1.1,y,7\n", "line 3.* is '1.10'"),
    "too many machines": ("2 1001\n0 5 1 6 0 2\n1 7\n", "limit of 1,000"),
    "too many operations": ("2 2\n1 7\n" + "0 5 " * 100_001, "limit of 100,000"),
}


@pytest.mark.parametrize(("text", "routes"), READ.values(), ids=READ)
def test_routes_are_read(read_text, text, routes):
    instance = read_text(text)
    assert routes_in(instance) == routes and not instance.warnings


@pytest.mark.parametrize(("text", "message"), REFUSED.values(), ids=REFUSED)
def test_a_fault_is_refused_with_its_place(read_text, text, message):
    with pytest.raises(InputError, match=message):
        read_text(text)


def test_one_route_in_pairs_is_still_a_flow_shop(read_text):
    instance = read_text("2 2\n1 5 0 6\n1 7 0 8\n")
    assert instance.routes is None and instance.times.tolist() == [[5, 6], [7, 8]]


def test_rows_without_steps_are_a_route_with_a_warning(read_text):
    instance = read_text("job,machine,time\na,x,5\na,y,6\nb,y,7\nb,x,8\n")
    assert routes_in(instance) == CROSSING and "'step' column" in instance.warnings[0]


@pytest.mark.parametrize("row", ["b,2,X,8", "B,2,x,8", "b,2,x.,8", "b,2,\uff58,8"])
def test_another_spelling_makes_no_new_job_or_machine(read_text, row):
    instance = read_text(HEADER + f"a,1,x,5\na,2,y,6\nb,1,y,7\n{row}\n")
    assert routes_in(instance) == CROSSING and "at line 5" in instance.warnings[0]


def test_jobs_that_each_have_the_same_steps_stay_two(read_text):
    instance = read_text(HEADER + "a,1,x,5\na,2,y,6\nA,1,y,7\nA,2,x,8\n")
    assert routes_in(instance) == CROSSING and "other than 'a'" in instance.warnings[0]


def test_planning_options_hold_on_routes(read_text):
    text = "job,step,machine,time,setup,qty,due\n"
    text += "a,1,x,1,1,2,9\na,2,y,0,,2,9\na,3,x,3,,2,9\nb,1,y,7,,1,4\n"
    instance = read_text(text, quantity="qty", parallel={"x": 2}, skip_zeros=True)
    assert routes_in(instance) == [[{0: 3, 1: 3}, {0: 6, 1: 6}], [{2: 7}]]
    table = gpu_hgsa.solve(instance, generations=1, objective="tardiness").to_pandas()
    assert instance.due.tolist() == [9, 4] and table[table.job == "a"].step.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("arguments", "value"),
    [
        ("routes.csv", 22),
        ("reentry.csv", 21),
        ("own_steps.csv", 25),
        ("four_jobs.csv --objective flowtime --release release", 661),
    ],
)
def test_small_plants_are_proved(arguments, value, tmp_path):
    outputs = [f"--output={tmp_path}/plan.{kind}" for kind in ("csv", "xlsx")]
    facts = cli_json("solve", *arguments.split(), "--generations=99", *outputs, cwd=FAULTS)
    assert (facts["value"], facts["optimal"]) == (value, True)


def test_python_gives_routes_as_rows():
    with_steps = [("a", 2, "y", 6), ("a", 1, "x", 5), ("b", 1, "y", 7), ("b", 2, "x", 8)]
    assert routes_in(Instance.from_operations(with_steps)) == [[{1: 5}, {0: 6}], [{0: 7}, {1: 8}]]
    shop = Instance.from_operations(
        [(1, "x", 5), (1, "y", 6), (1, "x", 2), (2, "y", 7)], due=[9, 9]
    )
    assert routes_in(shop) == RAGGED and shop.times.tolist() == [[7, 6], [0, 7]]
    assert gpu_hgsa.makespans(shop, [[0, 1], [1, 0]]).tolist() == [15, 15]
    assert gpu_hgsa.evaluate(shop, [0, 1]).plot_gantt().patches


@pytest.mark.parametrize("rows", [5, [], [(1, 2)], [("a", "x", -1)], [("a", "one", "x", 1)]])
def test_wrong_rows_are_refused(rows):
    with pytest.raises(InputError, match="operations"):
        Instance.from_operations(rows)
