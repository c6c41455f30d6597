"""An answer, with the ways to look at it and to keep it."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpu_hgsa import writers
from gpu_hgsa.api.arguments import Between, Target, place_for
from gpu_hgsa.api.summary import histories, summarise
from gpu_hgsa.api.views import view_of
from gpu_hgsa.errors import Error, InputError
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.closeness import verdict
from gpu_hgsa.model.objectives import MAKESPAN, OBJECTIVES
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.model.wording import counted, errors_in_python, listing, wrong_argument
from gpu_hgsa.writers.schedules.changes import changes
from gpu_hgsa.writers.schedules.curves import front
from gpu_hgsa.writers.schedules.energy import energy_by_machine, switch_offs
from gpu_hgsa.writers.schedules.jobs import jobs
from gpu_hgsa.writers.schedules.operations import operations
from gpu_hgsa.writers.schedules.table import Table, as_arrays
from gpu_hgsa.writers.schedules.text_files import json_tables, records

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
        return import_pandas().DataFrame(as_arrays(tables[rows](self.schedule)))

    def to_dict(self) -> dict[str, Any]:
        """All that a .json file holds, in plain values. `gpu_hgsa.load` takes it back."""
        rows = {key: records(table) for key, table in json_tables(self.schedule)}
        return json.loads(json.dumps(self._facts())) | rows

    def _facts(self) -> dict[str, Any]:
        return summarise(self, self._search) | histories(self)

    @errors_in_python()
    def save(
        self,
        path: Target,
        *,
        format: str | None = None,
        colour_by: str | None = None,
        between: Between | None = None,
    ) -> None:
        """Writes the schedule as .csv, .xlsx or .json, or its chart as .html, .png, .svg or .pdf.

        A file that is open needs its `format`, such as "xlsx". The other two are for charts.
        """
        with place_for(path, format, writers.SCHEDULE_SUFFIXES + writers.GANTT_SUFFIXES) as target:
            if target.suffix.lower() in writers.GANTT_SUFFIXES:
                view = view_of(self.schedule.instance, colour_by, between)
                writers.write_gantt(target, self.schedule, view)
            elif colour_by is None and between is None:
                self._save_schedule(target)
            else:
                raise InputError("colour_by and between are for charts. Leave them out.")

    def _save_schedule(self, path: Path) -> None:
        writers.write_schedule(path, self.schedule, self._facts())

    @errors_in_python()
    def save_dispatch(
        self, path: Target, *, format: str | None = None, between: Between | None = None
    ) -> None:
        """Writes each machine's list of work, as .pdf or .xlsx."""
        view = view_of(self.schedule.instance, None, between)
        with place_for(path, format, writers.DISPATCH_SUFFIXES) as target:
            writers.write_dispatch(target, self.schedule, view)

    @errors_in_python()
    def to_html(self, *, colour_by: str | None = None, between: Between | None = None) -> str:
        """The Gantt chart as a web page. A notebook shows it."""
        from gpu_hgsa.writers.page import page_of

        return page_of(self.schedule, view_of(self.schedule.instance, colour_by, between))

    @errors_in_python()
    def plot_gantt(
        self,
        ax: "Axes | None" = None,
        *,
        colour_by: str | None = None,
        between: Between | None = None,
    ) -> "Axes":
        """Draws the schedule on `ax`, or on a new pyplot figure."""
        from gpu_hgsa.writers.charts.gantt import draw_gantt, gantt_inches
        from gpu_hgsa.writers.charts.picture import users_axes
        from gpu_hgsa.writers.charts.scene import Scene

        scene = Scene.of(self.schedule, view_of(self.schedule.instance, colour_by, between))
        width, height = gantt_inches(scene)
        with users_axes(ax, (width + 1, height + 2)) as axes:
            draw_gantt(axes, scene)
        return axes

    def plot_convergence(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the best value and the lower bound over time, on `ax` or a new figure."""
        from gpu_hgsa.writers.charts.convergence import draw_convergence
        from gpu_hgsa.writers.charts.picture import CURVE_INCHES, users_axes

        with users_axes(ax, CURVE_INCHES) as axes:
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
        if self.schedule.solution.plan is None:
            text += f"\n  order: {listing(self.order_names, 10)}"
        else:
            text += "\n  queues: each machine has its own, as to_pandas() shows"
        if self.schedule.instance.due is not None:
            text += f"\n  late: {listing(self.late_jobs, 10) or 'none'}"
        if self.changes is not None:
            text += f"\n  changes: {self.changes:,}"
        if self.front:
            text += f"\n  front: {counted(len(self.front), 'plan')}"
        if self._search:
            text += f"\n  search: {self.seconds:.2f} s on {self.backend}; stopped: {self.stopped}"
        return text


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise Error("to_pandas needs pandas. Run: pip install pandas") from None
    return pandas


def result_of(answer: Answer, search: dict[str, Any] | None = None) -> Result:
    points = [result_of(point, search) for point in answer.front]
    return Result(**vars(replace(answer, front=points)), _search=search or {})
