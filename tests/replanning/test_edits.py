"""A workbook that was edited by hand is timed again, or its broken rule is named."""

import openpyxl
import pandas as pd
import pytest

import gpu_hgsa
from gpu_hgsa import InputError
from tests.plants import read_plant

TIMES = pd.DataFrame({"saw": [5, 2, 3], "oven": [1, 6, 4]}, index=["a", "b", "c"])
TWO_SAWS = "machine,stage\nsaw 1,saw\nsaw 2,saw\npaint,\n"


def edited(instance, folder, *edits):
    """Each edit is a sheet, some cells of a row, and its new cells or None to move it last."""
    gpu_hgsa.evaluate(instance, range(instance.jobs)).save(path := folder / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    for title, wanted, cells in edits:
        headings, *rows = book[title].iter_rows()
        columns = {cell.value: at for at, cell in enumerate(headings)}
        (row,) = (x for x in rows if all(x[columns[k]].value == v for k, v in wanted.items()))
        for heading, value in (cells or {}).items():
            row[columns[heading]].value = value
        if cells is None:
            values = [cell.value for cell in row]
            book[title].delete_rows(row[0].row)
            book[title].append(values)
    book.save(path)
    return gpu_hgsa.evaluate(instance, previous=path)


def queues_of(result):
    return result.to_pandas().sort_values("start").groupby("machine")["job"].agg("".join).to_dict()


@pytest.mark.parametrize(
    ("edit", "queue"),
    [
        (("Queues", {"job": "C", "step": 20}, {"turn": 1}), "CAB"),
        (("Queues", {"job": "A", "step": 10}, {"turn": 2}), "BAC"),
        (("Schedule", {"job": "C", "step": 20}, {"start": 9}), "ACB"),
    ],
)
def test_an_operation_takes_another_turn(edit, queue, tmp_path):
    assert queues_of(edited(read_plant(tmp_path), tmp_path, edit))["saw"] == queue


def test_a_row_that_is_moved_takes_that_turn(tmp_path):
    result = edited(read_plant(tmp_path), tmp_path, ("Queues", {"job": "A", "step": 20}, None))
    assert queues_of(result) == {"saw": "ABC", "paint": "CBA"}


@pytest.mark.parametrize("sheet", ["Queues", "Schedule"])
def test_an_operation_takes_another_machine(sheet, tmp_path):
    edit = sheet, {"job": "C", "step": 20}, {"machine": "saw 2"}
    assert (
        queues_of(edited(read_plant(tmp_path, Machines=TWO_SAWS), tmp_path, edit))["saw 2"] == "BC"
    )


def test_a_flow_shops_order_is_that_of_the_rows_in_plan(tmp_path):
    result = edited(gpu_hgsa.read(TIMES), tmp_path, ("Plan", {"job": "a"}, None))
    assert (result.order_names, result.makespan) == (["b", "c", "a"], 13)


def test_overtaking_in_a_flow_shop_is_named(tmp_path):
    edit = "Schedule", {"job": "c", "machine": "oven"}, {"start": 6.5}
    with pytest.raises(InputError, match=r"'c' overtakes 'b' on 'oven', but .* one order"):
        edited(gpu_hgsa.read(TIMES), tmp_path, edit)


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ([("Queues", {"job": "A", "step": 10}, {"machine": "paint"})], "'paint' can't do step 10"),
        (
            [
                ("Queues", {"job": "C", "step": 20}, {"turn": 1}),
                ("Queues", {"job": "A", "step": 20}, {"turn": 1}),
            ],
            "but it has to wait for that one",
        ),
        (
            [
                ("Queues", {"job": "C", "step": 20}, {"turn": 1}),
                ("Schedule", {"job": "B", "step": 10}, {"start": 1}),
            ],
            "'Schedule' was edited, and so was the sheet 'Queues'",
        ),
    ],
)
def test_a_broken_rule_is_named(edits, message, tmp_path):
    with pytest.raises(InputError, match=message):
        edited(read_plant(tmp_path), tmp_path, *edits)


def test_a_full_buffer_is_named(tmp_path):
    plant = read_plant(tmp_path, Machines="machine,buffer\nsaw,\npaint,0\n")
    with pytest.raises(InputError, match="step 10 of order 'A' would hold 'saw' for ever"):
        edited(plant, tmp_path, ("Queues", {"job": "A", "step": 20}, None))
