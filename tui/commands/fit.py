"""`soildaq fit`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from daq.errors import InputError
from tui.commands._options import RESULTS, JsonOption, print_json

PANEL = RESULTS


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Time and deformation.")],
    height: Annotated[str, typer.Option(help="Height as the increment starts, such as 20mm.")],
    one_way: Annotated[bool, typer.Option("--one-way", help="One face drains.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Find t50, t90 and cv from tables of time and deformation."""
    from daq.exchange.tables import read_increments
    from daq.methods.consolidation.single import fit_table
    from daq.quantities import LENGTH, parse_quantity
    from tui.render import result_text, show

    height_mm, status = parse_quantity(height, LENGTH), 0
    if height_mm <= 0:
        raise InputError(f"--height must be more than zero, not {height}.")
    for path in files:
        try:
            for table in read_increments(path):
                result = fit_table(str(path), table, height_mm, one_way)
                if as_json:
                    print_json({"file": str(path)} | result.as_json())
                else:
                    show(result_text(result), "")
        except InputError as error:
            status = error.exit_status
            print(error, file=sys.stderr)
            if as_json:
                print_json({"file": str(path), "error": str(error)})
    raise typer.Exit(status)
