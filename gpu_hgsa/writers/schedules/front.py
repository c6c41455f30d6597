"""A row for each plan of a front."""

import numpy as np

from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.objectives import MAKESPAN
from gpu_hgsa.writers.dates import shown_job_spans
from gpu_hgsa.writers.schedules.table import Column, Table


def front(answer: Answer) -> Table:
    points = answer.front
    values = [x.values | {MAKESPAN.name: x.makespan} for x in points]
    table = {"plan": Column(1 + np.arange(len(points)))}
    table |= {name: Column(np.array([x[name] for x in values])) for name in values[0]}
    if answer.schedule.instance.calendar:
        table["end"] = Column(np.array([shown_job_spans(x.schedule)[1].max() for x in points]))
    return table
