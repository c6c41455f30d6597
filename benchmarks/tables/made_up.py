"""A made-up plant in whole minutes, spelt out, and the tables in which a planner would keep it."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

BEGIN = datetime(2027, 3, 1, 6)  # a Monday
DAY, WEEK = 1440, 7 * 1440
RULES = ("hours", "setups", "changeovers", "waits", "longest waits", "buffers", "after", "choices")
_DAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"

Period = tuple[int, int]  # in minutes from BEGIN


@dataclass
class Machine:
    name: str
    stage: str
    speed: float = 1
    days: int = 7  # of the week, from Monday
    hours: tuple[tuple[int, int], ...] = ((0, 24),)  # of each such day
    downtime: list[Period] = field(default_factory=list)
    overtime: list[Period] = field(default_factory=list)
    family: str = ""
    changeovers: dict[str, dict[str, int]] = field(default_factory=dict)
    working_kw: int = 0
    setup_kw: int = 0
    idle_kw: int = 0
    restart_kwh: int | None = None

    def minutes_worked(self, length: int) -> list[bool]:
        week = [
            minute // DAY < self.days
            and any(60 * x <= minute % DAY < 60 * y for x, y in self.hours)
            for minute in ((60 * BEGIN.hour + at) % WEEK for at in range(WEEK))
        ]
        works = (week * (length // WEEK + 1))[:length]
        for periods, flag in (self.overtime, True), (self.downtime, False):
            for begin, end in periods:
                works[begin:end] = [flag] * len(works[begin:end])
        return works

    def changeover(self, previous: str, following: str) -> int:
        return self.changeovers.get(previous, {}).get(following, 0)


@dataclass
class Step:
    stage: str
    run: float  # a piece
    setup: int = 0
    family: str = ""
    wait: int = 0
    longest_wait: int | None = None
    machine: str = ""  # if no other of the stage will do
    slow: tuple[float, int] | None = None  # a second level's run, and its kW: no machine's own


@dataclass
class Order:
    name: str
    product: str
    quantity: int
    due: int
    release: int = 0
    weight: int = 1
    after: list[str] = field(default_factory=list)


@dataclass
class MadeUpPlant:
    machines: list[Machine]
    products: dict[str, list[Step]]
    orders: list[Order]
    buffers: dict[str, int] = field(default_factory=dict)  # by stage
    # In cents, with a later row winning: for those hours of each day, and then for single periods.
    daily_prices: list[tuple[int, int, int]] = field(default_factory=list)
    dated_prices: list[tuple[int, int, int]] = field(default_factory=list)
    # For the checker, once the plant has run for a while:
    overruns: dict[tuple[str, int], int] = field(default_factory=dict)  # by order and step
    excuses_waits_begun_before: int = 0

    def options(self, order: Order, step: Step, *, is_slow: bool = False) -> dict[str, int]:
        """The minutes on each machine."""
        run = step.slow[0] if is_slow and step.slow else step.run
        usable = (
            x for x in self.machines if x.stage == step.stage and step.machine in ("", x.name)
        )
        return {x.name: round(order.quantity * run / x.speed) for x in usable}

    def prices(self, length: int) -> list[int]:
        """Of each minute."""
        day = [0] * DAY
        for begin, end, price in self.daily_prices:
            day[60 * begin : 60 * end] = [price] * (60 * (end - begin))
        prices = [day[(60 * BEGIN.hour + at) % DAY] for at in range(length)]
        for begin, end, price in self.dated_prices:
            prices[begin:end] = [price] * len(prices[begin:end])
        return prices

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        tables = {
            "Orders": [*self._orders()],
            "Routings": [*self._routings()],
            "Machines": [*self._machines()],
            "Setups": [
                {"machine": machine.name, "from": previous, "to": following, "time": time}
                for machine in self.machines
                for previous, row in machine.changeovers.items()
                for following, time in row.items()
            ],
            "Calendar": [
                {"machine": machine.name, "from": date_at(begin), "to": date_at(end), "kind": kind}
                for machine in self.machines
                for kind, periods in (("down", machine.downtime), ("overtime", machine.overtime))
                for begin, end in periods
            ],
            "Tariff": [
                *(
                    {"hours": f"{x:02}:00-{y:02}:00", "price": z / 100}
                    for x, y, z in self.daily_prices
                ),
                *(
                    {"hours": f"{date_at(x)} to {date_at(y)}", "price": z / 100}
                    for x, y, z in self.dated_prices
                ),
            ],
        }
        return {name: rows for name, rows in tables.items() if rows}

    def saved_in(self, folder: Path) -> Path:
        folder.mkdir(parents=True, exist_ok=True)
        for name, rows in self.tables().items():
            with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                (writer := csv.DictWriter(file, rows[0])).writeheader()
                writer.writerows(rows)
        return folder

    def _orders(self) -> Iterator[dict[str, Any]]:
        for order in self.orders:
            dates = {"due": date_at(order.due), "release": date_at(order.release)}
            facts = {"product": order.product, "quantity": order.quantity, "weight": order.weight}
            yield {"order": order.name, **facts, **dates, "after": ", ".join(order.after)}

    def _routings(self) -> Iterator[dict[str, Any]]:
        for product, steps in self.products.items():
            for number, step in enumerate(steps, 1):
                place = {"step": 10 * number, "stage": step.stage, "machine": step.machine}
                work = {"run (min)": step.run, "setup": step.setup, "family": step.family}
                waits = {"wait": step.wait, "longest wait": step.longest_wait}
                yield (row := {"product": product, **place, **work, **waits, "kW": None})
                if step.slow:
                    yield row | dict(zip(("run (min)", "kW"), step.slow, strict=True))

    def _machines(self) -> Iterator[dict[str, Any]]:
        for machine in self.machines:
            hours = ",".join(f"{begin:02}:00-{end:02}:00" for begin, end in machine.hours)
            yield {
                "machine": machine.name,
                "stage": machine.stage,
                "speed": machine.speed,
                "shifts": f"Mon-{_DAYS[machine.days - 1]} {hours}",
                "buffer": self.buffers.get(machine.stage),
                "family": machine.family,
                "working kW": machine.working_kw,
                "setup kW": machine.setup_kw,
                "idle kW": machine.idle_kw,
                "restart kWh": machine.restart_kwh,
            }


def minutes_at(date: object) -> float:
    return (datetime.fromisoformat(str(date)) - BEGIN) / timedelta(minutes=1)


def date_at(minutes: int) -> str:
    return f"{BEGIN + timedelta(minutes=minutes):%Y-%m-%d %H:%M}"
