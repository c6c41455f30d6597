"""Random plants with any of the rules: tiny ones of any shape, and sheet metal shops."""

from collections.abc import Collection
from random import Random

from benchmarks.tables.made_up import DAY, RULES, WEEK, Machine, MadeUpPlant, Order, Step

_ONE_SHIFT, _TWO_SHIFTS = ((6, 10), (11, 15)), ((6, 22),)
_FAMILIES = "ABC"
# Each stage's machines, their hours, and what their changeovers are between.
_SHOP = {
    "laser": (2, _TWO_SHIFTS, ["steel 1", "steel 2", "steel 4", "inox", "alu"]),
    "bend": (3, _ONE_SHIFT, ["tool a", "tool b", "tool c", "tool d"]),
    "weld": (4, _ONE_SHIFT, []),
    "blast": (1, _TWO_SHIFTS, []),
    "paint": (2, _TWO_SHIFTS, ["white", "grey", "blue", "red", "green", "black"]),
    "assemble": (3, _ONE_SHIFT, []),
    "test": (1, _TWO_SHIFTS, []),
    "pack": (2, _ONE_SHIFT, []),
}
_ORDERS_A_WEEK = 100


def tiny_plant(seed: int, rules: Collection[str] = RULES, most_steps: int = 12) -> MadeUpPlant:
    """Every other has routes that differ, and may return to a stage."""
    draw = Random(seed)
    stages = [f"S{number}" for number in range(draw.randint(2, 3))]
    machines = [
        _tiny_machine(draw, f"{stage}{letter}", stage, rules)
        for stage in stages
        for letter in "ab"[: draw.choice([1, 2]) if "choices" in rules else 1]
    ]
    products, orders = {}, list[Order]()
    for number in range(draw.randint(2, most_steps // 3)):
        route = [stage for stage in stages if draw.random() < 0.9] or stages
        if seed % 2:
            route = draw.sample(route, len(route))
            route += route[:1] * (len(route) == 2 and draw.random() < 0.3)
        products[f"P{number}"] = [_tiny_step(draw, stage, rules) for stage in route]
        after = [x.name for x in orders if "after" in rules and draw.random() < 0.25]
        release = draw.choice([0, 0, draw.randrange(400)])
        due = release + draw.randrange(1, DAY * 3 // 2)
        quantity, weight = 5 * draw.randint(1, 4), draw.randint(1, 3)
        orders.append(Order(f"O{number}", f"P{number}", quantity, due, release, weight, after))
    buffers = {
        x: draw.choice([0, 0, 1]) for x in stages if "buffers" in rules and draw.random() < 0.7
    }
    return MadeUpPlant(machines, products, draw.sample(orders, len(orders)), buffers)


def _tiny_machine(draw: Random, name: str, stage: str, rules: Collection[str]) -> Machine:
    machine = Machine(name, stage, draw.choice([1, 1.25]))
    if "hours" in rules:
        machine.days = draw.choice([5, 7])
        machine.hours = draw.choice([_ONE_SHIFT, _TWO_SHIFTS, ((6, 14),), ((0, 24),)])
        for periods in machine.downtime, machine.overtime:
            begin = draw.randrange(DAY)
            periods += [(begin, begin + draw.randint(30, 300))] * (draw.random() < 0.4)
    if "changeovers" in rules and draw.random() < 0.8:
        machine.family = draw.choice(["", *_FAMILIES])
        machine.changeovers = {
            x: {y: draw.randint(5, 60) for y in _FAMILIES if y != x} for x in _FAMILIES
        }
    return machine


def _tiny_step(draw: Random, stage: str, rules: Collection[str]) -> Step:
    step = Step(stage, draw.randint(2, 15), family=draw.choice(_FAMILIES))
    step.setup = draw.choice([0, draw.randint(5, 40)]) * ("setups" in rules)
    step.wait = draw.choice([0, draw.randint(10, 600)]) * ("waits" in rules)
    if "longest waits" in rules and draw.random() < 0.5:
        step.longest_wait = step.wait + draw.choice([0, draw.randint(10, 240)])
    return step


def sheet_metal_shop(
    seed: int, orders: int, rules: Collection[str] = RULES, skip_rate: float = 0.15
) -> MadeUpPlant:
    """About 100 orders are a week's work. Paint dries, and must follow blasting within hours."""
    draw, length = Random(seed), WEEK * orders // _ORDERS_A_WEEK
    machines = [
        _machine(draw, f"{stage} {number + 1}", stage, length, rules)
        for stage, (count, _, _) in _SHOP.items()
        for number in range(count)
    ]
    products = {f"P{number}": _route(draw, rules, skip_rate) for number in range(40)}
    book = list[Order]()
    for number in range(orders):
        quantity = 20 * max(round(draw.lognormvariate(0.55, 0.5)), 1)
        due = DAY * draw.randint(2, max(1 + length // DAY, 2))
        due += (-due % WEEK + DAY) * (due % WEEK > 5 * DAY or due % WEEK == 0) - 14 * 60
        release = max(due - DAY * draw.randint(4, 14), 0)
        order = Order(
            f"O{number}",
            draw.choice([*products]),
            quantity,
            due,
            release,
            draw.choice([1, 1, 1, 2, 3]),
        )
        parts = [x.name for x in book[-200:] if 2 * DAY < due - x.due < 6 * DAY and not x.after]
        order.after = draw.sample(parts, min(len(parts), 2)) * (
            draw.random() < 0.08 and "after" in rules
        )
        book.append(order)
    return MadeUpPlant(
        machines, products, book, {"paint": 5, "test": 3} if "buffers" in rules else {}
    )


def _machine(draw: Random, name: str, stage: str, length: int, rules: Collection[str]) -> Machine:
    _, hours, families = _SHOP[stage]
    machine = Machine(name, stage, draw.choice([1, 1, 1.25]), 5, hours)
    for week in range(0, length + WEEK, WEEK):
        begin = week + DAY * draw.randrange(5) + 60 * draw.randrange(8)
        machine.downtime += [(begin, begin + 60 * draw.randint(1, 5))] * (draw.random() < 0.3)
        machine.overtime += [(week + 5 * DAY, week + 5 * DAY + 360)] * (draw.random() < 0.15)
    if "hours" not in rules:
        machine = Machine(name, stage, machine.speed)
    changeovers = {x: {y: draw.randint(10, 45) for y in families if y != x} for x in families}
    if families and "changeovers" in rules:
        machine.family, machine.changeovers = families[0], changeovers
    return machine


def _route(draw: Random, rules: Collection[str], skip_rate: float) -> list[Step]:
    steps = []
    for stage, (count, hours, families) in _SHOP.items():
        minutes = 5 * 60 * count * sum(end - begin for begin, end in hours) / _ORDERS_A_WEEK
        share = (0.55 if families else 0.8) * draw.uniform(0.4, 1.5)
        step = Step(
            stage, max(round(4 * minutes * share / 40), 1) / 4, family=draw.choice(families or [""])
        )
        step.setup = draw.choice([0, 5, 10]) * ("setups" in rules)
        step.wait = {"weld": 60, "paint": 8 * 60}.get(stage, 0) * ("waits" in rules)
        step.longest_wait = 4 * 60 if stage == "blast" and "longest waits" in rules else None
        step.machine = f"{stage} 1" if draw.random() < 0.1 else ""
        if draw.random() >= skip_rate or stage in ("laser", "paint", "pack"):
            steps.append(step)
    return steps
