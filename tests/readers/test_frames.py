"""DataFrames, with whatever their index and their types."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import gpu_hgsa
from gpu_hgsa.readers import read

BOOK = {"job": ["a", "b", "c"], "cut": [1.1, 2.2, 0.3], "mill": [3.0, 1.7, 2.0]}
TIMES = [[1.1, 3], [2.2, 1.7], [0.3, 2]]


@pytest.mark.parametrize(
    ("levels", "names"),
    [
        ({"line": [7, 7, 9], "job": BOOK["job"]}, ("a", "b", "c")),
        ({"job": ["a", "a", "b"], "copy": [1, 2, 1]}, ("a 1", "a 2", "b 1")),
        ({"job": BOOK["job"], "due": [5, 9, 7]}, ("a", "b", "c")),
    ],
)
def test_no_level_of_an_index_is_a_machine(levels, names):
    instance = read(pd.DataFrame(BOOK | levels).set_index(list(levels)))
    assert (instance.times.tolist(), instance.job_names) == (TIMES, names)
    assert (instance.due is not None) == ("due" in levels)


def test_an_index_of_jobs_and_machines_lists_operations():
    operations = pd.DataFrame(BOOK).melt("job", var_name="machine", value_name="time")
    assert read(operations.set_index(["job", "machine"])).times.tolist() == TIMES


def test_counts_in_a_series_go_by_name():
    counts = pd.Series({"mill": 2, "cut": 1})
    assert read(pd.DataFrame(BOOK), parallel=counts).parallel == (1, 2)
    assert gpu_hgsa.Instance(TIMES, (), ("cut", "mill"), parallel=counts).parallel == (1, 2)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(BOOK).astype({"cut": "float32", "mill": "Float32"}),
        pl.DataFrame(BOOK, schema_overrides={"cut": pl.Float32}),
        pl.DataFrame(np.array(TIMES, np.float32)),
        np.array(TIMES, np.float32),
    ],
)
def test_narrow_floats_keep_their_decimals(frame):
    assert gpu_hgsa.evaluate(frame, [2, 0, 1]).makespan == 7


def test_polars_frames_serve_wherever_those_of_pandas_do():
    facts = pl.DataFrame({"job": ["c", "b", "a"], "due": [7, None, 5]})
    assert read(pl.DataFrame(BOOK), job_data=facts).due.tolist() == [5, np.inf, 7]
    with pytest.raises(gpu_hgsa.InputError, match=r"collect\(\)"):
        read(facts.lazy())
