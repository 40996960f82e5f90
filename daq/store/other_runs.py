"""Reads the finished runs of another PC's database, as rows that ours can take."""

import contextlib
import hashlib
import json
import math
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from daq.basics.errors import InputError
from daq.basics.recording import Run
from daq.store import queries
from daq.store.os_files import file_uri
from daq.store.schema import format_version, migrate
from daq.store.sessions import timeline_columns

LARGEST_BYTES = 10_000_000_000  # it is read from a temporary copy

_OWN = "run_id = :run"
_OF_STAGES = "stage_id IN (SELECT id FROM stages WHERE run_id = :run)"
# A run's rows, each table after those that it refers to. Its readings go apart, in batches.
RUN_TABLES = {
    "runs": "id = :run",
    "former_names": _OWN,
    "channels": _OWN,
    "stages": _OWN,
    "slots": _OF_STAGES,
    "outlooks": _OF_STAGES,
    "journal": _OWN,
    # The record of a run includes the laboratory's alarms while it was running.
    "alarms": f"{_OWN} OR run_id IS NULL AND raised_s <= :until "
    "AND :from < coalesce(cleared_s, 1e99)",
    "amendments": _OWN,
    "loadings": _OWN,
    "set_points": _OWN,
}
BROUGHT_APART = ("samples", "register_samples", "register_requests")
OF_THE_PC = ("sessions", "recorders", "equipment", "answers", "issued_reports")

AGAIN = "+"  # ends the fingerprint of a run that was brought over again, after a change
Row = dict[str, Any]


@dataclass(frozen=True)
class RunIdentity:
    """`fingerprint` is the same for a run in whichever database it is, and whatever its name.

    `finished_utc` is "" for a sheet that was imported, which each PC may have done on its own day.
    """

    name: str
    fingerprint: str
    finished_utc: str | None
    amendments: frozenset[tuple[str, str]]
    void: bool


def identities(connection: sqlite3.Connection) -> dict[str, RunIdentity]:
    """By fingerprint, oldest first. A recorded run's is of when and how it was started.

    Of a run that was brought over again, the latest is given.
    """
    made: dict[int, set[tuple[str, str]]] = {}
    for run_id, utc, content in connection.execute("SELECT run_id, utc, content FROM amendments"):
        made.setdefault(run_id, set()).add((utc, content))
    found = {}
    for run_id, name, stored, finished, void, *start in connection.execute(
        "SELECT id, name, fingerprint, CASE origin WHEN 'imported' THEN '' ELSE finished_utc END, "
        "void, started_utc, CASE WHEN fingerprint IS NULL THEN sheet END FROM runs ORDER BY id"
    ):
        fingerprint = stored or hashlib.sha256(json.dumps(start).encode()).hexdigest()
        identity = RunIdentity(
            name, fingerprint, finished, frozenset(made.get(run_id, ())), bool(void)
        )
        found[fingerprint.rstrip(AGAIN)] = identity
    return found


class OtherDatabase:
    """A temporary copy, of one moment and in today's format. The file itself is only read."""

    def __init__(self, path: Path) -> None:
        if path.stat().st_size > LARGEST_BYTES:
            raise InputError(f"{path} is over the limit of {LARGEST_BYTES // 10**9} GB.")
        self.sql = sqlite3.connect("", isolation_level=None)
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(self.sql.close)
            try:
                self._copy(path)
            except sqlite3.DatabaseError as error:
                raise InputError(
                    f"{path} cannot be read ({error}). On its own PC, make a copy with "
                    "`soildaq backup`, and import that."
                ) from None
            on_failure.pop_all()
        (seen_s,) = self.sql.execute("SELECT coalesce(max(seen_s), 0) FROM sessions").fetchone()
        # Its whole timeline is put before ours begins, where no correction of our clock reaches.
        self.shift_s = -math.ceil(seen_s) - 1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.sql.close()

    def _copy(self, path: Path) -> None:
        # With no log beside it the file is whole, and SQLite then need make no files of its own.
        log, before = Path(f"{path.resolve()}-wal"), path.stat().st_mtime_ns
        in_use = log.exists()
        uri = f"{file_uri(path.resolve())}?{'mode=ro' if in_use else 'immutable=1'}"
        with contextlib.closing(sqlite3.connect(uri, uri=True)) as other:
            try:
                version = format_version(other, path)
            except InputError as error:
                raise InputError(str(error).partition(" Choose another")[0]) from None
            if not version:
                raise InputError(f"{path} is not a soildaq database.")
            other.backup(self.sql)
        if not in_use and path.stat().st_mtime_ns != before:
            raise sqlite3.OperationalError("it changed meanwhile")
        if (verdict := self.sql.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(verdict)
        migrate(self.sql, path)

    def unknown_tables(self) -> list[str]:
        query = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%'"
        known = {*RUN_TABLES, *BROUGHT_APART, *OF_THE_PC}
        return [name for (name,) in self.sql.execute(query) if name not in known]

    def has_reports(self) -> bool:
        return self.sql.execute("SELECT 1 FROM issued_reports").fetchone() is not None

    def run(self, name: str) -> Run | None:
        return queries.find_run(self.sql, name)

    def rows_of(self, run: Run) -> dict[str, list[Row]]:
        """A row that refers to a reading has, in place of its id, what `_reading` gives."""
        span = {"run": run.id, "from": run.started_s, "until": run.finished_s}
        tables = {}
        for table, where in RUN_TABLES.items():
            cursor = self.sql.execute(f"SELECT * FROM {table} WHERE {where} ORDER BY rowid", span)
            names = [column[0] for column in cursor.description]
            tables[table] = rows = [dict(zip(names, row, strict=True)) for row in cursor]
            of_readings = [c for c, to in references(self.sql, table).items() if to == "samples"]
            for row in rows:
                if table == "alarms":  # over, and sent by that PC
                    row |= {"run_id": run.id, "told": 2}
                    row["cleared_s"] = (
                        run.finished_s if row["cleared_s"] is None else row["cleared_s"]
                    )
                for column in timeline_columns(table):
                    row[column] = None if row[column] is None else row[column] + self.shift_s
                for column in of_readings:
                    row[column] = None if row[column] is None else self._reading(row[column])
        return tables

    def _reading(self, sample_id: int) -> list[Any]:
        """Its channel, its time, and how many readings of that channel and time come before it."""
        row = self.sql.execute(
            "SELECT channel_id, at_s + ?, (SELECT count(*) FROM samples AS other WHERE "
            "channel_id = samples.channel_id AND at_s = samples.at_s AND id < samples.id) "
            "FROM samples WHERE id = ?",
            [self.shift_s, sample_id],
        )
        return list(row.fetchone())

    def readings(self, channel_id: int, batch: int) -> Iterator[Sequence[Sequence[Any]]]:
        """The columns of a `ReadingRow` after its channel."""
        cursor = self.sql.execute(
            "SELECT at_s + ?, utc_ms, value, uncalibrated, stable, raw FROM samples "
            "WHERE channel_id = ? ORDER BY at_s, id",
            [self.shift_s, channel_id],
        )
        while rows := cursor.fetchmany(batch):
            yield rows

    def sheet_changes(self, run: Run) -> list[dict[str, Any]]:
        """What each standing correction of its sheet sets, oldest first."""
        rows = self.sql.execute(
            "SELECT content FROM amendments WHERE run_id = ? AND kind = 'sheet' AND NOT EXISTS "
            "(SELECT 1 FROM amendments AS later WHERE later.undoes = amendments.id) ORDER BY id",
            [run.id],
        )
        return [json.loads(content) for (content,) in rows]


def references(connection: sqlite3.Connection, table: str) -> dict[str, str]:
    """The table that each of its columns refers to."""
    query = 'SELECT "from", "table" FROM pragma_foreign_key_list(?)'
    return dict(connection.execute(query, [table]).fetchall())
