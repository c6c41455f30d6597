"""A beam's arrays, laid out for the kernels."""

from typing import Any

import numpy as np

from gpu_hgsa.backends.compiled.backend import CompiledBackend
from gpu_hgsa.backends.compiled.sources import pack, pack_from
from gpu_hgsa.backends.interface import LANES, Beam, BeamPlan, BeamResult

_DROPPED, _FOUND_MAKESPAN = 3, 4  # fields of a beam's status


def expansion_bytes(machines: int, free_jobs: int) -> int:
    """The scratch that `Beam::expand` lays out."""
    return 4 * (2 * LANES * -(-free_jobs // LANES) + 5 * machines)


class CompiledBeam(Beam):
    def __init__(self, backend: CompiledBackend, order: np.ndarray, plan: BeamPlan) -> None:
        self.backend, self.plan, self._alive = backend, plan, True
        machines, blocks = backend.problem.machines, -(-plan.free_jobs // LANES)
        self.slots = blocks * LANES
        self.scratch_bytes = expansion_bytes(machines, plan.free_jobs)
        self._arrays = {
            "order": backend.upload(order),
            "status": backend.upload(np.full(5, plan.incumbent, np.uint32)),
            "layers": backend.empty((2, plan.width, 4 * machines + blocks), np.uint32),
            "links": backend.empty((plan.free_jobs, plan.width), np.uint32),
            "totals": backend.empty((2, machines), np.uint32),
            "slot_jobs": backend.empty((2, plan.free_jobs), np.int32),
            "job_slots": backend.empty(len(order), np.int32),
            "slots_in_use": backend.empty(blocks, np.uint32),
            "slot_times": backend.empty(self.slots * machines, np.uint32),
            "slot_floats": backend.empty(self.slots * machines, np.float32),
            "depth_weights": backend.upload(plan.depth_weights),
            "machine_weights": backend.upload(plan.machine_weights),
        }
        fields = {"problem": backend.packed_problem} | vars(plan) | self._arrays
        parts = {part.lower(): pack_from(part, fields) for part in ("Nodes", "Slots", "Guide")}
        self.packed = pack_from("Beam", fields | parts)
        self.run("StartBeam", 1)

    def run(self, kernel: str, items: int, scratch: int = 0, work: int = 1, /, **rest: Any) -> None:
        packed = pack(kernel, {"beam": self.packed, **rest})
        self.backend.launch(kernel, packed, items, scratch, work)

    def alive_at(self, depth: int) -> bool:
        self._alive = bool(self.backend.download(self._arrays["status"])[depth % 2])
        return self._alive

    def result(self) -> BeamResult:
        if self._alive:
            self.run("TraceBeam", 1)
        status = self.backend.download(self._arrays["status"])
        makespan = min(int(status[_FOUND_MAKESPAN]), self.plan.incumbent)
        order = (
            self.backend.download(self._arrays["order"]) if makespan < self.plan.incumbent else None
        )
        return BeamResult(order, makespan, complete=not status[_DROPPED])
