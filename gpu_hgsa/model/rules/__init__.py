"""The rules that a shop may have beyond its times, one to a file."""

from gpu_hgsa.model.rules.parallel import ParallelMachines
from gpu_hgsa.model.rules.releases import Releases
from gpu_hgsa.model.rules.routing import Routing
from gpu_hgsa.model.rules.rule import Rule
from gpu_hgsa.model.rules.setups import Setups

RULES: list[type[Rule]] = [Releases, Setups, ParallelMachines, Routing]
