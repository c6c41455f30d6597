"""A batch of beams on the GPU: see kernels/cuda/beam.h."""

from collections.abc import Callable

import numpy as np

from gpu_hgsa.backends.compiled.beam import PackedBeams
from gpu_hgsa.backends.compiled.sources import layout, pack, stated
from gpu_hgsa.backends.interface import LANES
from gpu_hgsa.backends.interface.beams import BeamResult, Beams

_NO_CHILD = 2**32 - 1
_FEWEST_WARPS, _MOST_WARPS = 4, 16  # in a block: see kernels/cuda/module.h
_OUTLOOKS_BYTES = 40 * 1024  # in a block that links: every GPU has that much shared memory
_WARP_OUTLOOKS_BYTES = 3 * 1024  # of one that expands: more would leave fewer warps at work


class CudaBeams(Beams):
    def __init__(self, batch: PackedBeams, prepared: Callable[..., Callable[[], None]]) -> None:
        self._batch, self._prepared, backend = batch, prepared, batch.backend
        progress = np.zeros(batch.count, layout("Progress"))
        progress["least"] = _NO_CHILD
        most_blocks = batch.count + backend.narrowest_layer
        self._tallies = {
            "progress": backend.upload(progress.view(np.uint8)),
            "totals": backend.upload(np.zeros((batch.count, stated("kGrades")), np.uint32)),
            "subtotals": backend.empty((most_blocks, stated("kGrades")), np.uint32),
        }
        self._prepare(np.arange(batch.count))

    def grow(self, depths: range) -> bool:
        for launch in self._launches * len(depths):
            launch()
        living = self._batch.living()
        if 0 < len(living) < len(self._tallies["living"]):
            self._prepare(living)
        return bool(len(living))

    def results(self) -> list[BeamResult]:
        return self._batch.results()

    def _prepare(self, living: np.ndarray) -> None:
        """Shares the GPU among the `living` beams."""
        batch, count, backend = self._batch, len(living), self._batch.backend
        width, outlook, own_warps = (
            batch.width,
            batch.scratch_bytes,
            backend.narrowest_layer // count,
        )
        warps = min(max(own_warps, _FEWEST_WARPS), _MOST_WARPS, _OUTLOOKS_BYTES // outlook)
        portions = max(min(width, own_warps) // warps, 1)
        together = max(min(width // (2 * own_warps + 1), _WARP_OUTLOOKS_BYTES // outlook), 1)
        expanders = -(-width // together)
        self._tallies["living"] = backend.upload(living.astype(np.int32))
        layers = pack("Layers", self._tallies | {"portions": portions, "expanders": expanders})

        def launch(name: str, items: int, shape: tuple[int, int, int]) -> Callable[[], None]:
            packed = pack(name.removesuffix("_shared"), {"beams": batch.packed, "layers": layers})
            return self._prepared(name, packed, range(items), shape, together * outlook)

        (expand, count_grades, link), blocks = batch.layer_kernels, count * portions
        expanding = -(-count * expanders // _FEWEST_WARPS), _FEWEST_WARPS
        self._launches = [
            launch(
                f"{expand}_shared",
                count * expanders,
                (*expanding, _FEWEST_WARPS * together * outlook),
            ),
            launch(count_grades, blocks, (blocks, warps, 4 * (stated("kGrades") + LANES))),
            launch(link, blocks, (blocks, warps, stated("kBoardBytes") + warps * outlook)),
        ]
