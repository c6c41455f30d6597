"""The benchmark's model of a card drives the real search, on a clock of its own."""

import gpu_hgsa
from benchmarks.modelled_card import plugged_in
from tests.helpers import plain_makespan, random_times


def test_the_card_takes_part_and_its_finds_are_true():
    times = random_times(60, 20)
    with plugged_in(worth=3) as clock:
        result = gpu_hgsa.solve(times, time_limit=0.3)
    assert result.backend == "cuda" and not result.warnings
    assert result.makespan == plain_makespan(times, result.order)
    assert clock.spent["Beams"] > 0
