"""How much work a GPU takes at once, which is all that a search knows of it."""

from gpu_hgsa.backends.compiled.backend import CompiledBackend
from gpu_hgsa.backends.compiled.routes import near_graph_bytes
from gpu_hgsa.backends.cuda.gpu import Gpu
from gpu_hgsa.backends.interface import LANES

WARPS = 4  # in a block
BLOCKS = 4  # on a multiprocessor at once, as registers allow: see ENTRY in kernels/cuda/module.h
_BLOCK_OVERHEAD = 1024  # shared bytes
# A GPU that drives a display kills long kernels. These cells take at most 0.2 s, by estimate.
LAUNCH_WORK = 2 * 10**8  # for each multiprocessor
_WARP_WORK = 2 * 10**7  # for one warp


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
        """On one warp, any step may have to go through all the times."""
        return min(super().fewest_steps, 1 + _WARP_WORK // self.problem.times.size)

    def widest_layer(self, free_jobs: int) -> int:
        cells = (free_jobs + LANES) * self.problem.stages
        return min(super().widest_layer(free_jobs), LAUNCH_WORK * self.gpu.multiprocessors // cells)
