"""How close to the optimum a value is proved to be, in numbers and in words."""

from decimal import ROUND_UP, Context, Decimal

_MOST_TELLING = 100  # percent


def percent_above(value: float, bound: float) -> float | None:
    """The most by which `value` can be above the optimum, unless that may be 0."""
    if value <= bound:
        return 0.0
    return 100 * (value - bound) / bound if bound > 0 else None


def closeness(value: float, bound: float) -> str:
    """The same in words, rounded up to two digits."""
    if (percent := percent_above(value, bound)) is None or percent > _MOST_TELLING:
        return "not proved optimal: no useful bound"
    rounded = Context(prec=2, rounding=ROUND_UP).create_decimal(f"{percent:.12g}")
    return f"at most {max(rounded, Decimal('0.001')).normalize():f}% above the optimum"


def verdict(value: float, bound: float, *, optimal: bool, has_doubts: bool) -> str:
    """A proof is only as good as the reading of the input."""
    proved = "proved optimal" if optimal else closeness(value, bound)
    return f"{proved} if the input was read as meant" if optimal and has_doubts else proved
