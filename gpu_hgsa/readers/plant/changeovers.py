"""The Setups table: changeovers between families, in rows or as a matrix."""

from collections import Counter
from dataclasses import replace

import numpy as np

from gpu_hgsa.model.instance import Instance, routes_of, tables_of_machines
from gpu_hgsa.model.plant import NO_FAMILY
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings.lookup import Lookup, spelt_alike
from gpu_hgsa.readers.layouts.planning.setup_names import ANY, EVERY, UNUSED
from gpu_hgsa.readers.layouts.planning.setup_tables import Pairs, Square, find_setups
from gpu_hgsa.readers.layouts.planning.setups import SetupReader
from gpu_hgsa.readers.layouts.planning.units import Units
from gpu_hgsa.readers.plant.families import Families
from gpu_hgsa.readers.plant.machines import Machines
from gpu_hgsa.readers.plant.table import Table, among
from gpu_hgsa.readers.reading import Reading


def with_changeovers(
    instance: Instance,
    table: Table,
    families: Families,
    machines: Machines,
    units: Units,
    reading: Reading,
) -> tuple[Instance, list[str]]:
    """Also the families' names."""
    with table.blamed():
        pairs = _pairs(table, Lookup(families.candidates), reading)
    owners = _owners(pairs, table, machines)
    firsts = _find_families(families, pairs, owners, machines, table, reading)
    texts = families.of_options.tolist()
    known = Lookup(list(dict.fromkeys(spelt_alike([*texts, *filter(None, firsts)]))))
    reader = SetupReader(instance, known, Counter(), instance.machine_names, units, reading)
    with table.blamed():
        setups = reader.from_pairs(pairs, owners, *_positions(pairs, known, table, reading))
    is_named = np.array(known.names) != ""  # a step with no family needs no changeover
    setups = setups if is_named.all() else setups * np.outer(is_named, is_named)
    if not setups.any():
        return instance, []

    routes, number_of = routes_of(instance), {x: known.find(x) for x in {*texts, *firsts}}
    means = np.atleast_1d(setups.mean(axis=(-2, -1)))
    stakes = means[tables_of_machines(instance, len(means))][routes.machines]
    numbers = np.array([number_of[text] for text in texts])
    of_steps, of_jobs = families.of_steps(numbers, stakes * is_named[numbers])
    of_machines = np.array([number_of[name] if name else NO_FAMILY for name in firsts])
    plant = replace(
        instance.plant,
        families=of_steps if (of_steps != of_jobs[routes.job_of]).any() else None,
        first_families=of_machines if any(firsts) else None,
    )
    return replace(instance, setups=setups, families=of_jobs, plant=plant), list(known.names)


def _pairs(table: Table, known: Lookup, reading: Reading) -> Pairs:
    machines, stages = (table.cells(x) if x in table else None for x in ("machine", "stage"))
    if (machines or stages) and "from" in table and "to" not in table:  # a matrix for each
        header = table.whole.take(table.whole.rows < table.body.rows[0]).take([-1], table.others)
        times = table.body.take(columns=table.others)
        square = Square(table.cells("from"), header.transposed(), times, table.heading("from"), ())
        return _melted(square, machines, stages)
    of_families = replace(reading, planning=replace(reading.planning, family="family"))
    found = find_setups(table.whole, known, of_families)
    return found if isinstance(found, Pairs) else _melted(found, None, None)


def _melted(square: Square, machines: Grid | None, stages: Grid | None) -> Pairs:
    """A row for each cell of a matrix. A blank or an x is no changeover."""
    times = square.times
    times = times.with_value(~times.filled | np.isin(times.cells, ["x", "X"]), 0)
    rows, columns = np.indices(times.cells.shape).reshape(2, -1)
    sides = square.previous.take(rows), square.following.take(columns)
    owners = machines and machines.take(rows), stages and stages.take(rows)
    return Pairs(*sides, times.in_one_column(), square.heading, *owners)


def _owners(pairs: Pairs, table: Table, machines: Machines) -> list[tuple[int, ...]]:
    """Each row's machines."""
    given = {
        x: cells for x, cells in (("machine", pairs.machines), ("stage", pairs.stages)) if cells
    }
    if not given:
        return [tuple(range(len(machines.names)))] * pairs.times.height
    body, columns = Grid.side_by_side(*given.values()), {x: at for at, x in enumerate(given)}
    return machines.named_in(replace(table, headings=[*given], body=body, columns=columns), EVERY)


def _find_families(
    families: Families,
    pairs: Pairs,
    owners: list[tuple[int, ...]],
    machines: Machines,
    table: Table,
    reading: Reading,
) -> list[str]:
    """Returns what each machine starts with, if it has changeovers."""
    listed = [set[str]() for _ in machines.names]
    sides = pairs.previous.column_texts(0), pairs.following.column_texts(0)
    for own, *names in zip(owners, *sides, strict=True):
        for machine in own:
            listed[machine].update(names)
    used, unused = set[str](), dict[str, set[str]]()
    for machine, (name, own_names) in enumerate(zip(machines.names, listed, strict=True)):
        if own_names and families.look_for(machine, name, own_names):
            used |= own_names
        else:
            unused[name] = own_names
    for name in [name for name in unused if unused[name] - used][:1]:
        reading.warn(
            f"{table.origin}: The changeovers of {name!r} went unused, since no order there is of "
            f"{listing(sorted(unused[name]), 4)}. Give Orders or Routings a column 'family'."
        )
    firsts = machines.table.texts("family") if machines.table else [""] * len(listed)
    return [x * (name not in unused) for x, name in zip(firsts, machines.names, strict=True)]


def _positions(
    pairs: Pairs, known: Lookup, table: Table, reading: Reading
) -> tuple[np.ndarray, np.ndarray]:
    """A standing table may hold families that no open order has. A misspelt one must not pass."""
    grids = pairs.previous, pairs.following
    sides = [cells.column_texts(0) for cells in grids]
    found = {name: known.find(name) if name else None for side in sides for name in side}
    found |= {x: ANY for x, at in found.items() if at is None and x.casefold() in EVERY}
    for cells, side, other in zip(grids, sides, map(set, sides[::-1]), strict=True):
        for name in [x for x in dict.fromkeys(side) if found[x] is None and x not in other][:3]:
            cure = among(name, [*filter(None, known.names)])
            reading.warn(
                f"{table.origin}: {name!r} at {cells.place(side.index(name))} is no open order's "
                f"family, so its changeovers went unused. {cure}"
            )
    named = set(found.values())
    if ANY not in named and (
        others := [x for x in known.names if x and known.find(x) not in named]
    ):
        unlisted = f"No changeover is listed for family {listing(others, 5)}, so it needs none."
        reading.warn(f"{table.origin}: {unlisted}")
    numbers = {name: UNUSED if at is None else at for name, at in found.items()}
    previous, following = (np.array([numbers[name] for name in side]) for side in sides)
    return previous, following
