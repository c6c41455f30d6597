"""A batch of beams on the GPU: see kernels/cuda/beam.h."""

from collections.abc import Callable

import numpy as np

from gpu_hgsa.backends.compiled.beam import PackedBeams
from gpu_hgsa.backends.compiled.sources import layout, pack, stated
from gpu_hgsa.backends.interface import LANES
from gpu_hgsa.backends.interface.beams import BeamResult, Beams

_NO_CHILD = 2**32 - 1
_EXPANDING_WARPS, _CHOOSING_WARPS = 4, 16  # the most in a block: see kernels/cuda/module.h
_OUTLOOKS_BYTES = 40 * 1024  # in a block: every GPU has that much shared memory


class CudaBeams(Beams):
    def __init__(self, batch: PackedBeams, prepared: Callable[..., Callable[[], None]]) -> None:
        self._batch, backend, grades = batch, batch.backend, stated("kGrades")
        count, width, outlook = batch.count, batch.width, batch.scratch_bytes
        warps = min(_CHOOSING_WARPS, _OUTLOOKS_BYTES // outlook, max(width, 2))
        portions = min(-(-width // warps), -(-backend.narrowest_layer // (warps * count)))
        progress = np.zeros(count, layout("Progress"))
        progress["least"] = _NO_CHILD
        self._tallies = {
            "progress": backend.upload(progress.view(np.uint8)),
            "totals": backend.upload(np.zeros((count, grades), np.uint32)),
            "subtotals": backend.empty((count, portions, grades), np.uint32),
        }
        layers = pack("Layers", self._tallies | {"portions": portions})
        nodes, blocks = count * width, count * portions
        expanding = -(-nodes // _EXPANDING_WARPS), _EXPANDING_WARPS, _EXPANDING_WARPS * outlook
        expand, count_grades, link = batch.layer_kernels
        launches = {
            f"{expand}_shared": (nodes, expanding),
            count_grades: (blocks, (blocks, warps, 4 * (grades + LANES))),
            link: (blocks, (blocks, warps, stated("kBoardBytes") + warps * outlook)),
        }
        self._launches = [
            prepared(
                name,
                pack(name.removesuffix("_shared"), {"beams": batch.packed, "layers": layers}),
                range(items),
                shape,
                outlook,
            )
            for name, (items, shape) in launches.items()
        ]

    def grow(self, depths: range) -> bool:
        for launch in self._launches * len(depths):
            launch()
        return self._batch.any_alive()

    def results(self) -> list[BeamResult]:
        return self._batch.results()
