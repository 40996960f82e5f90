"""`soildaq stop`."""

from tui.commands._options import DEFAULT_LAB, RECORD, DbOption, LabOption, database_path

PANEL = RECORD


def command(lab: LabOption = DEFAULT_LAB, db: DbOption = None) -> None:
    """Stop the recorder. Open runs carry on when it next starts."""
    from daq.recorder.launch import stop_recorder

    print(stop_recorder(database_path(lab, db)))
