"""Readings that the database would not take before the recorder ended, and their way back in."""

import contextlib
import csv
import logging
import math
import os
import sqlite3
import tempfile
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path

from daq.basics.atomic_file import new_file
from daq.basics.clock import iso_utc
from daq.basics.recording import KEYED
from daq.basics.text import counted
from daq.store import queries
from daq.store.connection import ReadingRow, WriteConnection
from daq.store.os_files import belongs_to_another
from daq.store.put_back import discard
from daq.store.stages import NOT_TAKEN, settle_slot

log = logging.getLogger(__name__)

_PREFIX = "soildaq-rescued-"
# A person needs the first six, which are all that the first release wrote.
_COLUMNS = (
    *("run", "channel", "unit", "utc", "value", "raw"),
    *("database", "channel_id", "at_s", "uncalibrated", "stable"),
)
_SAME_S = 0.002  # UTC is written to the millisecond
_LONGEST_HOLD_S = 30 * 86400.0


def rescue(db: WriteConnection, samples: Sequence[ReadingRow]) -> str:
    """Write them to a CSV file wherever there is room, and say what became of them."""
    names: dict[int, tuple[str, str, str]] = {}
    with contextlib.suppress(sqlite3.Error):
        names = queries.channel_names(db.sql)
    database = db.path.absolute()
    with contextlib.suppress(OSError):  # Windows asks the drive, which may be what has failed
        database = database.resolve()
    rows: list[Sequence[object]] = [_COLUMNS]
    for each in samples:
        channel = names.get(each.channel_id, ("", each.channel_id, ""))
        shown = (*channel, iso_utc((each.utc_ms or 0) / 1000), each.value, each.raw)
        rows.append((*shown, database, each.channel_id, each.at_s, each.uncalibrated, each.stable))
    lost = f"{len(samples)} readings could not be written to {db.path}"
    for folder in _folders(db):
        path = None
        try:
            path = new_file(folder, _PREFIX, ".csv")
            with path.open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows(rows)
                file.flush()
                os.fsync(file.fileno())
        except OSError:
            if path:
                discard(path)
        else:
            return f"{lost}. They are in {path}, and the next recorder takes them in."
    return f"{lost}, or anywhere else, and are lost."


def take_in_rescued(db: WriteConnection) -> list[Path]:
    """Store those of this database. Returns the files that are all in, once this is committed."""
    finished = []
    for path in sorted(
        {path for folder in _folders(db) for path in folder.glob(f"{_PREFIX}*.csv")}
    ):
        try:
            # Anyone may write in the temporary folder.
            if not path.is_file() or (belongs_to_another(path) and path.parent != db.path.parent):
                continue
            with path.open(newline="", encoding="utf-8") as file:
                samples = [_sample(db, row) for row in csv.DictReader(file)]
        except (OSError, ValueError, KeyError, TypeError, csv.Error) as error:
            log.warning("%s cannot be taken in: %r", path, error)
            continue
        _store(db, [each for each in samples if each], path)
        if samples and all(samples):
            finished.append(path)
    return finished


def mark_taken_in(paths: Sequence[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.replace(path.with_suffix(".stored"))


def _folders(db: WriteConnection) -> list[Path]:
    """The temporary folder comes after home, since a restart may empty it."""
    folders = []
    for find in (Path.home, tempfile.gettempdir):
        with contextlib.suppress(OSError, RuntimeError):  # no home, or no room in any
            folders.append(Path(find()))
    return [*folders, db.path.parent]


def _sample(db: WriteConnection, row: Mapping[str, str]) -> ReadingRow | None:
    """None for a reading of some other database."""
    utc_ms, value = (
        round(datetime.fromisoformat(row["utc"]).timestamp() * 1000),
        float(row["value"]),
    )
    if not math.isfinite(value):
        raise ValueError(f"{value} is no reading")
    if "database" not in row:
        return _sample_by_name(db, row, utc_ms, value)
    channel_id, at_s = int(row["channel_id"]), float(row["at_s"])
    named = Path(row["database"])
    if named != db.path.resolve() and named.exists():  # one that is gone may be this one, moved
        return None
    started = db.sql.execute(
        "SELECT started_s, started_utc FROM channels JOIN runs ON runs.id = run_id "
        "WHERE channels.id = ? AND (? = '' OR runs.id = ?)",
        [channel_id, row["run"], _run_id(db, row["run"])],
    ).fetchone()
    if started is None or at_s < started[0] or row["utc"] < started[1]:
        return None
    if named != db.path.resolve():
        alike = _sample_by_name(db, row, utc_ms, value)
        if alike is None or abs(alike.at_s - at_s) > 0.05:  # on another timeline
            return None
    uncalibrated = float(row["uncalibrated"]) if row["uncalibrated"] else None
    stable = {"True": True, "False": False}.get(row["stable"])
    return ReadingRow(channel_id, at_s, utc_ms, value, uncalibrated, stable, row["raw"])


def _sample_by_name(
    db: WriteConnection, row: Mapping[str, str], utc_ms: int, value: float
) -> ReadingRow | None:
    """Placed by UTC from its run's last stored reading, if no recorder was storing at that time."""
    last = db.sql.execute(
        "SELECT channels.id, at_s, utc_ms, finished_s FROM runs "
        "JOIN channels ON run_id = runs.id CROSS JOIN samples ON samples.id = (SELECT id FROM "
        "  samples WHERE channel_id = channels.id AND utc_ms <= :utc ORDER BY at_s DESC LIMIT 1) "
        "WHERE (runs.id, role, unit) = (:run, :channel, :unit) AND driver != :keyed "
        "ORDER BY at_s DESC",
        {**row, "run": _run_id(db, row["run"]), "utc": utc_ms, "keyed": KEYED},
    ).fetchone()
    if last is None:
        return None
    channel_id, last_s, last_ms, finished_s = last
    at_s = last_s + (utc_ms - last_ms) / 1000
    recorded = "SELECT 1 FROM recorders WHERE ? BETWEEN started_s AND seen_s - 1"
    if at_s > min(finished_s or math.inf, last_s + _LONGEST_HOLD_S, db.timeline.now_s()):
        return None
    if db.sql.execute(recorded, [at_s]).fetchone():
        return None
    return ReadingRow(channel_id, at_s, utc_ms, value, None, None, row["raw"])


def _run_id(db: WriteConnection, name: str) -> int | None:
    run = queries.find_run(db.sql, name)
    return run.id if run else None


def _store(db: WriteConnection, samples: Sequence[ReadingRow], path: Path) -> None:
    stored = "SELECT 1 FROM samples WHERE channel_id = ? AND at_s BETWEEN ? AND ?"
    times_s: dict[int, list[float]] = {}
    for each in samples:
        near = [each.channel_id, each.at_s - _SAME_S, each.at_s + _SAME_S]
        if db.sql.execute(stored, near).fetchone() is None:
            db.append([each])
            times_s.setdefault(each.channel_id, []).append(each.at_s)
    for channel_id, taken_s in times_s.items():
        query = "SELECT run_id, role FROM channels WHERE id = ?"
        run_id, role = db.sql.execute(query, [channel_id]).fetchone()
        _fill_missed(db, run_id, role, min(taken_s), max(taken_s))
        count = counted(len(taken_s), f"{role} reading")
        message = f"{count} that the disk had refused came in from {path}."
        db.event(run_id, "readings_rescued", message)


def _fill_missed(db: WriteConnection, run_id: int, role: str, from_s: float, to_s: float) -> None:
    missed = db.sql.execute(
        "UPDATE slots SET status = 'pending' WHERE status = 'missed' AND NOT waived AND role = ? "
        "AND (SELECT zero_s + due_s FROM stages WHERE id = stage_id AND run_id = ?) "
        "BETWEEN ? AND ? RETURNING stage_id, due_s, cause",
        [role, run_id, from_s - 1, to_s],
    ).fetchall()
    for stage_id, due_s, cause in missed:
        settle_slot(db, stage_id, due_s, db.timeline.now_s(), cause or NOT_TAKEN)
