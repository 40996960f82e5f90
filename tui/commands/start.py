"""`soildaq start`."""

from typing import Annotated

import typer

from tui.commands._options import (
    DEFAULT_LAB,
    RECORD,
    DbOption,
    LabOption,
    SheetArgument,
    database_path,
)

PANEL = RECORD


def command(
    sheet: SheetArgument,
    keyed: Annotated[
        bool, typer.Option("--keyed", help="The sheet has no station: readings will be typed.")
    ] = False,
    lab: LabOption = DEFAULT_LAB,
    db: DbOption = None,
) -> None:
    """Open a run from its sheet, and start a recorder if none is running."""
    from daq.operating.control import Control
    from daq.parsing.documents import read_toml

    print(Control(lab, database_path(lab, db)).start(read_toml(sheet), str(sheet), keyed))
