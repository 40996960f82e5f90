"""Runs every check, in the order that a person would."""

from collections.abc import Iterator
from pathlib import Path

from daq.basics.clock import Clock, SystemClock
from daq.basics.shell import quoted
from daq.doctor import machine
from daq.doctor.findings import Finding
from daq.doctor.instruments import check_instruments
from daq.doctor.loaders import check_loaders
from daq.doctor.windows import check_windows
from daq.lab.alarm_settings import alarm_settings, backup_settings
from daq.lab.config import read_lab
from daq.lab.tables import check_tables
from daq.store.archive import Archive
from daq.store.client import check_usable
from daq.store.health import read_health
from daq.store.status import Status, read_status


def examine(
    lab_path: Path, database: Path, clock: Clock | None = None, send_test: bool = True
) -> Iterator[Finding]:
    """Blocks for some seconds. Raises InputError for a wrong lab file or database."""
    clock = clock or SystemClock()
    check_tables(lab := read_lab(lab_path))
    check_usable(database)
    settings, status = alarm_settings(lab), Status(False, 0.0, (), ())
    if database.exists():
        with Archive(database) as archive:
            status = read_status(archive, clock)
    logging = status.recorder_running and any(each.run.plan for each in status.runs)
    yield from _check_runs(status)
    for station, reason in lab.unready.items():
        yield Finding("warning" if logging else "problem", station, reason)
    yield from check_instruments(lab, database, status, settings, clock)
    yield from check_loaders(lab, database, status, clock)
    yield from machine.check_disk(database, settings)
    yield from machine.check_backups(backup_settings(lab, database))
    yield machine.check_clock(database, clock)
    yield machine.check_sleep(read_health(database) if logging else None)
    yield from check_windows()
    yield from machine.check_notifiers(settings, send_test)


def _check_runs(status: Status) -> Iterator[Finding]:
    runs = [each for each in status.runs if each.run.plan]
    names = ", ".join(each.run.name for each in runs)
    if not runs:
        yield Finding("ok", "recorder", "No run is open. `soildaq start` opens one.")
    elif status.recorder_running:
        yield Finding("ok", "recorder", f"It is running, for {names}.")
    else:
        yield Finding("problem", "recorder", f"Nothing is logging {names}. Run `soildaq record`.")
    for each in runs:
        state = each.loading.state if each.loading else None
        if state and state.loader and state.next_step and state.mode != "running":
            order = "go" if state.mode == "waiting" else "resume"
            text = f"It will not load itself until `soildaq {order} {quoted(each.run.name)}`."
            yield Finding("warning", each.run.name, text)
        elif each.armed is not None:
            text = f"Increment {each.armed.number} is armed, and its load has not been seen."
            yield Finding("problem", each.run.name, text)
        elif each.stage is None and each.run.plan:
            text = f"It has no time zero yet: it awaits `soildaq {each.run.plan.begins}`."
            yield Finding("warning", each.run.name, text)
    for alarm in status.alarms:
        if alarm.urgent:
            topic, text = alarm.run or "recorder", f"Alarm: {alarm.message}"
            past = alarm.acknowledged or alarm.kind == "reading_missed"  # staying fixes nothing
            yield Finding("warning" if past else "problem", topic, text)
        elif alarm.kind == "recorder_outdated":
            yield Finding("warning", "recorder", alarm.message)
