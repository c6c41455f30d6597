"""Small shops whose schedules can be worked out by hand."""

from datetime import datetime

import numpy as np

from gpu_hgsa import Instance
from gpu_hgsa.model.calendar import Calendar, Shift

WEEKDAYS = tuple(Shift(day, 8 * 3600, 16 * 3600) for day in range(5))
FRIDAY_NOON = Calendar(datetime(2027, 4, 30, 12), "hours", WEEKDAYS)


def order_book(**changes):
    """gear: 0-4, 4-6. shaft: 5-7, 7-12. cap: 8-9, 13-14. The breaks are at 4 and 12."""
    given = {
        "due": [4, 12, np.inf],
        "due_dates": (datetime(2027, 5, 1), datetime(2027, 5, 3, 18, 30), None),
        "release": [0, 0, 8],
        "weights": [3, 1, 2],
        "setups": [[0, 1], [1, 0]],
        "families": [0, 1, 0],
        "calendar": FRIDAY_NOON,
        "unit": "hours",
    }
    times = [[4, 2], [2, 5], [1, 1]]
    return Instance(times, ["gear", "shaft", "cap"], ["cut", "mill"], **given | changes)


def hybrid(stages=("press", "oven"), **changes):
    """press-1: a 0-5. press-2: b 0-2, c 2-3. oven: b 2-5, a 5-6. c skips the oven."""
    given = {"parallel": (2, 1), "skips": np.array([[0, 0], [0, 0], [0, 1]], bool)}
    return Instance([[5, 1], [2, 3], [1, 0]], ["a", "b", "c"], stages, **given | changes)
