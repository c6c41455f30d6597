"""A batch of beams on the GPU: see kernels/cuda/beam.h."""

from collections.abc import Sequence

import numpy as np

from gpu_hgsa.backends.beams import BeamTask, Guides
from gpu_hgsa.backends.compiled.backend import CompiledBackend
from gpu_hgsa.backends.compiled.beam import CompiledBeams
from gpu_hgsa.backends.compiled.sources import pack

_DIGITS, _PASSES = 256, 4


class CudaBeams(CompiledBeams):
    def __init__(
        self,
        backend: CompiledBackend,
        tasks: Sequence[BeamTask],
        guides: Guides,
        width: int,
        warps: int,
    ) -> None:
        super().__init__(backend, tasks, guides, width)
        self._portions = min(width, -(-warps // self.count))
        self._layers = {
            "beams": self.packed,
            "counts": backend.empty((self.count, _PASSES, _DIGITS), np.uint32),
            "tallies": backend.empty((self.count, self._portions, 2), np.uint32),
            "portions": self._portions,
        }

    def grow(self, depths: range) -> bool:
        for depth in depths:
            self._grow_layers(depth)
        return self.any_alive()

    def _grow_layers(self, depth: int) -> None:
        layers = pack("Layers", self._layers | {"depth": depth})

        def run(kernel: str, each: int, scratch: int = 0, work: int = 1, **rest: int) -> None:
            packed = pack(kernel, {"layers": layers, **rest})
            self.backend.launch(kernel, packed, self.count * each, scratch, work)

        work = 4 * self.slots * self.backend.problem.machines
        run("ExpandNodes", self.width, self.scratch_bytes, work)
        for digit in range(_PASSES):
            run("CountDigits", self._portions, 4 * _DIGITS, digit=digit)
        run("TallyChildren", self._portions)
        run("LinkChildren", self._portions)
        run("OpenLayers", 1, self.scratch_bytes, work)
