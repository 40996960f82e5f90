"""Rounds a half away from zero, so that the screen and the certificate show the same digits."""

from decimal import ROUND_HALF_UP, Context, Decimal


def to_step(number: float, step: Decimal) -> float:
    return float((_as_written(number) / step).to_integral_value(ROUND_HALF_UP) * step)


def to_figures(number: float, figures: int) -> float:
    return float(Context(figures, ROUND_HALF_UP).plus(_as_written(number)))


def _as_written(number: float) -> Decimal:
    """2.675 is a half, though its float is a little less."""
    return Decimal(f"{number:.12g}")
