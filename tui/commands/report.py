"""`soildaq report`."""

from pathlib import Path
from typing import Annotated

import typer

from tui.commands._delivery import (
    LaboratoryOption,
    OutputOption,
    RunsArgument,
    UnitsOption,
    announce,
    destination,
)
from tui.commands._options import (
    DEFAULT_LAB,
    RESULTS,
    DbOption,
    JsonOption,
    LabOption,
    database_path,
)

PANEL = RESULTS


def command(
    runs: RunsArgument,
    output: OutputOption = None,
    paper: Annotated[
        str | None, typer.Option(metavar="a4|letter", help="By default the lab file's, or A4.")
    ] = None,
    units: UnitsOption = None,
    laboratory: LaboratoryOption = None,
    logo: Annotated[Path | None, typer.Option(metavar="FILE", help="A PNG or JPEG.")] = None,
    lab: LabOption = DEFAULT_LAB,
    db: DbOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write a PDF report of one test or several."""
    from daq.exchange.deliver import report

    delivery = report(
        runs,
        destination(output, runs, "pdf"),
        database_path(lab, db),
        lab,
        paper=paper,
        units=units,
        laboratory=laboratory,
        logo=logo,
    )
    announce(delivery, lab, as_json)
