"""`soildaq tui`."""

from tui.commands._options import DEFAULT_LAB, RECORD, DbOption, LabOption, database_path

PANEL = RECORD


def command(lab: LabOption = DEFAULT_LAB, db: DbOption = None) -> None:
    """Open the live screens. Closing them never touches a run."""
    from daq.operating.control import Control
    from tui.screens.app import SoildaqApp

    SoildaqApp(Control(lab, database_path(lab, db))).run()
