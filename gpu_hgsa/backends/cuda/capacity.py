"""How much work a GPU takes at once, which is all that a search knows of it."""

from gpu_hgsa.backends.compiled.backend import CompiledBackend
from gpu_hgsa.backends.compiled.routes import near_graph_bytes
from gpu_hgsa.backends.cuda.gpu import Gpu
from gpu_hgsa.backends.interface import LANES
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop

WARPS = 4  # in a block
BLOCKS = 4  # on a multiprocessor at once, as registers allow: see ENTRY in kernels/cuda/module.h
_BLOCK_OVERHEAD = 1024  # shared bytes
# A GPU that drives a display kills a kernel after 2 s. These take about a tenth of that.
WARP_WORK = 2 * 10**5  # cells, for one warp in a launch of many items
_LAYER_WORK = 2 * 10**8  # cells of a beam, for each multiprocessor
LONGEST_STEP = 0.6  # seconds


def step_bound(problem: Problem) -> float:
    """The most seconds of one warp's work that can't be cut: as simulated, with no L1 cache."""
    if problem.by_operations:
        each = 2e-5 if problem.is_plant else 2e-6  # one lane times a plant's list, by estimate
        if problem.method("moves") == "tabu":  # a step is a burst of moves
            each = 1e-4 if near_graph_bytes(problem) else 7e-4
        return each * len(problem.routes.times)
    if problem.parallel:
        return 5e-6 * problem.jobs * problem.machines
    is_swift = problem.is_plain and problem.shop is not Shop.BLOCKING
    return (1e-7 if is_swift else 5e-7) * problem.times.size


class GpuCapacity(CompiledBackend):
    name = "cuda"
    gpu: Gpu

    def size_up(self, memory: int) -> None:
        multiprocessors, self.memory, self.slowness = self.gpu.multiprocessors, memory, 30
        chains = self.narrowest_layer = multiprocessors * BLOCKS * WARPS
        if near := near_graph_bytes(self.problem):
            fitting = max(self.gpu.shared_bytes // (near + _BLOCK_OVERHEAD), 1)
            chains, self.slowness = multiprocessors * min(fitting, 3 * WARPS), 10
        self.chains = max(1, min(chains, memory // self.chain_bytes))
        self.cores = -(-multiprocessors // 4)  # a first guess, which keeps beams wide

    @property
    def fewest_steps(self) -> int:
        return min(super().fewest_steps, 1 + int(LONGEST_STEP / 3 / step_bound(self.problem)))

    def widest_layer(self, free_jobs: int) -> int:
        cells = (free_jobs + LANES) * self.problem.stages
        return min(super().widest_layer(free_jobs), _LAYER_WORK * self.gpu.multiprocessors // cells)
