"""Runs the recorder as the whole of a process, on the real clock."""

import asyncio
import logging
import signal
from pathlib import Path

from daq.clock import SystemClock
from daq.lab.config import read_lab
from daq.recorder.recorder import Recorder


def record(lab: Path, database: Path) -> None:
    """Returns after `soildaq stop`, Ctrl-C or SIGTERM, with every reading committed."""
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    asyncio.run(_record(Recorder(read_lab(lab), database, SystemClock())))


async def _record(recorder: Recorder) -> None:
    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(recorder.stop))
    if hangup := getattr(signal, "SIGHUP", None):
        signal.signal(hangup, signal.SIG_IGN)  # losing the terminal must not end a run
    await recorder.run()
