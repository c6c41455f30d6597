"""The numbers behind the `tuned` preset."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    members: int = 16
    generations: float = 40
    hot: float = 0.14
    cold: float = 0.06
    crossover_rate: float = 0.9
    location_rate: float = 0
    keeps_ends: int = 1
    mutation_rate: float = 0
    radius: float = 0.5
    near_reach: int = 24
    far_reach: int = 96
    far_rate: float = 0.05
    dwell: int = 8
    overhang: int = 12
    run_levels: int = 1
    stay: int = 0
    beam_share: float = 0.5
    beam_fade: float = 0
    race: float = 0.45
    repair: float = 0.45
    proof: float = 0.1
    race_length: float = 0.02
    repair_length: float = 0.01
    w0: float = 0.3
    w1: float = 0.85
    window_overhang: float = 0
    slack: int = 0
    leaders: int = 4
    trait_step: float = 0.25
    idle_step: float = 1.5
    pull: float = 1
    construction: str = "mme"
    cooling: str = "hormone"

    @property
    def beam_shares(self):
        return {"race": self.race, "repair": self.repair, "proof": self.proof}

    @property
    def window(self):
        return self.w0, self.w1


def choose_tuning(run):
    return Tuning()
