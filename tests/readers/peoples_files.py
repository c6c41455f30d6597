"""Random shops with every feature, written down in the many ways that people do."""

import csv
import io
import json
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd

BEGIN = datetime(2027, 4, 30)
JOBS = [
    lambda n: ["hinge", "rail", "bar", "axle", "cam", "disc", "eye", "fan"][n],
    lambda n: f"SO-{4100 + n}",
    lambda n: f"Order {n + 1} rev 2",
    lambda n: f"{1007 + 13 * n}",
    lambda n: f"Bracket, {n + 2} mm",
    lambda n: f"Tür {n + 1}",
]
MACHINES = [
    ["saw", "mill", "drill", "weld", "pack"],
    ["M1", "M2", "M3", "M4", "M5"],
    ["Saw 1 old", "Press 2 new", "Oven 300 C", "Line 4 east", "Pack 5 big"],
    ["Laser cutting", "Press brake", "Spot welding", "Powder coat", "Final check"],
]
DAYS = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d %B %Y", "%b %d, %Y", "%d-%b-%y"]
HOURS = ["", " %H:%M", " %H:%M:%S", " %I:%M %p"]
CLUTTER = {
    "customer": ["Acme", "Bolt & Sons 24", "Smith, Jones", "3M"],
    "note": ["", "call 555 1234; ask for Jo", "see A|B", "2 of 3"],
    "Thickness (mm)": [3, 1.5, 12],
    "unit price": [19.9, 250, 7],
}


@dataclass
class Shop:
    jobs: list
    stages: dict  # each one's machines
    times: np.ndarray  # (jobs, machines), infinite where a job can't use one
    facts: dict = field(default_factory=dict)  # a value for each job, by option
    setups: dict = field(default_factory=dict)  # by two families

    @property
    def machines(self):
        return [machine for members in self.stages.values() for machine in members]


def random_shop(random):
    names, has_dates = random.choice(MACHINES)[: random.randint(2, 5)], random.random() < 0.7
    stages = {name: [name] for name in names}
    if random.random() < 0.25:
        stages = {f"{name} stage": [f"{name} {x}" for x in ("left", "right")] for name in names}
    jobs = [*map(random.choice(JOBS), range(random.randint(2, 8)))]
    tenths = random.random() < 0.3
    width = sum(map(len, stages.values()))
    times = np.array([[random.randint(5, 60) for _ in range(width)] for _ in jobs]) / (
        1 + 9 * tenths
    )
    if random.random() < 0.3:
        times[-1, random.randrange(width)] = np.inf

    def moment():
        if not has_dates:
            return random.randint(1, 400)
        return BEGIN + timedelta(days=random.randint(1, 25), minutes=30 * random.randint(1, 47))

    draws = {
        "due": moment,
        "release": moment,
        "weight": lambda: random.randint(1, 5),
        "quantity": lambda: random.randint(1, 200),
        "family": lambda: random.choice(["red", "RAL 7016"]),
    }
    facts = {x: [draw() for _ in jobs] for x, draw in draws.items() if random.random() < 0.5}
    if "due" in facts and random.random() < 0.3:
        facts["due"][random.randrange(1, len(jobs))] = None
    families = set(facts.get("family", ()))
    setups = {(x, y): random.randint(1, 9) for x in sorted(families) for y in sorted(families)}
    return Shop(jobs, stages, times, facts, setups)


def write(shop, random, folder):
    """Returns the source and the options that read it. Dates lose their hours if it has none."""
    form = random.choice([",", ",", ";", "\t", "|", "quoted", "aligned", "xlsx", "json", "frame"])
    is_typed, hours = form in ("xlsx", "frame"), random.choice(HOURS)
    spelling = "%Y-%m-%dT%H:%M" if hours and random.random() < 0.1 else random.choice(DAYS) + hours
    headings = {
        "due": random.choice(["due", "Due date", "deadline"]),
        "release": random.choice(["release", "Ready at", "Material in"]),
        "weight": random.choice(["weight", "Priority"]),
        "quantity": random.choice(["qty", "Order quantity"]),
        "family": random.choice(["family", "Colour"]),
    }
    columns = {headings[option]: list(values) for option, values in shop.facts.items()}
    columns |= {
        x: random.choices(y, k=len(shop.jobs)) for x, y in CLUTTER.items() if random.random() < 0.3
    }
    for option, values in shop.facts.items() if not hours else ():
        for job, value in enumerate(values):
            if isinstance(value, datetime):
                columns[headings[option]][job] = value.date()
                values[job] = datetime(*value.timetuple()[:3]) + timedelta(option == "due")

    def typed(value):
        if is_typed or (form == "json" and not hasattr(value, "strftime")):
            return value
        if hasattr(value, "strftime"):
            return value.strftime(spelling)
        if isinstance(value, int | float):
            return f"{value:g}".replace(".", "," if form == ";" else ".")
        return value or "-" * (form in ("quoted", "aligned"))

    options = {x: headings[x] for x in shop.facts if x != "due"}
    options |= {"begin": BEGIN, "time_unit": "h"}
    rows = _rows(shop, columns, random, may_turn=form not in ("json", "frame"))
    if shop.setups:
        options["setups"] = folder / "setups.csv"
        pairs = [["from", "to", "time"], *([*pair, time] for pair, time in shop.setups.items())]
        options["setups"].write_text(_text(pairs, random.choice(",;\t")))
    return _saved([[*map(typed, row)] for row in rows], form, random, folder), options


def _rows(shop, columns, random, may_turn):
    times = [["-" if time == np.inf else time for time in row] for row in shop.times.tolist()]
    job, is_staged = random.choice(["job", "Order", "Part no"]), len(shop.stages) < len(times[0])
    if is_staged or random.random() < 0.35:
        stage_of = {machine: x for x, members in shop.stages.items() for machine in members}
        header = [job, "stage", random.choice(["machine", "Work centre"]), "time", *columns]
        rows = [
            [name, stage_of[machine], machine, time, *(x[at] for x in columns.values())]
            for at, name in enumerate(shop.jobs)
            for machine, time in zip(shop.machines, times[at], strict=True)
        ]
        order = [x for x in range(len(header)) if x != 1 or is_staged]
        random.shuffle(order)
        return [[row[x] for x in order] for row in [header, *rows]]
    table = [[name, *column] for name, *column in zip(shop.machines, *times, strict=True)]
    for heading, values in columns.items():
        table.insert(random.randint(0, len(table)), [heading, *values])
    if may_turn and shop.machines[0] == "M1" and random.random() < 0.5:
        return [["machine", *shop.jobs], *table]
    table.insert(random.choice([0, 0, 0, len(table)]), [job, *shop.jobs])
    return [list(row) for row in zip(*table, strict=True)]


def _saved(rows, form, random, folder):
    path, records = folder / "shop", [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
    title = [["Plan for week 18"], []] * (form != "aligned" and random.random() < 0.2)
    if form == "frame":
        return pd.DataFrame(records)
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in title + rows:
            book.active.append(row)
        book.save(path)
    else:
        text = json.dumps(records) if form == "json" else _text(title + rows, form)
        path.write_text(text, random.choice(["utf-8", "utf-8-sig", "utf-16"]))
    return path


def _text(rows, form):
    if form == "aligned":
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)) for row in rows)
    text = io.StringIO()
    csv.writer(text, delimiter=" " if form == "quoted" else form).writerows(rows)
    return text.getvalue()
