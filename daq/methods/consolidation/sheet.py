"""The consolidation sheet, and what the recorder is to do with it."""

import math
from typing import Annotated, Literal

from pydantic import Field

from calc.water import GRAVITY_M_S2
from daq.errors import InputError
from daq.plan import Plan
from daq.quantities import MASS, STRESS, LengthMm, MassG, dimension_of, parse_quantity
from daq.sheets import Sheet, schedule_of

DEFAULT_S = tuple(60.0 * m for m in (0.25, 0.5, 1, 2, 4, 8, 16, 32, 60, 120, 240, 480, 960, 1440))

TEMPLATE = """\
method = "consolidation"
id = "BH1-U4"
station = "oedo1"
height = "20 mm"
diameter = "75 mm"
specific_gravity = 2.70
lever_ratio = 10        # lets `soildaq load` take the mass on the hanger
"""


class ConsolidationSheet(Sheet):
    height_mm: LengthMm = Field(alias="height")
    diameter_mm: LengthMm | None = Field(None, alias="diameter")
    specific_gravity: float | None = Field(None, gt=1)
    dry_mass_g: MassG | None = Field(None, alias="dry_mass")
    lever_ratio: float | None = Field(None, gt=0)
    drainage: Literal["two-way", "one-way"] = "two-way"
    trigger_mm: LengthMm = Field(Plan.trigger_mm, alias="trigger")
    schedule_s: Annotated[tuple[float, ...], schedule_of({"default": DEFAULT_S})] = Field(
        DEFAULT_S, alias="schedule"
    )


def plan(sheet: ConsolidationSheet) -> Plan:
    return Plan("displacement", sheet.schedule_s, "load", trigger_mm=sheet.trigger_mm)


def stress_kpa(sheet: ConsolidationSheet, load: str) -> float:
    """From a stress, or from the whole mass on the hanger."""
    if dimension_of(load) is not MASS:
        stress = parse_quantity(load, STRESS)
    elif sheet.lever_ratio is None or sheet.diameter_mm is None:
        raise InputError(
            f"A hanger mass needs `lever_ratio` and `diameter` in the sheet of {sheet.id}. "
            "Give the stress instead, such as 50kPa."
        )
    else:
        force_n = parse_quantity(load, MASS) / 1000 * GRAVITY_M_S2 * sheet.lever_ratio
        stress = force_n / (math.pi / 4 * sheet.diameter_mm**2) * 1000
    if stress < 0:
        raise InputError(f"A load of {load} is negative. To unload, give the load that remains.")
    return stress
