"""Taylor's root-time and Casagrande's log-time constructions, drawn without a person."""

import numpy as np

from calc.consolidation.curve import Construction, Curve, Undrawable

_TOO_FAST = "No straight early part: most of the movement came before the first readings."


def root_time(curve: Curve) -> Construction:
    """The straight part is what lies between 10% and 60% consolidation, found by iteration."""
    root_t, d = np.sqrt(curve.time_min), curve.movement_mm
    fine_t, fine_d = curve.smooth()
    d0, d100 = d[0], d[0] + 0.9 * (d[-1] - d[0])
    for _ in range(10):
        straight = (d >= d0 + 0.1 * (d100 - d0)) & (d <= d0 + 0.6 * (d100 - d0))
        if straight.sum() < 2:
            straight = d <= d0 + 0.65 * (d100 - d0)
        if straight.sum() < 2:
            raise Undrawable(_TOO_FAST)
        slope, d0 = np.polyfit(root_t[straight], d[straight], 1)
        below = fine_d < d0 + slope / 1.15 * np.sqrt(fine_t)
        below &= fine_t > curve.time_min[straight][-1]
        if slope <= 0 or not below.any():
            raise Undrawable("The 1.15 line never cuts the curve: primary consolidation goes on.")
        t90, d90 = fine_t[below][0], fine_d[below][0]
        d100 = d0 + (d90 - d0) / 0.9
    if t90 > curve.time_min[-1] / 2:
        raise Undrawable("The readings end too soon after 90% consolidation to confirm it.")
    lines = ((0, d0), (t90, d0 + slope * t90**0.5)), ((0, d0), (t90, d90))
    return Construction(float(t90), float(d0), float(d100), lines)


def log_time(curve: Curve) -> Construction:
    t, d = curve.smooth()
    x = np.log10(t)
    reach = min(round(0.15 / (x[1] - x[0])) + 1, len(x) // 4)
    slopes = (d[2 * reach :] - d[: -2 * reach]) / (x[2 * reach] - x[0])
    steepest = int(slopes.argmax()) + reach
    tail = t >= min(t[-1] / 2, max(t[-1] / 10, 8 * t[steepest]))
    creep, creep_at_1 = np.polyfit(x[tail], d[tail], 1)
    if t[tail][0] < 4 * t[steepest] or creep > 0.6 * slopes.max():
        raise Undrawable(
            "No straight secondary line: the readings end during primary consolidation."
        )
    tangent_at_1 = d[steepest] - slopes.max() * x[steepest]
    x100 = (creep_at_1 - tangent_at_1) / (slopes.max() - creep)
    d100 = creep_at_1 + creep * x100
    early = t[(4 * t <= 0.65 * t[steepest]) & (t >= t[steepest] / 40)]
    if not len(early):
        raise Undrawable(_TOO_FAST)
    d0 = np.median(2 * np.interp(early, t, d) - np.interp(4 * early, t, d))
    t50 = np.interp((d0 + d100) / 2, np.maximum.accumulate(d), t)
    corner = (10**x100, d100)
    lines = ((t50, tangent_at_1 + slopes.max() * np.log10(t50)), corner), (corner, (t[-1], d[-1]))
    return Construction(float(t50), float(d0), float(d100), lines)
