"""`soildaq demo`."""

import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Annotated

import typer

from daq.errors import InputError
from tui.commands._options import SET_UP

PANEL = SET_UP


def command(
    headless: Annotated[bool, typer.Option("--headless", help="No screens; full speed.")] = False,
    db: Annotated[Path | None, typer.Option(metavar="FILE", help="Keep the database here.")] = None,
) -> None:
    """Watch a simulated laboratory, sped up, through the real drivers, recorder and store."""
    from tui.demo import Demo
    from tui.render import show

    if db is not None and db.exists() and db.stat().st_size:
        raise InputError(f"{db} exists, and simulated readings stay apart. Name a new file.")
    watched = not headless and sys.stdout.isatty()
    with tempfile.TemporaryDirectory(prefix="soildaq-demo-") as folder:
        demo = Demo(Path(folder), db or Path(folder) / "demo.db", paced=watched)
        if watched:
            from tui.screens.app import SoildaqApp

            app = SoildaqApp(demo.control)
            with ThreadPoolExecutor(1) as thread:
                ready = threading.Event()
                running = thread.submit(demo.run, ready.set)
                running.add_done_callback(lambda _: ready.set())
                ready.wait()
                app.run_until(running.done)
                demo.hurry()
                running.result()
        else:
            show("Recording a simulated laboratory at full speed ...")
            demo.run()
        show(*demo.summary())
