"""The power columns and the Tariff, as the user gave them."""

from dataclasses import dataclass

import numpy as np

from gpu_hgsa.model.energy.tariff import Tariff


@dataclass(frozen=True, eq=False)
class Power:
    working: np.ndarray  # (machines,) kW, like the next two
    setup: np.ndarray
    idle: np.ndarray
    restart: np.ndarray  # (machines,) kWh: infinite for one that stays on
    own: np.ndarray | None = None  # (options,) kW: NaN where it is the machine's
    tariff: Tariff | None = None

    @property
    def is_known(self) -> bool:
        """A tariff may have come alone."""
        own = () if self.own is None else self.own[self.own > 0]
        return bool(len(own) or np.any([self.working, self.setup, self.idle]))

    def at_work(self, machines: np.ndarray, options: np.ndarray | None = None) -> np.ndarray:
        """In kW. The `options` are those on these machines, and by default all."""
        if self.own is None:
            return self.working[machines]
        own = self.own if options is None else self.own[options]
        return np.where(np.isnan(own), self.working[machines], own)

    def of_only(self, machines: np.ndarray | slice, options: np.ndarray) -> "Power":
        working, setup, idle, restart = (
            x[machines] for x in (self.working, self.setup, self.idle, self.restart)
        )
        own = None if self.own is None else self.own[options]
        return Power(working, setup, idle, restart, own, self.tariff)
