"""A batch of beams, laid out for the kernels in kernels/shared/beam/."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from gpu_hgsa.backends.compiled.backend import CompiledBackend
from gpu_hgsa.backends.compiled.sources import layout, pack, pack_from, stated
from gpu_hgsa.backends.interface import LANES, round_up
from gpu_hgsa.backends.interface.beams import BeamResult, BeamTask, Guides, beam_shifts


def outlook_bytes(machines: int) -> int:
    """The scratch that one node's `Outlook` takes."""
    return 4 * stated("outlook_words", round_up(machines, LANES))


class PackedBeams(ABC):
    """A batch in a device's memory. The device grows its layers."""

    kernels: tuple[str, str, str, str]  # that start, grow on a CPU, score and trace
    layer_kernels: tuple[str, str, str]  # that expand, count and link on a GPU
    packed: np.ndarray
    scratch_bytes: int  # for one node

    def __init__(
        self, backend: CompiledBackend, tasks: Sequence[BeamTask], depths: int, width: int
    ) -> None:
        self.backend, self.count, self.width, self._tasks = backend, len(tasks), width, tasks
        self.slots = round_up(depths, LANES)
        states = np.zeros(len(tasks), layout("BeamState"))
        states["first_free"] = [task.window.start for task in tasks]
        states["free_jobs"] = [len(task.window) for task in tasks]
        states["upper_bound"] = [min(task.upper_bound, 2**31 - 1) for task in tasks]
        self._arrays = {
            "states": backend.upload(states.view(np.uint8)),
            "orders": backend.upload(np.array([task.order for task in tasks], np.int32)),
        }

    @abstractmethod
    def results(self) -> list[BeamResult]: ...

    def living(self) -> np.ndarray:
        """The beams that still have nodes."""
        return np.flatnonzero(self.states()["node_count"])

    def _start(self) -> None:
        problem = self.backend.problem
        work = 4 * problem.jobs * round_up(problem.machines, LANES)
        self._run(self.kernels[0], self.count, self.scratch_bytes, work)

    def _finish(self) -> None:
        portions = min(self.width, -(-self.backend.chains // self.count))
        leaves = self.width // portions
        self._run(self.kernels[2], self.count * portions, 0, 64 * leaves, portions=portions)
        self._run(self.kernels[3], self.count, 0, self.width + self.slots)

    def _run(self, kernel: str, items: int, scratch: int, work: int, **more: int) -> None:
        packed = pack(kernel, {"beams": self.packed, **more})
        self.backend.launch(kernel, packed, range(items), scratch, work)

    def states(self) -> np.ndarray:
        return self.backend.download(self._arrays["states"]).view(layout("BeamState"))


class PackedTwoWayBeams(PackedBeams):
    kernels = ("StartBeams", "GrowBeams", "ScoreLeaves", "TraceBeams")
    layer_kernels = ("ExpandNodes", "CountGrades", "LinkChildren")

    def __init__(
        self, backend: CompiledBackend, tasks: Sequence[BeamTask], guides: Guides, width: int
    ) -> None:
        super().__init__(backend, tasks, guides.depths, width)
        problem, count, depths = backend.problem, len(tasks), guides.depths
        row = round_up(problem.machines, LANES)
        self.scratch_bytes = outlook_bytes(problem.machines)
        node_words = round_up(4 * row + 1 + round_up(self.slots // LANES, 8), 16)
        machine_weights = np.zeros((count, 7, row), np.float32)
        machine_weights[..., : problem.machines] = guides.machine_weights
        self._arrays |= backend.beam_tables | {
            "depth_weights": backend.upload(guides.depth_weights),
            "machine_weights": backend.upload(machine_weights),
            "job_prices": backend.upload(guides.job_prices),
        }
        self._arrays |= backend.workspace(
            layers=(count * 2 * width * node_words, np.int32),
            links=(count * depths * width, np.uint32),
            jobs=(count * self.slots, np.int32),
            of_job=(count * problem.jobs, np.int32),
            in_use=(count * 2 * self.slots // LANES, np.uint32),
            tables=(
                count * self.slots * (problem.machines + 2) * backend.fraction.itemsize,
                np.uint8,
            ),
            wanted_gaps=(count * 2 * row, np.int32),
            offspring=(count * width * layout("Offspring").itemsize, np.uint8),
            guides=(count * width * self.slots, np.uint16),
        )
        shift, opening_shift = beam_shifts(problem)
        fields = self._arrays | {
            "problem": backend.packed_problem,
            "node_words": node_words,
            "job_bits": problem.jobs.bit_length(),
            "depths": depths,
            "width": width,
            "most": self.slots,
            "mean_time": problem.scales.mean_time,
            "shift": shift,
            "opening_shift": opening_shift,
        }
        parts = {part.lower(): pack_from(part, fields) for part in ("Nodes", "Slots", "Guide")}
        self.packed = pack_from("Beams", fields | parts)
        self._start()

    def results(self) -> list[BeamResult]:
        self._finish()
        states = self.states()
        fields = (states[name].tolist() for name in ("makespan", "dropped", "expanded"))
        found = states["makespan"] < states["upper_bound"]
        orders = self.backend.download(self._arrays["orders"]) if found.any() else np.empty(0)
        return [
            BeamResult(orders[index] if found[index] else None, makespan, not dropped, expanded)
            for index, (makespan, dropped, expanded) in enumerate(zip(*fields, strict=True))
        ]
