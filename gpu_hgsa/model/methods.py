"""Which method serves a problem. Each says what it supports, so a new rule finds none by chance."""

from collections.abc import Set
from typing import NamedTuple


class Method(NamedTuple):
    role: str
    name: str
    supports: str  # names of rules and objectives; "ranking" of several; "lists" of operations


_SHOPS = "blocking no-wait"
_BOOK = "release-dates setup-times"
_ENDS = "makespan flowtime tardiness"
_REGULAR = f"{_ENDS} late-jobs setups ranking"  # none of which gains if a job ends later
_PARALLEL = "parallel-machines"
_ANY = f"{_PARALLEL} routes lists"
_PLANT = f"{_ANY} {_SHOPS} step-families own-setups waits longest-waits buffers precedence hours"
_REPLAN = f"{_PLANT} state old-sequences one-order speed-levels"
_HELD = f"{_REPLAN} holds"
_IRREGULAR = "earliness energy energy-cost"

# In each role, the first that supports all of a problem serves it. Of proofs and bounds, all do.
METHODS = [
    Method("kernels", "chain", "makespan blocking"),
    Method("kernels", "tour", "makespan no-wait"),
    Method("kernels", "line", f"{_ENDS} {_BOOK} {_SHOPS}"),
    Method("kernels", "exact", f"{_REGULAR} {_BOOK} {_SHOPS}"),
    Method("kernels", "exact", f"{_REGULAR} {_BOOK} {_PARALLEL}"),
    Method("kernels", "lists", f"{_REGULAR} {_BOOK} {_ANY}"),
    Method("kernels", "plant", f"{_REGULAR} {_BOOK} {_REPLAN}"),
    Method("kernels", "holding", f"{_REGULAR} {_IRREGULAR} {_BOOK} {_HELD}"),
    Method("moves", "tabu", f"makespan release-dates {_ANY}"),
    Method("moves", "annealing", f"{_REGULAR} {_BOOK} {_REPLAN}"),
    Method("moves", "holding", f"{_REGULAR} {_IRREGULAR} {_BOOK} {_HELD}"),
    Method("seeder", "insertion", f"makespan {_SHOPS}"),
    Method("seeder", "sorting", f"{_REGULAR} {_BOOK} {_SHOPS} {_PARALLEL}"),
    Method("seeder", "dispatching", f"{_REGULAR} {_BOOK} {_REPLAN}"),
    Method("beams", "two-way", "makespan blocking"),
    Method("beams", "", "makespan no-wait"),  # annealing does better alone
    Method("beams", "forward", f"{_ENDS} {_BOOK} {_SHOPS}"),
    Method("aide", "proving", f"{_REGULAR} {_BOOK} {_SHOPS}"),
    Method("aide", "polishing", f"{_REGULAR} {_BOOK} {_PARALLEL}"),
    Method("proof", "destructive bound", "makespan blocking"),
    Method("proof", "enumeration", f"{_REGULAR} {_BOOK} {_SHOPS}"),
    Method("proof", "tours", f"makespan {_BOOK} {_SHOPS}"),
    Method("proof", "pivots", f"makespan {_BOOK} blocking"),
    Method("proof", "blend", f"flowtime tardiness {_BOOK} {_SHOPS}"),
    Method("proof", "branch and bound", f"{_REGULAR} {_BOOK} {_PLANT}"),
    Method("proof", "changeovers", f"{_REGULAR} {_BOOK} {_ANY}"),
    Method("bound", "machines", f"makespan {_BOOK} {_SHOPS}"),
    Method("bound", "stages", f"makespan {_BOOK} {_HELD}"),
    Method("bound", "jackson", f"makespan {_BOOK} {_HELD}"),
    Method("bound", "sums", f"flowtime tardiness {_BOOK} {_HELD}"),
    Method("bound", "moore", f"late-jobs {_BOOK} {_HELD}"),
    Method("bound", "alone", f"makespan flowtime tardiness late-jobs {_BOOK} {_HELD}"),
    Method("bound", "hours", f"makespan {_BOOK} {_HELD}"),
    Method("bound", "families", f"setups {_BOOK} {_SHOPS} {_PARALLEL}"),
    Method("bound", "work", f"energy energy-cost {_BOOK} {_HELD}"),
]


def supporting(role: str, needs: Set[str]) -> list[str]:
    return [x.name for x in METHODS if x.role == role and needs <= set(x.supports.split())]
