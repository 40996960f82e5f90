"""`soildaq init`."""

import sys
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from tui.commands._options import DEFAULT_LAB, SET_UP, DbOption, LabOption

PANEL = SET_UP
USUAL_METHODS = ("consolidation", "hydrometer")


def command(
    methods: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[METHOD]...",
            help="The sheets to write, or `all`. Consolidation and hydrometer if none is named.",
        ),
    ] = None,
    lab: LabOption = DEFAULT_LAB,
    db: DbOption = None,
) -> None:
    """Write a commented lab file, and sheets beside it. No file is ever overwritten."""
    from daq.lab.starter import starter_lab_file
    from daq.methods import method_named, method_names

    names = methods or [name for name in USUAL_METHODS if name in method_names()]
    wanted = [method_named(name) for name in (method_names() if "all" in names else names)]
    port = "COM3" if sys.platform == "win32" else "/dev/ttyUSB0"
    lab.parent.mkdir(parents=True, exist_ok=True)
    is_new = _write(lab, starter_lab_file(port))
    for name, template in {method.name: method.template for method in wanted}.items():
        _write(lab.parent / f"{name}.toml", template)
    if is_new:
        print(f"Next: find your port with `soildaq ports`, put it in {lab}, and try")
        print("`soildaq read dial1`. With no instruments at hand, try `soildaq demo`.")
    if not methods:
        others = ", ".join(name for name in method_names() if name not in names)
        print(
            textwrap.fill(
                f"`soildaq init METHOD` writes another sheet: {others}.", 80, break_on_hyphens=False
            )
        )


def _write(path: Path, text: str) -> bool:
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        print(f"Kept {path}, which is already there.")
        return False
    print(f"Wrote {path}.")
    return True
