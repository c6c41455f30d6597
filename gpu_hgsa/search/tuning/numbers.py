"""The numbers behind the `tuned` preset, with the values that most problems share."""

import math
from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """`choose_tuning` sets those that have no default."""

    # Evolution.
    first_reach: int  # how far back the first order's insertions may go
    members: int = 16
    generations: float = 40  # of a timed run
    first_seconds: float = 0.005  # of a generation: they then grow with the run
    generation_steps: int  # of one member, where no clock paces it
    child_steps: int = 4  # of annealing, for each job: what a timed run aims at
    fewest_passes: int = 4000  # over all insertions, by one chain: a shorter run only polishes
    mme: bool = False  # random orders anneal to the same end, and cost nothing to build
    crossover_rate: float = 0.9
    mutation_rate: float = 0  # annealing already does all that it could
    radius: float  # between survivors at first, as a share of the first members' distance
    # A warm chain is seldom at its best. For this share of the run, each goes on from where it
    # stands, with no crossover and no beams.
    wandering: float = 0
    cullings: float = 10  # of wandering chains, in a run
    partner_parents: int = 8  # whose litters fill a GPU beside the CPU

    # Annealing: see kernels/shared/anneal.h. Temperatures are shares of `Scales.noise`.
    cooling: str = "hormone"  # or "geometric"
    hill: float = 1.5
    hot: float = 0.15
    cold: float = 0.07
    near_reach: int
    far_reach: int = 96
    far_rate: float = 0.08
    dwell: int = 8
    overhang: int = 12
    exchange_rate: float = 0  # of steps: on independent times, sweeps alone do as well
    swap_rate: float = 0.3  # of exchanges
    splice_rate: float = 0  # of exchanges
    run_levels: int = 1  # runs of 1, 2, 4 ... jobs move together: how many such lengths

    # Annealing beyond the plain shop: see kernels/shared/general/.
    lookahead: int = 8  # places that are simulated past a move, before the rest is estimated
    ends_weight: float = 0  # of the last stage's mean end against the makespan, which has plateaus
    late_power: float = 0.5  # how the temperature grows with the number of late jobs
    late_job: float = 0.5  # what one costs, as a share of `Scales.noise`

    # Lists of operations: see lists/. Temperatures are mean times. These were tuned on generated
    # plants of 100 to 1,000 orders, and on job shops of 30 × 20 to 100 × 100.
    whole_share: float = 0.6  # of the time, in which whole jobs move
    parting_share: float = 0  # at the end, in which moves may part tied steps
    whole_warmth: tuple[float, float] = 6, 0.3
    run_rate: float = 0.15
    whole_run_rate: float = 0.35
    batch_reach: int = 12  # jobs on either side of one that moves, which may go along
    redraws: int = 4  # of an operation that holds up no late job
    undo_rate: float = 0.3  # in a replan, of moves that take back a change
    lasting_changes: float = 1  # the share of a first list's changes that a search won't undo
    setup_weight: float = 0.1  # as a guide, whatever the objective
    late_ramp: float = 10  # mean times, within which a late job costs less than in full
    makespan_weight: float = 40  # these three against tardiness
    setups_weight: float = 25
    flow_weight: float = 0.6
    relinking_rate: float = 0  # of crossovers
    tenure: int = 4
    tenure_spread: int = 12

    # Lists with holds: see holding/. These were tuned on generated flow shops and plants.
    hold_rate: float = 0.35  # of moves
    option_rate: float = 0.3  # of the others
    list_reach: int = 1  # the least, in positions for each machine
    reach_levels: int = 3
    longest_shift: int = 16  # mean times
    strictness: float = 1  # of a wall at first, against the objective that steers
    least_strictness: float = 0.05
    laxness: float = 0.4  # walls settle where half of this share of chains end beyond them

    # Beams: see beams/kinds.py. Lengths are shares of the time that the search has run.
    beam_share: float  # of the time, until the run shows which side pays
    race: float = 0.15  # these two divide that share
    repair: float = 0.55
    race_slack: int = 40
    race_length: float
    repair_length: float
    windows: tuple[float, float]  # the least and most of an order that a repair frees
    strict_rate: float = 0.85  # of repairs that must gain: an equal makespan keeps the same ends
    parameter_step: float
    cores_a_beam: float
    batch_length: float = 0.06
    batch_seconds: float = 0.04  # at most
    proves: bool = True  # whether the lower bound gets a share of the time
    polishes: bool = True  # whether machines' sequences do, where jobs can overtake


def with_fewer_beams(tuning: Tuning, factor: float) -> Tuning:
    return replace(tuning, beam_share=with_odds_times(tuning.beam_share, factor))


def with_odds_times(share: float, factor: float) -> float:
    return factor * share / (factor * share + (1 - share))


def between(size: float, values: dict[int, float]) -> float:
    return float(np.interp(math.log(size), np.log(list(values)), list(values.values())))
