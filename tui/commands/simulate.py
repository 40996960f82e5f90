"""`soildaq simulate`."""

import contextlib
import time
from pathlib import Path
from typing import Annotated

import typer

from daq.errors import InputError
from tui.commands._options import DEFAULT_LAB, SET_UP, DbOption, LabOption, database_path

PANEL = SET_UP
HEADING = "# Written by `soildaq simulate`, and true only while that runs.\n"


def command(
    lab: LabOption = DEFAULT_LAB,
    db: DbOption = None,
    play: Annotated[Path | None, typer.Option(help="A measured table for oedo1 to play.")] = None,
    sockets: Annotated[bool, typer.Option("--sockets", help="Use sockets, not ptys.")] = False,
) -> None:
    """Serve simulated instruments, and write a lab file that points at them."""
    from daq.clock import SystemClock
    from daq.exchange.tables import read_increments
    from simulators.bench import Bench
    from simulators.consolidometer import Clay, MeasuredClay
    from simulators.laboratory import Laboratory
    from tui.simulated_operator import SimulatedOperator

    if lab.exists() and not lab.read_bytes().startswith(HEADING.strip().encode()):
        raise InputError(f"{lab} is a real lab file. Name another with --lab.")
    specimens: dict[str, Clay | MeasuredClay] = {"oedo1": Clay(), "oedo2": Clay(cv_m2_per_year=1)}
    if play is not None:
        table = read_increments(play)[0]
        seconds = (table.time_min * 60).tolist()
        specimens["oedo1"] = MeasuredClay(seconds, table.deformation_mm.tolist())
    clock = SystemClock()
    with Bench(clock.monotonic_s) as bench, contextlib.suppress(KeyboardInterrupt):
        laboratory = Laboratory(bench, sockets)
        laboratory.dial_station("oedo1", specimens["oedo1"])
        laboratory.lvdt_station("oedo2", specimens["oedo2"])
        laboratory.write_lab_file(lab, HEADING)
        print(f"Wrote {lab}, with the stations {', '.join(laboratory.stations)}.")
        print("A weight goes on 2 s after each `soildaq load`. Ctrl-C ends this.", flush=True)
        operator = SimulatedOperator(database_path(lab, db), clock, specimens)
        while True:
            for deed in operator.act():
                print(deed, flush=True)
            time.sleep(0.2)
