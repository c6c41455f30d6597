"""A shop as the user gave it: times, names, job data, setups and stages."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model import checks
from gpu_hgsa.model.calendar import Calendar
from gpu_hgsa.model.named_routes import named_routes
from gpu_hgsa.model.plant import NO_PLANT, Plant
from gpu_hgsa.model.routes import Routes
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.ticks import exact_difference
from gpu_hgsa.model.wording import counted, errors_in_python, listing

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    Numbers = ArrayLike | Sequence[float | None] | Sequence[Sequence[float | None]]


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Processing times with their names. Missing names become "1" to "n".

    Arrays are read-only: int64 if all their values are whole, else float64. With `parallel`, a
    column of `times` is a stage, and `machines` and `machine_names` tell of stages.
    """

    times: np.ndarray  # (jobs, machines)
    job_names: tuple[str, ...] = ()
    machine_names: tuple[str, ...] = ()
    _: KW_ONLY
    name: str = ""
    unit: str = ""  # "seconds" if read from durations like 1:30:00, or as --time-unit says
    ignored: tuple[str, ...] = ()  # what a reader left out
    warnings: tuple[str, ...] = ()  # what the user should check

    due: np.ndarray | None = None  # (jobs,): infinite for none, and negative if already past
    release: np.ndarray | None = None  # (jobs,): the earliest start
    weights: np.ndarray | None = None  # (jobs,)
    setups: np.ndarray | None = None  # (from, to), or such a table for each stage or machine
    families: np.ndarray | None = None  # (jobs,): each job's row of `setups`, if not its own

    parallel: tuple[int, ...] | None = None  # the machines in each stage
    skips: np.ndarray | None = None  # (jobs, stages): True where a job never visits, in no time
    parallel_names: tuple[str, ...] = ()  # of all single machines, stage by stage
    # (jobs, single machines), where they differ: infinite if a job can't use one. `times` then
    # holds the least in each stage.
    parallel_times: np.ndarray | None = None

    # Where routes differ. `times` then holds each job's least work in each stage.
    routes: Routes | None = None

    # Only `read` sets these.
    calendar: Calendar | None = None
    due_dates: tuple[datetime | None, ...] = ()  # as written, since a break has no working time
    plant: Plant = NO_PLANT

    if TYPE_CHECKING:  # it takes more kinds of value than it keeps

        def __init__(
            self,
            times: Numbers,
            job_names: Iterable[object] = (),
            machine_names: Iterable[object] = (),
            *,
            name: str = "",
            unit: str = "",
            ignored: Iterable[str] = (),
            warnings: Iterable[str] = (),
            due: Numbers | None = None,
            release: Numbers | None = None,
            weights: Numbers | None = None,
            setups: Numbers | None = None,
            families: Numbers | None = None,
            parallel: Iterable[int] | Mapping[str, int] | None = None,
            skips: Numbers | None = None,
            parallel_names: Iterable[object] = (),
            parallel_times: Numbers | None = None,
            routes: Routes | None = None,
            calendar: Calendar | None = None,
            due_dates: tuple[datetime | None, ...] = (),
            plant: Plant = NO_PLANT,
        ) -> None: ...

    @classmethod
    @errors_in_python()
    def from_operations(cls, operations: Any, **job_data: Any) -> "Instance":
        """Any routes, from rows of (job, step, machine, time) or of (job, machine, time).

        Rows with the same job and step are a choice of machines. Without steps, a job's rows are
        its route. Jobs and machines count in the order in which they first appear.
        """
        return replace(routed_instance(*named_routes(operations)), **job_data)

    @errors_in_python()
    def __post_init__(self) -> None:
        if not isinstance(self.routes, Routes | None):
            raise InputError("Give routes with Instance.from_operations.")
        if self.routes and not (self.skips is None and self.parallel_times is None):
            raise InputError(
                "A list of operations says it all. Leave out skips and parallel_times."
            )
        self._set("times", checks.checked_times(self.times, has_routes=bool(self.routes)))
        for noun, count in ("job", self.jobs), ("machine", self.machines):
            name, numbers = f"{noun}_names", [str(number + 1) for number in range(count)]
            self._set(name, checks.checked_names(name, getattr(self, name), numbers, noun))
        for name in "name", "unit":
            self._set(name, checks.checked_text(name, getattr(self, name)))
        for name in "ignored", "warnings":
            self._set(name, checks.checked_texts(name, getattr(self, name)))
        for name in "due", "release", "weights", "families", "setups":
            self._set(name, checks.by_name(getattr(self, name), self.job_names))
        self._check_job_data()
        self._check_stages()
        self._check_setups()

    def __repr__(self) -> str:
        return (
            f"Instance{' ' * bool(self.name)}{self.name}: {size_of(self)}\n"
            f"  jobs: {listing(self.job_names, 10)}\n  machines: {listing(self.machine_names, 10)}"
        )

    @property
    def jobs(self) -> int:
        return self.times.shape[0]

    @property
    def machines(self) -> int:
        return self.times.shape[1]

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _check_job_data(self) -> None:
        spans = {
            "due": (-checks.MAX_TIME, np.inf),
            "release": (0, checks.MAX_TIME),
            "weights": (0, checks.MAX_WEIGHT),
        }
        for name, (least, most) in spans.items():
            if (given := getattr(self, name)) is not None:
                shape = (self.jobs,)
                self._set(name, checks.checked_numbers(name, given, shape, least=least, most=most))

    def _check_stages(self) -> None:
        if self.parallel is not None:
            counts = checks.checked_parallel(self.parallel, self.machine_names)
            self._set("parallel", counts if max(counts) > 1 else None)
        if self.routes and len(stage_of_machines(self)) != self.routes.machine_count:
            raise InputError("parallel doesn't suit these routes. List each machine in their rows.")
        if given := checks.checked_texts("parallel_names", self.parallel_names):
            usual = [""] * len(stage_of_machines(self))
            given = checks.checked_names("parallel_names", given, usual, "machine")
        self._set("parallel_names", given)
        if self.parallel_times is not None:
            self._check_parallel_times()
        if self.skips is not None:
            skips = checks.checked_flags("skips", self.skips, self.times.shape)
            if (idle := skips.all(axis=1)).any():
                name = self.job_names[idle.argmax()]
                raise InputError(f"Job {name!r} skips every stage. Give it a time, or remove it.")
            if (timed := np.argwhere(skips & (self.times > 0))).size:
                raise InputError(f"skips{timed[0].tolist()} is True. Make that time 0, too.")
            self._set("skips", skips if skips.any() else None)

    def _check_parallel_times(self) -> None:
        stages = stage_of_machines(self)
        shape, firsts = (self.jobs, len(stages)), np.searchsorted(stages, range(self.machines))
        own = checks.checked_numbers("parallel_times", self.parallel_times, shape, most=np.inf)
        least = np.minimum.reduceat(own, firsts, axis=1)
        if not np.array_equal(np.where(np.isinf(least), 0, least), self.times):
            raise InputError("times must hold the least of parallel_times in each stage, or 0.")
        self._set("skips", np.isinf(least))
        self._set("parallel_times", None if np.array_equal(own, least[:, stages]) else own)

    def _check_setups(self) -> None:
        if self.setups is None:
            if self.families is not None:
                raise InputError("families needs setups. Give a table between the families.")
            return
        size = self.jobs
        if self.families is not None:
            families = checks.checked_families(self.families, self.jobs)
            self._set("families", families)
            size = max(int(families.max()) + 1, _last_length(self.setups))
        counts = (), (self.machines,), (len(stage_of_machines(self)),)
        shapes = [(*tables, size, size) for tables in counts]
        setups = checks.checked_numbers("setups", self.setups, *shapes)
        checks.check_setups_size(setups.size // size**2, size)
        self._set("setups", setups)


def routed_instance(routes: Routes, jobs: Sequence[str], machines: Sequence[str]) -> Instance:
    checks.check_routes_size(len(routes.firsts) - 1, routes.machine_count, len(routes))
    routes = replace(
        routes, times=checks.checked_numbers("times", routes.times, routes.times.shape)
    )
    return Instance(_work(routes, np.arange(routes.machine_count)), jobs, machines, routes=routes)


def with_routes(instance: Instance, routes: Routes, **more: Any) -> Instance:
    routes = replace(
        routes, times=checks.checked_numbers("times", routes.times, routes.times.shape)
    )
    stage_of = np.repeat(np.arange(instance.machines), more.get("parallel", instance.parallel) or 1)
    return replace(instance, times=_work(routes, stage_of), routes=routes, **more)


def _work(routes: Routes, stage_of: np.ndarray) -> np.ndarray:
    quickest = np.lexsort((routes.times, routes.operation_of))[routes.first_options[:-1]]
    work = np.zeros((len(routes.firsts) - 1, stage_of[-1] + 1), routes.times.dtype)
    np.add.at(work, (routes.job_of, stage_of[routes.machines[quickest]]), routes.least)
    work.flags.writeable = False  # so that it needs no copy
    return work


def routes_of(instance: Instance) -> Routes:
    if instance.routes:
        return instance.routes
    jobs, machines = np.nonzero(np.isfinite(own := own_times(instance)))
    stages = stage_of_machines(instance)[machines]
    return Routes.of_options(jobs, stages, machines, own[jobs, machines], own.shape[1])


def as_routed(instance: Instance, *, ties_steps: bool = True) -> Instance:
    """The same shop, for what takes only lists. A flow shop then `ties_steps` to keep one order."""
    plant = instance.plant
    if ties_steps and not can_overtake(instance):
        plant = replace(plant, keeps_one_order=True)
    return replace(
        instance,
        routes=routes_of(instance),
        skips=None,
        parallel_times=None,
        parallel_names=single_machine_names(instance),
        plant=plant,
    )


def step_numbers_of(instance: Instance) -> np.ndarray | None:
    """Each operation's, if its routes or a plant's tables have steps."""
    if instance.routes:
        return instance.routes.step_numbers
    steps = instance.plant.option_columns.get("step")
    return None if steps is None else steps[routes_of(instance).first_options[:-1]]


def can_overtake(instance: Instance) -> bool:
    """Whether jobs can overtake each other, so that one order no longer says it all."""
    return instance.parallel is not None or instance.skips is not None or bool(instance.routes)


def has_plant_rules(instance: Instance) -> bool:
    return instance.plant.has_rules or bool(instance.routes and instance.routes.has_levels)


def shop_of(instance: Instance, asked: Shop) -> Shop:
    """The stricter of that and the plant's own."""
    return max(asked, instance.plant.shop, key=list(Shop).index)


def stage_of_machines(instance: Instance) -> np.ndarray:
    """Each single machine's stage. They are numbered stage by stage."""
    return np.repeat(np.arange(instance.machines), instance.parallel or 1)


def tables_of_machines(instance: Instance, tables: int) -> np.ndarray:
    """Which of so many tables of setups each single machine has."""
    stage_of = stage_of_machines(instance)
    by_count = {instance.machines: stage_of, len(stage_of): np.arange(len(stage_of))}
    return by_count.get(tables, 0 * stage_of)


def single_machine_names(instance: Instance) -> tuple[str, ...]:
    if instance.parallel_names or not instance.parallel:
        return instance.parallel_names or instance.machine_names
    stages = list(zip(instance.machine_names, instance.parallel, strict=True))
    names = [s if count == 1 else f"{s}-{k + 1}" for s, count in stages for k in range(count)]
    if len(set(names)) < len(names):  # a stage is named like another's machine
        names = [f"{stage}-{k + 1}" for stage, count in stages for k in range(count)]
    return tuple(names)


def with_times(instance: Instance, change: Callable[[np.ndarray], np.ndarray]) -> Instance:
    if routes := instance.routes:
        return with_routes(instance, replace(routes, times=change(routes.times)))
    own = instance.parallel_times
    if own is None:
        return replace(instance, times=change(instance.times))
    changed = change(np.nan_to_num(own, posinf=0))
    return with_own_times(instance, np.where(np.isinf(own), own, changed))


def with_added_times(instance: Instance, other: Instance) -> Instance:
    """Of two instances with the same jobs and machines."""
    if added := other.routes:
        return with_times(instance, lambda times: exact_difference(times, -added.times))
    if instance.parallel_times is None and other.parallel_times is None:
        return replace(instance, times=exact_difference(instance.times, -other.times))
    first, second = (np.nan_to_num(own_times(each), posinf=0) for each in (instance, other))
    total = exact_difference(first, -second)
    return with_own_times(instance, np.where(np.isinf(own_times(instance)), np.inf, total))


def own_times(instance: Instance) -> np.ndarray:
    """(jobs, single machines): infinite where a job can't use one."""
    if instance.parallel_times is not None:
        return instance.parallel_times
    times = (
        instance.times
        if instance.skips is None
        else np.where(instance.skips, np.inf, instance.times)
    )
    return times[:, stage_of_machines(instance)]


def with_own_times(instance: Instance, own: np.ndarray) -> Instance:
    """`own` has a column for each single machine, and is infinite where a job can't use it."""
    firsts = np.cumsum([0, *(instance.parallel or [1] * instance.machines)])[:-1]
    least = np.minimum.reduceat(own, firsts, axis=1)
    return replace(instance, times=np.nan_to_num(least, posinf=0), parallel_times=own)


def operation_count(instance: Instance) -> int:
    return len(instance.routes) if instance.routes else instance.times.size


def size_of(instance: Instance) -> str:
    noun = "stage" if instance.parallel else "machine"
    return f"{counted(instance.jobs, 'job')} × {counted(instance.machines, noun)}"


def _last_length(table: Any) -> int:
    try:
        return np.shape(table)[-1]
    except (TypeError, ValueError, IndexError):  # it is no table, which the next check will say
        return 0
