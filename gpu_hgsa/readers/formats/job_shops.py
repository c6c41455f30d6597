"""Read the two standard formats of job shops: a line of sizes, and then a line for each job.

A job is pairs of a machine and a time. In a flexible shop it is its number of operations, and for
each the number of its options and that many pairs.
"""

import re
from collections.abc import Callable
from itertools import islice

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import check_routes_size
from gpu_hgsa.model.wording import counted
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.pairs import instance_of
from gpu_hgsa.readers.reading import Reading

_Route = list[list[tuple[int, int]]]  # each step's machines and times
_SIZES = re.compile(r"(?:\s*#.*\n)*\s*([0-9]{1,9})[ \t]+([0-9]{1,9})([ \t]+[0-9.,]+)?[ \t]*\n")
_STRAY = re.compile(r"[^-0-9 \t\n]|[0-9]{16}|-(?!1\s)")


def read_job_shop(text: str, reading: Reading) -> Findings | None:
    """None for any other text, and for one route that all jobs share."""
    if not (sizes := _SIZES.match(text)) or _STRAY.search(body := text[sizes.end() :] + "\n"):
        return None
    jobs, machines, first_line = int(sizes[1]), int(sizes[2]), sizes[0].count("\n") + 1
    lines = {n: line.split() for n, line in enumerate(body.split("\n"), first_line) if line.strip()}
    widths = {len(words) for words in lines.values()}
    shapes = {jobs, machines, jobs + 1, machines + 1}
    is_table = {len(lines), *widths} <= shapes or widths <= {2, 2 + bool(sizes[3])}
    if len(widths) < 2 and (is_table or (len(lines) != jobs and widths != {2 * machines})):
        return None
    parsers: list[Callable[[list[int]], _Route]] = [_flexible, _pairs]
    for parse in parsers if sizes[3] else parsers[::-1]:
        some = [parse([*map(int, words)]) for words in islice(lines.values(), 20)]
        if 2 * sum(_is_within(route, machines) for route in some) <= len(some):
            continue
        if parse is _pairs and widths == {2 * machines} and _is_one_route(list(lines.values())):
            return None
        if (
            parse is _pairs
            and not all(some)
            and 2 * machines in widths
            and _is_one_route([x for x in lines.values() if len(x) == 2 * machines])
        ):
            return None  # a flow shop with a time missing
        check_routes_size(
            jobs, machines, sum(map(len, lines.values())) // 2 * (parse is _pairs) - jobs
        )
        routes = {number: parse([*map(int, words)]) for number, words in lines.items()}
        _check(routes, jobs, machines, "pairs" if parse is _pairs else "flexible")
        reading.refuse("instance", "jobs_in", "columns", source="a job shop's file")
        return Findings(
            instance_of(list(routes.values()), machines, 1 if parse is _flexible else 0)
        )
    return None


def _pairs(numbers: list[int]) -> _Route:
    numbers = numbers[:-2] if numbers[-2:] == [-1, -1] else numbers
    return (
        []
        if len(numbers) % 2
        else [[pair] for pair in zip(numbers[::2], numbers[1::2], strict=True)]
    )


def _flexible(numbers: list[int]) -> _Route:
    route, at = [], 1
    while at < len(numbers) and 0 < 2 * numbers[at] < len(numbers) - at:
        own = numbers[at + 1 : (at := at + 1 + 2 * numbers[at])]
        route.append(list(zip(own[::2], own[1::2], strict=True)))
    return route if at == len(numbers) and len(route) == numbers[0] else []


def _is_within(route: _Route, machines: int) -> bool:
    return bool(route) and all(
        0 <= k <= machines and time >= 0 for step in route for k, time in step
    )


def _is_one_route(lines: list[list[str]]) -> bool:
    return (
        len({tuple(words[::2]) for words in lines}) == 1
        and len(set(lines[0][::2])) == len(lines[0]) // 2
    )


def _check(routes: dict[int, _Route], jobs: int, machines: int, layout: str) -> None:
    wanted = "pairs of a machine and a time"
    if layout == "flexible":
        wanted = f"its number of operations, and for each a count and that many {wanted}"
    for number, route in routes.items():
        if not _is_within(route, machines):
            raise InputError(
                f"Line {number} is no job on {counted(machines, 'machine')}. Give {wanted}."
            )
    if len(routes) != jobs:
        raise InputError(
            f"The sizes promise {counted(jobs, 'job')}, but {len(routes):,} lines follow. "
            "Give each job one line, or correct the sizes."
        )
