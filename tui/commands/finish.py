"""`soildaq finish`."""

from tui.commands._options import (
    DEFAULT_LAB,
    RECORD,
    DbOption,
    LabOption,
    RunArgument,
    database_path,
)

PANEL = RECORD


def command(run: RunArgument, lab: LabOption = DEFAULT_LAB, db: DbOption = None) -> None:
    """End a run and free its station."""
    from daq.operating.control import Control

    print(Control(lab, database_path(lab, db)).finish(run))
