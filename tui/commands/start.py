"""`soildaq start`."""

from tui.commands._options import (
    DEFAULT_LAB,
    RECORD,
    DbOption,
    LabOption,
    SheetArgument,
    database_path,
)

PANEL = RECORD


def command(sheet: SheetArgument, lab: LabOption = DEFAULT_LAB, db: DbOption = None) -> None:
    """Open a run from its sheet, and start a recorder if none is running."""
    from daq.control import Control
    from daq.documents import read_toml

    print(Control(lab, database_path(lab, db)).start(read_toml(sheet), str(sheet)))
