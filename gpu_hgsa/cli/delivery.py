"""The files that a command was asked to write."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from gpu_hgsa import writers
from gpu_hgsa.api import fronts
from gpu_hgsa.cli.display import complain, labelled
from gpu_hgsa.errors import Error
from gpu_hgsa.model.answer import Answer


@dataclass(frozen=True)
class Delivery:
    schedules: Sequence[Path]
    gantt: Path | None
    convergence: Path | None = None
    checkpoint: Path | None = None
    fronts: Sequence[Path] = ()

    def check(self, source: str, *side_files: str | Path | None) -> None:
        wanted: list[tuple[str, Path, Collection[str]]]
        wanted = [("--output", path, writers.SCHEDULE_SUFFIXES) for path in self.schedules]
        wanted += [("--front", path, fronts.SUFFIXES) for path in self.fronts]
        optional = [
            ("--gantt", self.gantt, writers.PICTURE_SUFFIXES),
            ("--convergence", self.convergence, writers.PICTURE_SUFFIXES),
            ("--checkpoint", self.checkpoint, None),
        ]
        named = [(flag, path, suffixes) for flag, path, suffixes in optional if path]
        inputs = ["/dev/stdin" if source == "-" else source, *filter(None, side_files)]
        paths = list(map(Path, inputs))
        if os.path.isdir(source):  # noqa: PTH112 (it never raises)
            from gpu_hgsa.readers.plant.sources import files_in

            paths += files_in(Path(source))
        writers.check_paths([*wanted, *named], paths)
        if self.fronts:
            fronts.check_folder(self.fronts, paths)

    def show_where_plans_are(self) -> None:
        plan = fronts.folder_of(self.fronts) / "1.json"
        labelled("Plans", f"to save one in any form, evaluate it, as with --order {plan}")

    def write(self, answer: Answer, summary: Mapping[str, Any]) -> bool:
        """Writes all that it can. Returns whether that was everything."""
        schedule = answer.schedule
        writes: list[Callable[[], None]] = [
            partial(writers.write_schedule, path, schedule, summary) for path in self.schedules
        ]
        if self.gantt:
            writes.append(partial(writers.write_gantt, self.gantt, schedule))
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
