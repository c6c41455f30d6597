"""A search's points as tables: the plans of a front, and the values over time."""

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


def convergence(answer: Answer) -> Table:
    """A row for each moment at which the best value or the bound changed, and one for the end."""
    series = {"value": answer.history, "lower_bound": answer.bound_history}
    moments = np.unique([answer.seconds, *(at for own in series.values() for at, _ in own)])
    table = {"seconds": Column(moments.round(6))}
    for name, points in series.items():
        times, values = map(np.array, zip(*points, strict=True))
        latest = times.searchsorted(moments, "right") - 1
        own = np.append(values[latest[:-1].clip(min=0)], getattr(answer, name))
        table[name] = Column(own)
    return table
