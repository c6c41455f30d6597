"""Passes orders between a search and its partner on the GPU. The loop sees only a Watcher."""

from gpu_hgsa.backends.cuda.thread import GpuThread
from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.runtime.watcher import Snapshot, Watcher
from gpu_hgsa.search.immigrants import Immigrants
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.partner import Partner


class Partnership(Watcher):
    def __init__(
        self,
        partner: Partner,
        gpu: GpuThread,
        cpu: Backend,
        incumbent: Incumbent,
        immigrants: Immigrants,
    ) -> None:
        self._partner, self._gpu, self._cpu = partner, gpu, cpu
        self._incumbent, self._immigrants = incumbent, immigrants

    def on_launch(self) -> None:
        while not self._partner.finds.empty():
            # The CPU checks and scores them, so that not even a silent fault can spoil the search.
            orders, wrong = self._cpu.checked_orders(self._partner.finds.get())
            if wrong.any():
                self._gpu.fault = "It gave a wrong answer. Run `gpu-hgsa doctor`."
                self._gpu.closing.set()
                continue
            for order, cost in zip(orders, self._cpu.costs(orders).tolist(), strict=True):
                self._immigrants.add(order, cost)
        self._gpu.took_part |= self._partner.has_worked
        self._partner.best = self._incumbent.order, self._incumbent.cost

    def on_generation(self, snapshot: Snapshot) -> None:
        self._partner.members = snapshot.population.orders
