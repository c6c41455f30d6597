"""A batch of beams on the GPU: see kernels/cuda/beam.h."""

from typing import TYPE_CHECKING

import numpy as np

from gpu_hgsa.backends.beams import BeamResult, Beams
from gpu_hgsa.backends.compiled.beam import PackedBeams
from gpu_hgsa.backends.compiled.sources import layout, pack
from gpu_hgsa.backends.interface import LANES

if TYPE_CHECKING:
    from gpu_hgsa.backends.cuda.backend import CudaBackend

_GRADES, _BOARD_BYTES, _NO_CHILD = 1024, 512, 2**32 - 1
_GRADES_BYTES = 4 * (_GRADES + LANES)
_EXPANDING_WARPS, _CHOOSING_WARPS = 4, 16  # the most in a block: see kernels/cuda/module.h
_OUTLOOKS_BYTES = 40 * 1024  # in a block: every GPU has that much shared memory


class CudaBeams(Beams):
    def __init__(self, backend: "CudaBackend", batch: PackedBeams) -> None:
        self._batch = batch
        count, width, outlook = batch.count, batch.width, batch.scratch_bytes
        warps = min(_CHOOSING_WARPS, _OUTLOOKS_BYTES // outlook, max(width, 2))
        portions = min(-(-width // warps), -(-backend.narrowest_layer // (warps * count)))
        progress = np.zeros(count, layout("Progress"))
        progress["least"] = _NO_CHILD
        self._tallies = {
            "progress": backend.upload(progress.view(np.uint8)),
            "totals": backend.upload(np.zeros((count, _GRADES), np.uint32)),
            "subtotals": backend.empty((count, portions, _GRADES), np.uint32),
        }
        layers = pack("Layers", self._tallies | {"portions": portions})
        nodes, blocks = count * width, count * portions
        expanding = -(-nodes // _EXPANDING_WARPS), _EXPANDING_WARPS, _EXPANDING_WARPS * outlook
        expand, count_grades, link = batch.layer_kernels
        launches = {
            f"{expand}_shared": (nodes, expanding),
            count_grades: (blocks, (blocks, warps, _GRADES_BYTES)),
            link: (blocks, (blocks, warps, _BOARD_BYTES + warps * outlook)),
        }
        self._launches = [
            backend.prepared(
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
