"""An answer, with the ways to look at it and to keep it."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from gpu_hgsa import writers
from gpu_hgsa.api.arguments import checked_path
from gpu_hgsa.api.summary import summarise
from gpu_hgsa.errors import Error
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.closeness import verdict
from gpu_hgsa.model.objectives import MAKESPAN, OBJECTIVES
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.model.wording import counted, errors_in_python, listing, wrong_argument
from gpu_hgsa.writers.schedules.changes import changes
from gpu_hgsa.writers.schedules.energy import energy_by_machine, switch_offs
from gpu_hgsa.writers.schedules.front import front
from gpu_hgsa.writers.schedules.jobs import jobs
from gpu_hgsa.writers.schedules.operations import operations
from gpu_hgsa.writers.schedules.table import Table, as_arrays

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Result(Answer):
    """An order, its schedule, and how close to the optimum it is proved to be."""

    _search: dict[str, Any] = field(default_factory=dict, kw_only=True)  # more, for `summarise`

    @property
    def order_names(self) -> list[str]:
        return self.schedule.job_names

    @property
    def flowtime(self) -> int | float:
        """The sum of weight × (end − release)."""
        return self.schedule.flowtime

    @property
    def tardiness(self) -> int | float | None:
        """The sum of weight × max(0, end − due), or None if there are no due dates."""
        return self.schedule.tardiness

    @property
    def late_jobs(self) -> list[str]:
        """Their names, in order."""
        return self.schedule.late_jobs

    @property
    def changes(self) -> int | None:
        """How many operations differ from the `previous` plan, or None if there was none."""
        revision = self.schedule.revision
        return revision.changes if revision and revision.has_previous else None

    @property
    def energy_kwh(self) -> float | None:
        """None unless the powers and the unit of time are known."""
        return self.schedule.energy.kwh if self.schedule.energy else None

    @property
    def energy_cost(self) -> float | None:
        """None unless there is a tariff too, with dates."""
        return self.schedule.energy.cost if self.schedule.energy else None

    def to_pandas(self, rows: str = "operations") -> Any:
        """A DataFrame of the "operations" or the "jobs".

        Where there are such, also of the "changes", "energy", "switch-offs" or "front".
        """
        tables: dict[str, Callable[[Schedule], Table]] = {"operations": operations, "jobs": jobs}
        if self.schedule.revision and self.changes is not None:
            tables["changes"] = partial(changes, revision=self.schedule.revision)
        if use := self.schedule.energy:
            tables["energy"] = lambda _: energy_by_machine(use)
            tables["switch-offs"] = partial(switch_offs, use=use)
        if self.front:
            tables["front"] = lambda _: front(self)
        if not isinstance(rows, str) or rows not in tables:
            raise wrong_argument("rows", " or ".join(f'"{name}"' for name in tables), rows)
        try:
            import pandas
        except ImportError:
            raise Error("to_pandas needs pandas. Run: pip install pandas") from None
        return pandas.DataFrame(as_arrays(tables[rows](self.schedule)))

    @errors_in_python()
    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the schedule as .csv, .xlsx or .json, or its Gantt chart as .png, .svg or .pdf."""
        target = checked_path("path", path)
        suffixes = writers.SCHEDULE_SUFFIXES + writers.PICTURE_SUFFIXES
        writers.check_paths([("path", target, suffixes)], [])
        if target.suffix.lower() in writers.PICTURE_SUFFIXES:
            writers.write_gantt(target, self.schedule)
        else:
            writers.write_schedule(target, self.schedule, summarise(self, self._search))

    def plot_gantt(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the schedule on `ax`, or on a new pyplot figure."""
        from gpu_hgsa.writers.charts.gantt import draw_gantt, gantt_inches
        from gpu_hgsa.writers.charts.picture import users_axes

        width, height = gantt_inches(self.schedule)
        with users_axes(ax, (width + 1, height + 2)) as axes:
            draw_gantt(axes, self.schedule)
        return axes

    def plot_convergence(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the best value and the lower bound over time, on `ax` or a new figure."""
        from gpu_hgsa.writers.charts.convergence import CONVERGENCE_INCHES, draw_convergence
        from gpu_hgsa.writers.charts.picture import users_axes

        with users_axes(ax, CONVERGENCE_INCHES) as axes:
            draw_convergence(axes, self)
        return axes

    def __repr__(self) -> str:
        doubts = self.schedule.instance.warnings
        proved = verdict(
            self.value, self.lower_bound, optimal=self.optimal, has_doubts=bool(doubts)
        )
        (name, value), *others = (self.values | {MAKESPAN.name: self.makespan}).items()
        text = f"Result: {OBJECTIVES[name].label} {value} ({proved})"
        text += "".join(f", {OBJECTIVES[name].label} {value}" for name, value in others)
        text += "".join(f"\n  doubt: {doubt}" for doubt in doubts[:3])
        text += f"\n  order: {listing(self.order_names, 10)}"
        if self.schedule.instance.due is not None:
            text += f"\n  late: {listing(self.late_jobs, 10) or 'none'}"
        if self.changes is not None:
            text += f"\n  changes: {self.changes:,}"
        if self.front:
            text += f"\n  front: {counted(len(self.front), 'plan')}"
        if self._search:
            text += f"\n  search: {self.seconds:.2f} s on {self.backend}; stopped: {self.stopped}"
        return text


def result_of(answer: Answer, search: dict[str, Any] | None = None) -> Result:
    points = [result_of(point, search) for point in answer.front]
    return Result(**vars(replace(answer, front=points)), _search=search or {})
