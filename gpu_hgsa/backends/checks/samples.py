"""Made-up problems and arguments on which every kernel can be run."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from gpu_hgsa.backends.interface import (
    AnySweep,
    Backend,
    GeneralSweep,
    HoldSweep,
    ListSweep,
    Sweep,
    TabuSweep,
    may_part_ties,
)
from gpu_hgsa.backends.interface.beams import FREE_PRICE, ForwardGuides, Guides
from gpu_hgsa.backends.randomness.noise import float_gumbel_noise, gumbel_noise
from gpu_hgsa.backends.randomness.rng import draw_below, odds
from gpu_hgsa.model.energy.draws import Draws
from gpu_hgsa.model.energy.meter import Meter
from gpu_hgsa.model.energy.tariff import Prices
from gpu_hgsa.model.objectives import EARLINESS, ENERGY, ENERGY_COST, REGULAR, TARDINESS
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.routes import Routes
from gpu_hgsa.model.rules.buffers import Buffers
from gpu_hgsa.model.rules.holds import Holds
from gpu_hgsa.model.rules.hours import Hours
from gpu_hgsa.model.rules.own_setups import OwnSetups
from gpu_hgsa.model.rules.parallel import ParallelMachines
from gpu_hgsa.model.rules.precedence import Precedence
from gpu_hgsa.model.rules.releases import Releases
from gpu_hgsa.model.rules.routing import Routing
from gpu_hgsa.model.rules.rule import UNLIMITED
from gpu_hgsa.model.rules.setups import Setups
from gpu_hgsa.model.rules.step_families import StepFamilies
from gpu_hgsa.model.rules.waits import LongestWaits, Waits
from gpu_hgsa.model.shop import Shop


def sample_problem(jobs: int, machines: int, shop: Shop = Shop.ORDINARY) -> Problem:
    """Times from 1 to 99, the same on every machine that runs this."""
    cells = np.arange(jobs * machines).reshape(jobs, machines)
    return Problem(1 + draw_below(jobs, cells, 99), shop)


def first_jobs(problem: Problem, count: int) -> Problem:
    """A small problem that takes the same kernels."""
    if problem.is_plain:
        return sample_problem(count, problem.machines, problem.shop)
    if problem.has_holds:
        return sample_powered_plant(count)
    return sample_plant(count) if problem.is_plant else problem.of_first(count)


def sample_order_book(jobs: int, machines: int, shop: Shop, parallel: int = 1) -> Problem:
    """Tardiness, with weights, releases, and either setups or several machines in each stage."""
    times, numbers = sample_problem(jobs, machines).times, np.arange(jobs)
    stage_of = np.arange(machines).repeat(parallel)
    tables = draw_below(1, np.arange(machines * 25).reshape(-1, 5, 5), 50)
    other = (
        ParallelMachines(stage_of, times[:, stage_of])
        if parallel > 1
        else Setups(tables, stage_of, numbers % 5)
    )
    return Problem(
        times,
        shop,
        (Releases(draw_below(2, numbers, 20 * jobs)), other),
        (TARDINESS,),
        due=draw_below(3, numbers, 70 * (jobs // parallel + machines)),
        weights=1 + draw_below(4, numbers, 5),
    )


def sample_job_shop(jobs: int, machines: int) -> Problem:
    """Routes at random, and a choice of two machines for every third operation."""
    operations = np.arange(jobs * machines).repeat(np.resize([1, 1, 2], jobs * machines))
    chosen = draw_below(5, operations, machines - 1) + (np.diff(operations, prepend=-1) == 0)
    times = 1 + draw_below(6, np.arange(len(operations)), 99)
    routes = Routes.of_options(operations // machines, operations, chosen, times, machines)
    return Problem(
        routes.by_job(routes.least)[:, None], rules=(Routing(routes),), by_operations=True
    )


def sample_plant(jobs: int) -> Problem:
    """Tardiness, in such a job shop with every rule of a plant."""
    shop, machines, numbers = sample_job_shop(jobs, 3), np.arange(3), np.arange(jobs)
    options, days = np.arange(len(shop.routes.times)), 200 * np.arange(10 * jobs)
    spells = [(days + late, days + 150) for late in (0, 30)]
    rules = (
        Setups(draw_below(1, np.arange(9).reshape(1, 3, 3), 20), 0 * machines, numbers % 3),
        StepFamilies(np.arange(shop.length) // 2 % 3, machines - 1, np.array(20)),
        *shop.rules,
        OwnSetups(draw_below(2, options, 9)),
        Waits(draw_below(3, options, 9)),
        LongestWaits(np.where(options % 3, UNLIMITED, 99)),
        Buffers(machines, np.array([1, UNLIMITED, UNLIMITED])),
        Precedence(np.column_stack([numbers[:-1:4], numbers[1::4]])),
        Hours.of_spells(machines % 2, spells, int(days[-1])),
    )
    due = draw_below(4, numbers, 100 * jobs)
    return replace(shop, rules=rules, objectives=(TARDINESS,), due=due, weights=1 + numbers % 3)


def sample_powered_plant(jobs: int) -> Problem:
    """That plant with a deadline, and with the energy's cost and earliness as later objectives."""
    plant, machines, spells = sample_plant(jobs), np.arange(3), np.arange(8 * jobs)
    deadline, prices = 600 * jobs, Prices(70 * spells, draw_below(7, spells, 9) - 2)
    meter = Meter(
        4 + machines, 3 + machines, 90 + machines, 30 - 6 * machines, machines * 0 - 1, [prices] * 3
    )
    powers, most = 5 + draw_below(8, np.arange(len(plant.routes.times)), 9), 40 * deadline
    return replace(
        plant,
        rules=(*plant.rules, Holds(np.array(deadline))),
        objectives=(TARDINESS, ENERGY_COST, EARLINESS),
        deadline=deadline,
        draws=Draws(meter, powers, Fraction(1), Fraction(1), True, most, 8 * most, 2 * most),
        wanted_ends=3 * plant.due,
    )


def sample_sweeps(backend: Backend, members: int) -> list[AnySweep]:
    """One of each kind that suits the problem."""
    problem = backend.problem
    if not problem.by_operations:
        return [(sample_sweep if problem.is_plain else sample_general_sweep)(backend)]
    if problem.method("moves") == "tabu":
        return [TabuSweep(x, 6, 1, 3, 6) for x in (problem.length, 1 + problem.length // 2)]
    general, half = sample_general_sweep(backend), odds(0.5)
    redraws = 2 * bool(problem.due.size)
    single = ListSweep(
        general.noise, general.weights, 0.01, False, half, half, half, 3, redraws, 1, 3, 4, 9
    )
    if problem.change_price:
        single = replace(single, change_weight=0.3, undo_rate=half)
    if problem.has_holds:
        return _hold_sweeps(backend, single, members)
    parting = [replace(single, parts_ties=True)] * may_part_ties(problem)
    return [replace(single, whole_jobs=True), single, *parting]


def _hold_sweeps(backend: Backend, single: ListSweep, members: int) -> list[AnySweep]:
    """One has caps, of which some bind."""
    problem, kinds = backend.problem, [*REGULAR, None, EARLINESS, ENERGY, ENERGY_COST]
    step = 1 / problem.draws.powers.max(initial=1) if problem.draws else 0
    own, leader = (
        backend.upload(np.array([x in chosen for x in kinds], np.float32) * scales)
        for chosen, scales in (
            ([*problem.objectives[1:], None], np.array([0.3] * 7 + [step, step / 9], np.float32)),
            ([problem.objective], np.float32(1)),
        )
    )
    sweep = HoldSweep(
        **vars(replace(single, weights=own, redraws=0)),
        leader_weights=leader,
        leader_weight=step / 3 if problem.objective.is_metered else 0.1,
        deadline_weight=0.7,
        hold_rate=odds(0.5),
        option_rate=odds(0.3),
        least_shift=3,
        shift_levels=6,
    )
    caps = problem.greatest_values[0] >> np.arange(members, dtype=np.int64)
    parting = [replace(sweep, parts_ties=True)] * may_part_ties(problem)
    return [replace(sweep, whole_jobs=True), replace(sweep, caps=backend.upload(caps)), *parting]


def sample_general_sweep(backend: Backend) -> GeneralSweep:
    noise = backend.upload(float_gumbel_noise(0.3 * backend.problem.scales.noise))
    problem = backend.problem
    weights = [(0.1 if x.is_sum else 0.7) * (x in problem.ranking.objectives) for x in REGULAR]
    weights.append(0.2 * problem.can_overtake)
    return GeneralSweep(
        noise, backend.upload(np.array(weights, np.float32)), 96, 3, odds(0.5), 3, 2, 8
    )


def sample_forward_guides(problem: Problem, depths: int, count: int) -> ForwardGuides:
    def near_one(key: int, *shape: int) -> np.ndarray:
        draws = draw_below(key, np.arange(count * np.prod(shape)), 999).reshape(count, *shape)
        return (0.5 + draws / 999).astype(np.float32)

    unit, machines = problem.scales.noise, problem.machines
    usual = np.array([machines, 0.1 / unit, problem.scales.mean_time, 0.5, 20 / unit], np.float32)
    return ForwardGuides(
        near_one(1, depths, 5) * usual,
        near_one(2, depths, machines),
        near_one(3, depths, depths) * np.float32(unit),
        np.tile(problem.loads.astype(np.int32), (count, 1)),
        np.full(count, 3, np.float32),
        reach=5,
        lookahead=1 + problem.jobs // 8,
    )


def sample_sweep(backend: Backend) -> Sweep:
    noise, up, down = gumbel_noise(0.15 * backend.problem.scales.spread)
    run_levels, half = 3 if backend.problem.jobs > 4 else 1, odds(0.5)
    exchange_rate = 0 if backend.problem.shop is Shop.NO_WAIT else half
    rates = exchange_rate, half, half * (backend.problem.shop is Shop.BLOCKING)
    return Sweep(backend.upload(noise), up, down, 7, 96, odds(0.3), 2, 8, run_levels, *rates)


def sample_guides(problem: Problem, makespan: int, count: int, depths: int | None = None) -> Guides:
    """Each has every term, at about the usual weight, and no two are alike."""
    spread, jobs = problem.scales.spread, problem.jobs
    first = [0.75, 0.25, 0.8 * makespan, -spread, 5 * spread, 0.1, 0.03 / spread, spread / 4000]
    by_depth = np.linspace(
        first, np.multiply(first, [1, 1, 1.2, 0, 0.5, 0.1, 0.1, 0.1]), depths or jobs
    )
    by_machine = 0.5 + draw_below(1, np.arange(count * 7 * problem.machines), 64) / 64
    by_machine = by_machine.reshape(count, 7, -1)
    by_machine[:, 4:6] *= 5 * spread
    by_machine[:, 4, 0] = by_machine[:, 5, -1] = 0
    prices = FREE_PRICE - 2000 + draw_below(2, np.arange(count * 2 * jobs), 4000)
    return Guides(
        np.tile(by_depth.astype(np.float32), (count, 1, 1)),
        by_machine.astype(np.float32),
        prices.astype(np.uint16).reshape(count, 2, jobs),
    )
