"""What a user may ask of a search, checked once."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.wording import flag_of, wrong_argument

PRESETS = ("tuned", "paper")
BACKEND_CHOICES = ("auto", "cuda", "cpu", "numpy")
MME_ORDERS = ("random", "minmax")
MAX_POPULATION = 2**17
MAX_PAPER_POPULATION = 2**10  # it is one group, whose survival takes quadratic time

_WHOLE = {  # each option's least and greatest value
    "generations": (0, 2**31 - 1),
    "seed": (0, 2**64 - 1),
    "threads": (1, 1024),
    "device": (0, 1024),
    "population": (1, MAX_POPULATION),
    "inner_moves": (1, 2**30),
    "annealed": (0, MAX_POPULATION),
}
_REAL = {"crossover_rate": (0, 1), "mutation_rate": (0, 1), "hill": (1, 20), "gap": (0, 1000)}
_POSITIVE = ("time_limit", "final_temperature", "alpha")
_PAPER_ONLY = ("final_temperature", "alpha", "inner_moves", "annealed", "mme_order")


@dataclass(frozen=True)
class Settings:
    """The arguments of `gpu_hgsa.solve`. None leaves a choice to the preset."""

    time_limit: float | None = None
    generations: int | None = None
    gap: float | None = None
    seed: int = 0
    backend: str = "auto"
    threads: int | None = None
    device: int | None = None
    population: int | None = None
    shop: Shop = Shop.ORDINARY
    objective: str = "makespan"  # or a ranked list
    preset: str = "tuned"
    crossover_rate: float | None = None
    mutation_rate: float | None = None
    hill: float = 1.5
    mme_order: str | None = None
    final_temperature: float | None = None
    alpha: float | None = None
    inner_moves: int | None = None
    annealed: int | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Settings":
        """From those of a function or a command, which have the same names."""
        return cls(
            **{each.name: arguments[each.name] for each in fields(cls) if each.name in arguments}
        )

    def __post_init__(self) -> None:
        object.__setattr__(self, "shop", checked_shop(self.shop))
        object.__setattr__(
            self, "objective", ",".join(each.name for each in ranked(self.objective))
        )
        check_choice("preset", self.preset, PRESETS)
        check_choice("backend", self.backend, BACKEND_CHOICES)
        check_choice(
            "mme_order", "random" if self.mme_order is None else self.mme_order, MME_ORDERS
        )
        for name, value in list(vars(self).items()):
            if value is not None or name in ("seed", "hill"):
                object.__setattr__(self, name, _checked_number(name, value))
            if value is not None and name in _PAPER_ONLY and self.preset != "paper":
                raise InputError(f"{flag_of(name)} needs --preset paper.")
        if self.preset == "paper" and (self.population or 0) > MAX_PAPER_POPULATION:
            raise InputError(f"The paper preset takes a population up to {MAX_PAPER_POPULATION:,}.")

    @property
    def has_partner(self) -> bool:
        """Whether a GPU beside the CPU is free to go at its own pace, or must share each launch."""
        return self.preset == "tuned" and self.generations is None


def checked_shop(shop: str) -> Shop:
    check_choice("shop", shop, tuple(Shop))
    return Shop(shop)


def check_choice(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise wrong_argument(flag_of(name), f"one of {', '.join(choices)}", value)


def default_seconds(operations: int) -> float:
    """Two milliseconds an operation, from one second to one minute."""
    return min(max(0.002 * operations, 1.0), 60.0)


def _checked_number(name: str, value: Any) -> Any:
    if name in _WHOLE:
        low, high = _WHOLE[name]
        if isinstance(value, Integral) and low <= int(value) <= high:
            return int(value)
        wanted = f"a whole number from {low} to {high:,}"
    elif name in _REAL:
        low, high = _REAL[name]
        if isinstance(value, Real) and low <= _as_float(value) <= high:
            return float(value)
        wanted = f"a number from {low} to {high}"
    elif name in _POSITIVE:
        if isinstance(value, Real) and 0 < _as_float(value) < math.inf:
            return float(value)
        wanted = "a finite number above 0"
    else:
        return value
    raise wrong_argument(flag_of(name), wanted, value)


def _as_float(value: Real) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf
