"""What a plant's tables say beyond routes, changeovers and job data, in the user's own numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from gpu_hgsa.model.calendar import Calendar
from gpu_hgsa.model.energy.power import Power
from gpu_hgsa.model.progress import Report
from gpu_hgsa.model.shop import Shop

NO_FAMILY = -1


@dataclass(frozen=True, eq=False)
class OwnHours:
    """When each machine works. Every length then counts clock time, and is whole ticks."""

    calendars: tuple[Calendar, ...]  # (machines,)
    tick: Fraction  # a break makes rounding costly, so the search and the schedule share this
    horizon: int  # in ticks: a plan must end by then


@dataclass(frozen=True, eq=False)
class ShopState:
    """As earlier work has left it, for a replan."""

    free: np.ndarray  # (machines,): from when each may be set up
    places: np.ndarray  # in all buffers, from when each is free: infinite while a job is in it
    is_in_buffer: np.ndarray  # (jobs,): before its first step
    last_ends: np.ndarray | None = None  # (machines,): of its work so far, or -inf


@dataclass(frozen=True, eq=False)
class Stability:
    follows: np.ndarray  # (options,): see `OldSequences`
    price: float  # of a change, in the first objective's unit


@dataclass(frozen=True, eq=False)
class Plant:
    """Options and operations are those of the instance's routes. None is a rule that it lacks."""

    setups: np.ndarray | None = None  # (options,): on top of any changeover
    waits: np.ndarray | None = None  # (options,): from its end to the next step's start
    longest_waits: np.ndarray | None = None  # (options,): infinite for none
    families: np.ndarray | None = None  # (operations,): if they aren't the jobs'
    first_families: np.ndarray | None = None  # (machines,): or NO_FAMILY
    buffers: np.ndarray | None = None  # (stages,): infinite for no limit
    after: np.ndarray | None = None  # (pairs, 2): a job, and one that starts only once it has ended
    hours: OwnHours | None = None
    shop: Shop = Shop.ORDINARY  # if its buffers or longest waits come to no more than that
    keeps_one_order: bool = False  # on all machines, where a flow shop has been given routes
    power: Power | None = None
    state: ShopState | None = None
    stability: Stability | None = None
    progress: tuple[Report, ...] = ()
    family_names: tuple[str, ...] = ()

    # Texts that only the outputs show, by heading.
    job_columns: Mapping[str, np.ndarray] = field(default_factory=dict)  # (jobs,) each
    option_columns: Mapping[str, np.ndarray] = field(default_factory=dict)  # (options,) each
    # The same for a table of times, which only dispatch lists and charts show.
    job_notes: Mapping[str, np.ndarray] = field(default_factory=dict)

    @property
    def has_rules(self) -> bool:
        rules = (
            self.setups,
            self.families,
            self.first_families,
            self.buffers,
            self.after,
            self.state,
        )
        return self.counts_clock_time or any(rule is not None for rule in rules)

    @property
    def counts_clock_time(self) -> bool:
        return any(rule is not None for rule in (self.hours, self.waits, self.longest_waits))


NO_PLANT = Plant()
