"""A batch of forward beams, laid out for the kernels in kernels/shared/forward/."""

from collections.abc import Sequence

import numpy as np

from gpu_hgsa.backends.beams import BeamResult, BeamTask, Forecasts, Guides, rescored
from gpu_hgsa.backends.compiled.backend import CompiledBackend
from gpu_hgsa.backends.compiled.beam import PackedBeams, PackedTwoWayBeams
from gpu_hgsa.backends.compiled.sources import layout, pack_from
from gpu_hgsa.backends.interface import LANES, round_up


def pack_beams(
    backend: CompiledBackend, tasks: Sequence[BeamTask], guides: Guides | Forecasts, width: int
) -> PackedBeams:
    if isinstance(guides, Forecasts):
        return PackedForwardBeams(backend, tasks, guides, width)
    return PackedTwoWayBeams(backend, tasks, guides, width)


class PackedForwardBeams(PackedBeams):
    kernels = ("StartForward", "GrowForward", "ScoreForward", "TraceForward")
    layer_kernels = ("ExpandForward", "CountForward", "LinkForward")

    def __init__(
        self, backend: CompiledBackend, tasks: Sequence[BeamTask], forecasts: Forecasts, width: int
    ) -> None:
        super().__init__(backend, tasks, forecasts.depths, width)
        problem, count, depths, slots = backend.problem, len(tasks), forecasts.depths, self.slots
        self.scratch_bytes = 4 * round_up(slots + 2 * problem.machines, LANES)
        node_words = round_up(4 + 2 * problem.machines + slots // LANES, 4)
        padding = np.zeros((count, depths, slots - depths), np.float32)
        parts = forecasts.depth_weights, forecasts.machine_weights, forecasts.job_prices, padding
        self._arrays |= {
            "forecasts": backend.upload(np.concatenate(parts, axis=2)),
            "rests": backend.upload(forecasts.rests),
            "delays": backend.upload(forecasts.delays),
        }
        setups = count * (slots + 1) * slots * problem.machines if problem.setups else 0
        self._arrays |= backend.workspace(
            jobs=(count * slots, np.int32),
            tables=(count * slots * (problem.machines + 3), np.float32),
            setups=(setups, np.float32),
            layers=(count * 2 * width * node_words, np.uint32),
            links=(count * depths * width, np.uint32),
            twins=(count * 2 * width, np.uint64),
            broods=(count * width * layout("Brood").itemsize, np.uint8),
            guides=(count * width * slots, np.uint16),
        )
        fields = self._arrays | {
            "problem": backend.packed_problem,
            "terms": backend.general.terms,
            "setups": self._arrays["setups"] if setups else None,
            "most": slots,
            "node_words": node_words,
            "depths": depths,
            "width": width,
            "reach": forecasts.reach,
            "horizon": forecasts.horizon,
        }
        self.packed = pack_from("ForwardBeams", fields | {"window": pack_from("Window", fields)})
        self._start()

    def results(self) -> list[BeamResult]:
        self._finish()
        orders = self._arrays["orders"]
        costs = self.backend.download(self.backend.costs(orders))
        return rescored(
            self._tasks, self.backend.download(orders), costs, self._states()["expanded"]
        )
