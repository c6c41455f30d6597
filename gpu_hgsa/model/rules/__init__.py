"""The rules that a shop may have beyond its times, one to a file."""

from gpu_hgsa.model.rules.buffers import Buffers
from gpu_hgsa.model.rules.hours import Hours
from gpu_hgsa.model.rules.levels import SpeedLevels
from gpu_hgsa.model.rules.old_sequences import OldSequences
from gpu_hgsa.model.rules.one_order import OneOrder
from gpu_hgsa.model.rules.own_setups import OwnSetups
from gpu_hgsa.model.rules.parallel import ParallelMachines
from gpu_hgsa.model.rules.precedence import Precedence
from gpu_hgsa.model.rules.releases import Releases
from gpu_hgsa.model.rules.routing import Routing
from gpu_hgsa.model.rules.rule import Rule
from gpu_hgsa.model.rules.setups import Setups
from gpu_hgsa.model.rules.state import State
from gpu_hgsa.model.rules.step_families import StepFamilies
from gpu_hgsa.model.rules.waits import LongestWaits, Waits

RULES: list[type[Rule]] = [
    Releases,
    Setups,
    StepFamilies,
    ParallelMachines,
    Routing,
    OwnSetups,
    Waits,
    LongestWaits,
    Buffers,
    Precedence,
    Hours,
    State,
    OldSequences,
    OneOrder,
    SpeedLevels,
]
