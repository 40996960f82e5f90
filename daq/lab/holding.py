"""Which instruments and ports the recorder is using, so that set-up commands leave them alone."""

import os
from dataclasses import dataclass
from pathlib import Path

from daq.clock import Clock
from daq.errors import SoildaqError
from daq.lab.config import Lab
from daq.store.archive import Archive
from daq.store.locks import recorder_running
from daq.store.status import STALE_S
from daq.store.timeline import resume_timeline


@dataclass(frozen=True)
class Logged:
    """An instrument's latest committed reading."""

    value: float
    unit: str
    stable: bool | None
    age_s: float
    run: str


def runs_by_instrument(lab: Lab, database: Path) -> dict[str, str]:
    """The open run that logs each instrument, whether or not a recorder is running just now."""
    if not database.exists():
        return {}
    found: dict[str, str] = {}
    with Archive(database) as archive:
        for run in archive.runs(only_open=True):
            if run.plan is not None:
                station = lab.stations.get(run.station or "", {})
                roles = station.keys() & {run.plan.role, *run.plan.beside}
                found |= {station[role].settings.name: run.name for role in roles}
                found |= {channel.instrument: run.name for channel in archive.channels(run)}
    return found


def run_on_port(lab: Lab, database: Path, port: str) -> str | None:
    """The run for which the recorder has this port. A socket has no lock that would say so."""
    if not recorder_running(database):
        return None
    for name, run in runs_by_instrument(lab, database).items():
        theirs = lab.instruments[name].port if name in lab.instruments else ""
        if theirs and os.path.realpath(theirs) == os.path.realpath(port):
            return run
    return None


def refuse_if_held(lab: Lab, database: Path, port: str) -> None:
    if (run := run_on_port(lab, database, port)) is not None:
        raise SoildaqError(
            f"The recorder is using {port} for the run {run}, so the port was left alone. "
            "`soildaq status` shows that run."
        )


def latest_logged(database: Path, instrument: str, clock: Clock) -> Logged | None:
    """None unless it is recent, and the instrument has not been reported silent since."""
    with Archive(database) as archive, archive.snapshot():
        now_s = resume_timeline(archive.sql, clock).now_s()
        row = archive.sql.execute(
            "SELECT value, unit, stable, at_s, runs.name FROM runs "
            "JOIN channels ON channels.run_id = runs.id AND instrument = ? "
            "CROSS JOIN samples ON samples.id = (SELECT id FROM samples "
            "  WHERE channel_id = channels.id ORDER BY at_s DESC LIMIT 1) "
            "WHERE finished_s IS NULL AND NOT EXISTS (SELECT 1 FROM alarms WHERE cleared_s IS NULL "
            "  AND alarms.run_id = runs.id AND kind = 'instrument_silent' AND subject = role) "
            "ORDER BY at_s DESC",
            [instrument],
        ).fetchone()
    if row is None or now_s - row[3] > STALE_S:
        return None
    value, unit, stable, at_s, run = row
    return Logged(value, unit, None if stable is None else bool(stable), max(now_s - at_s, 0), run)
