"""Passes orders between a search and its partner on the GPU. The loop sees only a Watcher."""

from collections.abc import Callable

from gpu_hgsa.backends.cuda.thread import GpuThread
from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.runtime.watchers import Ending, Snapshot, Watcher
from gpu_hgsa.search.immigrants import Immigrants
from gpu_hgsa.search.partner import Partner
from gpu_hgsa.search.tuning import Tuning


class Partnership(Watcher):
    def __init__(self, gpu: GpuThread, cpu: Backend, immigrants: Immigrants) -> None:
        self.gpu, self._cpu, self._immigrants = gpu, cpu, immigrants
        self._incumbent, self._has_begun = immigrants.incumbent, False

    def begin(self, partner: Partner, tuning_for: Callable[[Backend], Tuning], key: int) -> None:
        self._partner, self._has_begun, is_over = partner, True, self.gpu.closing.is_set
        self.gpu.submit(lambda backend: partner.run(backend, tuning_for(backend), key, is_over))

    def part(self, ending: Ending) -> None:
        if self._has_begun:
            self.on_launch()  # for its last finds
        ending.used_gpu = self.gpu.took_part
        if self.gpu.fault:
            what = (
                "The CPU went on without the GPU" if self.gpu.backend else "The GPU is not in use"
            )
            ending.warnings.append(f"{what}. {self.gpu.fault}")
        self.gpu.close()

    def on_launch(self) -> None:
        while not self._partner.finds.empty():
            # The CPU checks and scores them, so that not even a silent fault can spoil the search.
            orders = self._partner.finds.get()
            if not all(map(self._cpu.problem.is_member, orders)):
                self.gpu.fault = "It gave a wrong answer. Run `gpu-hgsa doctor`."
                self.gpu.closing.set()
                continue
            for order, cost in zip(orders, self._cpu.costs(orders).tolist(), strict=True):
                self._immigrants.add(order, cost)
        self.gpu.took_part |= self._partner.has_worked
        self._partner.best = self._incumbent.order, self._incumbent.cost

    def on_generation(self, snapshot: Snapshot) -> None:
        self._partner.members = snapshot.population.orders
