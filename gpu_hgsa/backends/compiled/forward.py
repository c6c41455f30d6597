"""A batch of forward beams, laid out for the kernels in kernels/shared/forward/."""

from collections.abc import Sequence

import numpy as np

from gpu_hgsa.backends.compiled.backend import CompiledBackend
from gpu_hgsa.backends.compiled.beam import PackedBeams, PackedTwoWayBeams
from gpu_hgsa.backends.compiled.sources import layout, pack_from, stated
from gpu_hgsa.backends.interface import LANES, round_up
from gpu_hgsa.backends.interface.beams import BeamResult, BeamTask, ForwardGuides, Guides, rescored


def pack_beams(
    backend: CompiledBackend, tasks: Sequence[BeamTask], guides: Guides | ForwardGuides, width: int
) -> PackedBeams:
    if isinstance(guides, ForwardGuides):
        return PackedForwardBeams(backend, tasks, guides, width)
    return PackedTwoWayBeams(backend, tasks, guides, width)


class PackedForwardBeams(PackedBeams):
    kernels = ("StartForward", "GrowForward", "ScoreForward", "TraceForward")
    layer_kernels = ("ExpandForward", "CountForward", "LinkForward")

    def __init__(
        self,
        backend: CompiledBackend,
        tasks: Sequence[BeamTask],
        guide_weights: ForwardGuides,
        width: int,
    ) -> None:
        super().__init__(backend, tasks, guide_weights.depths, width)
        problem, count, depths, slots = (
            backend.problem,
            len(tasks),
            guide_weights.depths,
            self.slots,
        )
        self.scratch_bytes = 4 * round_up(
            stated("forward_scratch_words", problem.stages, slots), LANES
        )
        node_words = round_up(stated("forward_node_words", problem.stages, slots), 4)
        padding = np.zeros((count, depths, slots - depths), np.float32)
        parts = (
            guide_weights.depth_weights,
            guide_weights.machine_weights,
            guide_weights.job_prices,
            padding,
        )
        self._arrays |= {
            "guide_weights": backend.upload(np.concatenate(parts, axis=2)),
            "rests": backend.upload(guide_weights.rests),
            "delays": backend.upload(guide_weights.delays),
        }
        setups = count * (slots + 1) * slots * problem.machines if problem.setups else 0
        self._arrays |= backend.workspace(
            jobs=(count * slots, np.int32),
            tables=(count * slots * (problem.machines + 3), np.float32),
            setups=(setups, np.float32),
            layers=(count * 2 * width * node_words, np.uint32),
            links=(count * depths * width, np.uint32),
            duplicates=(count * 2 * width, np.uint64),
            offspring=(count * width * layout("Offspring").itemsize, np.uint8),
            guides=(count * width * slots, np.uint16),
        )
        fields = self._arrays | {
            "problem": backend.packed_problem,
            "constraints": backend.general.constraints,
            "setups": self._arrays["setups"] if setups else None,
            "most": slots,
            "node_words": node_words,
            "depths": depths,
            "width": width,
            "reach": guide_weights.reach,
            "lookahead": guide_weights.lookahead,
        }
        self.packed = pack_from("ForwardBeams", fields | {"window": pack_from("Window", fields)})
        self._start()

    def results(self) -> list[BeamResult]:
        self._finish()
        orders = self.backend.download(self._arrays["orders"])
        costs = self.backend.host.costs(orders)
        return rescored(self._tasks, orders, costs, self.states()["expanded"])
