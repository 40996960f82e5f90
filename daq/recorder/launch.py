"""Starts a recorder that outlives its terminal, and stops one."""

import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from daq.errors import SoildaqError
from daq.store.changes.runs import StopRecorder
from daq.store.client import submit
from daq.store.locks import beside, recorder_running

PATIENCE_S = 30.0


def ensure_recorder(lab: Path, database: Path) -> bool:
    """True if one had to be started."""
    if recorder_running(database):
        return False
    detached: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        flags = subprocess.DETACHED_PROCESS | subprocess.CREATE_NEW_PROCESS_GROUP
        detached = {"creationflags": flags}
    # -P keeps a folder of the user's that is called "daq" or "calc" from being imported.
    command = [
        sys.executable,
        "-P",
        "-m",
        "daq.recorder",
    ]
    command += [str(lab.resolve()), str(database.resolve())]
    output = beside(database, "out")
    with output.open("wb") as file:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, **detached
        )
    deadline_s = time.monotonic() + PATIENCE_S
    while not recorder_running(database):
        if process.poll() is not None or time.monotonic() > deadline_s:
            last_line = output.read_text(errors="replace").strip().rpartition("\n")[2]
            raise SoildaqError(f"The recorder did not start. {last_line}")
        time.sleep(0.03)
    return True


def stop_recorder(database: Path) -> str:
    """Returns once it has committed everything and gone."""
    if not recorder_running(database):
        return "No recorder is running."
    message = submit(database, StopRecorder())
    deadline_s = time.monotonic() + PATIENCE_S
    while recorder_running(database):
        if time.monotonic() > deadline_s:
            raise SoildaqError("The recorder was told to stop, but is still running.")
        time.sleep(0.03)
    return message
