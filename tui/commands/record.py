"""`soildaq record`."""

from tui.commands._options import DEFAULT_LAB, RECORD, DbOption, LabOption, database_path

PANEL = RECORD


def command(lab: LabOption = DEFAULT_LAB, db: DbOption = None) -> None:
    """Run the recorder in the foreground, and resume every unfinished run."""
    from daq.recorder.process import record

    record(lab, database_path(lab, db))
