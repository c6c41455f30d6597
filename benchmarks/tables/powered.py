"""Made-up plants with powers and prices: tiny ones that take minutes, and sheet metal shops."""

from collections.abc import Collection
from random import Random

from benchmarks.tables.generators import sheet_metal_shop
from benchmarks.tables.made_up import RULES, Machine, MadeUpPlant, Order, Step

DAY_AND_NIGHT = [(0, 24, 18), (6, 22, 26), (11, 14, 14), (17, 20, 45)]  # cents, with a cheap noon
RIVALS_STEPS = {"energy": 60, "energy-cost": 6000, "earliness": 1}  # in one of ours
# Each stage's working, setup and idle kW, and its restart kWh.
_POWERS = {
    "laser": (60, 20, 16, 12),
    "bend": (16, 6, 4, 1),
    "weld": (12, 2, 2, None),
    "blast": (44, 8, 8, 4),
    "paint": (90, 56, 48, 100),
    "assemble": (2, 2, 2, None),
    "test": (24, 8, 6, None),
    "pack": (4, 2, 2, None),
}


def with_powers(plant: MadeUpPlant, seed: int, *, has_levels: bool = True) -> MadeUpPlant:
    """Of a sheet metal shop. Half of the products may be cut or blasted slower, on less power."""
    draw = Random(seed)
    for machine in plant.machines:
        working, machine.setup_kw, machine.idle_kw, machine.restart_kwh = _POWERS[machine.stage]
        machine.working_kw = 2 * round(working * machine.speed * draw.uniform(0.45, 0.55))
    for step in (x for route in plant.products.values() for x in route):
        if has_levels and step.stage in ("laser", "blast") and draw.random() < 0.5:
            step.slow = 1.25 * step.run // 0.25 / 4, round(_POWERS[step.stage][0] * 0.32) * 2 + 1
    plant.daily_prices = [*DAY_AND_NIGHT]
    return plant


def powered_shop(seed: int, orders: int, rules: Collection[str] = RULES) -> MadeUpPlant:
    return with_powers(sheet_metal_shop(seed, orders, rules), seed)


def tiny_powered(seed: int, most_steps: int = 9) -> MadeUpPlant:
    """Each rule is in some of them, as are speed levels, restarts and negative prices."""
    draw = Random(seed)
    rules = [x for x in (*RULES, "levels") if draw.random() < 0.35]
    stages = [f"S{number}" for number in range(draw.randint(2, 3))]
    machines = [
        _machine(draw, f"{stage}{letter}", stage, rules)
        for stage in stages
        for letter in "ab"[: draw.choice([1, 2]) if "choices" in rules else 1]
    ]
    products, orders = {}, list[Order]()
    for number in range(draw.randint(2, most_steps // len(stages))):
        route = draw.sample(stages, len(stages)) if seed % 2 else stages
        products[f"P{number}"] = [_step(draw, stage, rules) for stage in route]
        after = [x.name for x in orders if "after" in rules and draw.random() < 0.25]
        release, weight = draw.choice([0, 0, draw.randrange(10)]), draw.randint(1, 3)
        due = release + draw.randint(10, 45)
        orders.append(Order(f"O{number}", f"P{number}", 1, due, release, weight, after))
    buffers = {x: draw.choice([0, 1]) for x in stages if "buffers" in rules}
    changes = sorted(draw.sample(range(1, 70), 6))
    prices = [(x, y, draw.randint(-10, 45)) for x, y in zip([0, *changes], changes, strict=False)]
    return MadeUpPlant(machines, products, orders, buffers, [(0, 24, 25)], prices)


def _machine(draw: Random, name: str, stage: str, rules: Collection[str]) -> Machine:
    machine = Machine(name, stage)
    machine.working_kw, machine.idle_kw = 6 * draw.randint(8, 30), 6 * draw.randint(0, 8)
    machine.setup_kw = machine.idle_kw + 6 * draw.randint(0, 3)
    machine.restart_kwh = draw.choice([None, draw.randint(1, 4)])
    if "hours" in rules:
        machine.downtime = [(x, x + draw.randint(2, 9)) for x in draw.sample(range(40), 2)]
    if "changeovers" in rules:
        machine.changeovers = {x: {y: draw.randint(1, 4)} for x, y in ("AB", "BA")}
    return machine


def _step(draw: Random, stage: str, rules: Collection[str]) -> Step:
    step = Step(stage, draw.randint(1, 8), family=draw.choice("AB"))
    step.setup = draw.randint(0, 3) * ("setups" in rules)
    step.wait = draw.choice([0, draw.randint(1, 5)]) * ("waits" in rules)
    if "longest waits" in rules and draw.random() < 0.5:
        step.longest_wait = step.wait + draw.randint(0, 6)
    if "levels" in rules and draw.random() < 0.5:
        step.slow = step.run + draw.randint(1, 3), 2 * draw.randint(15, 50) + 1
    return step
