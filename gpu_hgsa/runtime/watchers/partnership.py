"""Passes orders and proofs between a search and its partner on the GPU. The loop sees a Watcher."""

from collections.abc import Callable

from gpu_hgsa.backends.cuda.thread import GpuThread
from gpu_hgsa.backends.interface import Backend, Task
from gpu_hgsa.runtime.watchers import Ending, Snapshot, Watcher
from gpu_hgsa.search.immigrants import Immigrants
from gpu_hgsa.search.partner import Partner
from gpu_hgsa.search.proofs.prover import Prover
from gpu_hgsa.search.tuning import Tuning

_WRONG = "It gave a wrong answer. Run `gpu-hgsa doctor`."


class Partnership(Watcher):
    def __init__(self, gpu: GpuThread, cpu: Backend, immigrants: Immigrants) -> None:
        self.gpu, self._cpu, self._immigrants = gpu, cpu, immigrants
        self._incumbent, self._has_begun = immigrants.incumbent, False

    def begin(
        self,
        partner: Partner,
        tuning_for: Callable[[Backend], Tuning],
        key: int,
        prover: Prover | None,
    ) -> None:
        self._partner, self._prover, self._has_begun, gpu = partner, prover, True, self.gpu
        gpu.submit(
            lambda backend: partner.run(
                backend, tuning_for(backend), key, gpu.ready, gpu.closing.is_set
            )
        )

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
        partner, incumbent, bound = self._partner, self._incumbent, self._partner.bound
        while not partner.finds.empty():
            # The CPU checks and scores them, so that not even a silent fault can spoil the search.
            orders = partner.finds.get()
            if not all(map(self._cpu.problem.is_member, orders)):
                self.gpu.fail(_WRONG)
                continue
            for order, cost in zip(orders, self._cpu.costs(orders).tolist(), strict=True):
                self._immigrants.add(order, cost)
        if bound > incumbent.least:
            self.gpu.fail(_WRONG)
        if not self.gpu.fault:
            incumbent.raise_bound(bound)
        self.gpu.took_part |= partner.has_worked
        partner.best = incumbent.order, incumbent.cost, incumbent.lower_bound

    def on_generation(self, snapshot: Snapshot) -> None:
        partner, prover = self._partner, self._prover
        partner.members = snapshot.population.orders
        if not prover or Task.PROOF not in self.gpu.ready:
            return
        if self.gpu.fault:
            prover.take_back()
        elif partner.proof is None:
            partner.proof = prover.lend()
        else:
            prover.lent = partner.proof["method"]
