"""Bare numbers under two lines of sizes, whose blocks only their shapes tell apart."""

import numpy as np
import pytest

from gpu_hgsa.errors import InputError
from tests.helpers import random_times


def bare(times, before=(), after=()):
    rows = [[len(times)], [len(times[0])], *before, *times, *after]
    return "".join("\t".join(map(str, row)) + "\t\n" for row in rows)


@pytest.mark.parametrize("shape", [(6, 3), (4, 4), (3, 5)])
def test_setups_follow_the_times_with_a_table_for_each_machine(read_text, shape):
    (jobs, machines), times = shape, random_times(*shape)
    setups = np.arange(machines * jobs * jobs).reshape(machines, jobs, jobs)
    text = bare(times, after=setups.reshape(-1, jobs))
    instance = read_text(text)
    assert (instance.times.tolist(), instance.warnings) == (times.tolist(), ())
    assert instance.setups.tolist() == setups.tolist()
    assert read_text(text, columns=["3", "1"]).setups.tolist() == setups[[2, 0]].tolist()


@pytest.mark.parametrize("shape", [(6, 3), (4, 4), (3, 5)])
def test_due_dates_come_before_the_times(read_text, shape):
    times, due = random_times(*shape), [100 * job for job in range(shape[0])]
    instance = read_text(bare(times, before=[due]))
    assert (instance.times.tolist(), instance.due.tolist()) == (times.tolist(), due)
    assert (instance.parallel, instance.warnings) == (None, ())


def test_counts_of_machines_come_before_the_times(read_text):
    times = random_times(6, 3)
    instance = read_text(bare(times, before=[[1, 3, 2]]))
    assert (instance.times.tolist(), instance.parallel) == (times.tolist(), (1, 3, 2))
    assert (instance.due, instance.warnings) == (None, ())


def test_a_job_too_many_never_passes_silently_for_counts(read_text):
    with pytest.raises(InputError, match="promise 6 jobs"):
        read_text(bare(random_times(6, 3), before=[[14, 66, 21]]))
    small = read_text(bare(random_times(6, 3, high=9), before=[[4, 6, 2]]))
    assert "If it is a job" in small.warnings[0]
