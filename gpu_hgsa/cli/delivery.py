"""The files that a command was asked to write."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from gpu_hgsa import writers
from gpu_hgsa.api import fronts
from gpu_hgsa.api.summary import histories
from gpu_hgsa.api.views import view_of
from gpu_hgsa.cli.display import complain, labelled
from gpu_hgsa.errors import Error, InputError
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.writers.view import WHOLE, View


@dataclass
class Delivery:
    schedules: Sequence[Path]
    gantts: Sequence[Path]
    lists: Sequence[Path]
    convergence: Path | None = None
    checkpoint: Path | None = None
    fronts: Sequence[Path] = ()
    view: View = WHOLE

    @property
    def has_files(self) -> bool:
        """To write once the search has ended."""
        return any([self.schedules, self.gantts, self.lists, self.convergence, self.fronts])

    def check(self, source: str, *side_files: str | Path | None) -> None:
        kinds: list[tuple[str, Sequence[Path | None], Collection[str] | None]] = [
            ("--output", self.schedules, writers.SCHEDULE_SUFFIXES),
            ("--front", self.fronts, writers.CURVE_SUFFIXES),
            ("--gantt", self.gantts, writers.GANTT_SUFFIXES),
            ("--dispatch", self.lists, writers.DISPATCH_SUFFIXES),
            ("--convergence", [self.convergence], writers.CURVE_SUFFIXES),
            ("--checkpoint", [self.checkpoint], None),
        ]
        wanted = [(flag, x, suffixes) for flag, own, suffixes in kinds for x in own if x]
        inputs = ["/dev/stdin" if source == "-" else source, *filter(None, side_files)]
        paths = list(map(Path, inputs))
        if os.path.isdir(source):  # noqa: PTH112 (it never raises)
            from gpu_hgsa.readers.plant.sources import files_in

            paths += files_in(Path(source))
        writers.check_paths(wanted, paths)
        if self.fronts:
            fronts.check_folder(self.fronts, paths)

    def choose_view(
        self, instance: Instance, colour_by: str | None, first: str | None, last: str | None
    ) -> None:
        between = None if first is None and last is None else (first, last)
        if colour_by is not None and not self.gantts:
            raise InputError("--colour-by is for a chart. Give --gantt too.")
        if between and not (self.gantts or self.lists):
            raise InputError(
                "--from and --to are for charts and lists. Give --gantt or --dispatch."
            )
        self.view = view_of(instance, colour_by, between)

    def show_where_plans_are(self) -> None:
        plan = fronts.folder_of(self.fronts) / "1.json"
        labelled("Plans", f"to save one in any form, evaluate it, as with --order {plan}")

    def write(self, answer: Answer, summary: Mapping[str, Any]) -> bool:
        """Writes all that it can. Returns whether that was everything."""
        schedule, summary = answer.schedule, {**summary, **histories(answer)}
        writes: list[Callable[[], None]] = [
            *(partial(writers.write_schedule, x, schedule, summary) for x in self.schedules),
            *(partial(writers.write_gantt, x, schedule, self.view) for x in self.gantts),
            *(partial(writers.write_dispatch, x, schedule, self.view) for x in self.lists),
        ]
        if self.convergence:
            writes.append(partial(writers.write_convergence, self.convergence, answer))
        writes += fronts.front_writes(self.fronts, answer) if self.fronts else ()
        written = True
        for write in writes:
            try:
                write()
            except Error as error:
                complain("error", str(error))
                written = False
        return written
