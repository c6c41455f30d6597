"""What `Instance` takes beside the times, and what it refuses."""

import numpy as np
import pytest

from gpu_hgsa import InputError, Instance
from gpu_hgsa.model.instance import can_overtake, single_machine_names

TIMES = [[4, 2], [1, 3], [2, 6]]


def test_job_data_is_kept_as_read_only_arrays_with_none_for_no_due_date():
    instance = Instance(TIMES, due=[9, None, -2], release=(0, 1.5, 0), weights=np.ones(3))
    assert instance.due.tolist() == [9, np.inf, -2] and instance.weights.dtype == np.int64
    assert not instance.release.flags.writeable


def test_only_several_machines_or_a_real_skip_make_a_shop_hybrid():
    assert not can_overtake(Instance(TIMES, parallel=(1, 1), skips=np.zeros((3, 2), bool)))
    instance = Instance(TIMES, machine_names=("saw", "press"), parallel={"press": 2})
    assert can_overtake(instance) and single_machine_names(instance) == (
        "saw",
        "press-1",
        "press-2",
    )


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"due": [1, 2]}, r"shape \(3,\)"),
        ({"release": [0, -1, 0]}, r"release\[1\] is -1"),
        ({"weights": [1, np.nan, 1]}, r"weights\[1\]"),
        ({"setups": np.zeros((2, 2))}, "setups must be"),
        ({"setups": -np.ones((3, 3))}, r"setups\[0, 0\]"),
        ({"families": [0, 0, 1]}, "needs setups"),
        ({"families": [0, 0, 2], "setups": np.zeros((2, 2))}, "setups must be"),
        ({"parallel": [2]}, "1 count for 2 stages"),
        ({"parallel": [2, 0]}, "stage 2"),
        ({"parallel": [2, 1.5]}, "stage 2"),
        ({"parallel": [True, True]}, "stage 1"),
        ({"parallel": {"oven": 2}}, "no stage"),
        ({"skips": np.eye(3, 2, dtype=bool)}, "Make that time 0"),
    ],
)
def test_what_does_not_fit_the_times_is_refused(more, message):
    with pytest.raises(InputError, match=message):
        Instance(TIMES, **more)
