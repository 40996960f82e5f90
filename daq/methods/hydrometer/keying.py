"""Reads what a person types for a running test of any method."""

from dataclasses import dataclass

from daq.errors import InputError, suggestion
from daq.methods.hydrometer.apparatus import stem_number
from daq.methods.hydrometer.sheet import BLANK_ROLE, KEYED_ROLE, HydrometerSheet
from daq.parsing.quantities import LENGTH, MASS, TEMPERATURE, parse_quantity
from daq.sheets import Sheet

__all__ = ["BLANK_ROLE", "KEYED_ROLE", "Keyed", "keyed_value"]

_MEASURED = {"displacement": LENGTH, "level": LENGTH, "balance": MASS, "temperature": TEMPERATURE}
_SLIP_DIVISIONS = 20  # further off the scale than this, a value is a slip of the finger


@dataclass(frozen=True)
class Keyed:
    """The arguments of `Control.key`, and a `doubt` to show once the value is stored."""

    role: str
    value: float
    unit: str
    typed: str
    doubt: str | None = None


def keyed_value(sheet: Sheet, role: str, text: str) -> Keyed:
    """A bare number is in the role's own unit: mm, g or °C, or as the stem shows it."""
    typed = text.strip()
    stem_roles = [KEYED_ROLE, BLANK_ROLE] if _has_stem(sheet) else []
    if role in stem_roles and isinstance(sheet, HydrometerSheet):
        return _on_the_stem(sheet, role, typed)
    if role not in _MEASURED:
        offer = suggestion(role, [*_MEASURED, *stem_roles])
        raise InputError(f"{sheet.id} has no role '{role}'. {offer}")
    dimension = _MEASURED[role]
    bare = typed[-1:].isdigit() or typed.endswith(".")
    value = parse_quantity(f"{typed} {dimension.unit}" if bare else typed, dimension)
    if dimension is TEMPERATURE and not 0 <= value <= 50:
        raise InputError(f"{typed} is not a laboratory's temperature in °C. Add degF, or retype.")
    return Keyed(role, value, dimension.unit, typed)


def _has_stem(sheet: Sheet) -> bool:
    return isinstance(sheet, HydrometerSheet) and sheet.sinker is None


def _on_the_stem(sheet: HydrometerSheet, role: str, typed: str) -> Keyed:
    scale, digits = sheet.scale, str(stem_number(typed))
    low, high = scale.ends
    span = f"{scale.shown(low):g} to {scale.shown(high):g}"
    try:
        divisions = float(digits)
    except ValueError:
        raise InputError(f"'{typed}' is not a reading. Type the stem's number, {span}.") from None
    places = len(digits.partition(".")[2])
    if scale.shows_density and 0.9 < divisions < 1.5 and places >= 2:
        divisions = round((divisions - 1) * 1000, 6)
    elif places >= 3 and 0.9 < divisions < 1.1:
        raise InputError(f"{typed} looks like a density, but a 152H reads {span} g/L. Retype it.")
    if not low - _SLIP_DIVISIONS <= divisions <= high + _SLIP_DIVISIONS:
        raise InputError(f"{typed} is far off the hydrometer's scale, {span}. Retype it.")
    doubt = None if low <= divisions <= high else f"{typed} is off the scale, {span}."
    return Keyed(role, scale.shown(divisions), scale.unit, typed, doubt)
