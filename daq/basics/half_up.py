"""Rounds a half away from zero, so that screens, certificates and AGS4 files agree."""

from decimal import ROUND_HALF_UP, Context, Decimal


def to_step(number: float, step: Decimal) -> Decimal:
    return (_as_written(number) / step).to_integral_value(ROUND_HALF_UP) * step


def to_places(number: float, places: int) -> Decimal:
    return to_step(number, Decimal(1).scaleb(-places))


def to_figures(number: float, figures: int) -> Decimal:
    return Context(figures, ROUND_HALF_UP).plus(_as_written(number))


def _as_written(number: float) -> Decimal:
    """2.675 is a half, though its float is a little less."""
    return Decimal(f"{number:.12g}")
