"""`soildaq load`."""

from typing import Annotated

import typer

from daq.clock import SystemClock
from tui.commands._options import (
    DEFAULT_LAB,
    RECORD,
    DbOption,
    LabOption,
    RunArgument,
    database_path,
)

PANEL = RECORD


def command(
    run: RunArgument,
    stress: Annotated[
        list[str], typer.Argument(metavar="STRESS", help="50kPa, or the whole hanger mass: 2kg.")
    ],
    now: Annotated[bool, typer.Option("--now", help="Time zero is now.")] = False,
    lab: LabOption = DEFAULT_LAB,
    db: DbOption = None,
) -> None:
    """Arm the next increment. Time zero is the gauge's first movement."""
    asked_s = SystemClock().monotonic_s()  # before the imports, which take a moment
    from daq.control import Control

    print(Control(lab, database_path(lab, db)).load(run, " ".join(stress), now, asked_s))
