"""Reads stored runs, through a connection that cannot write."""

import contextlib
import dataclasses
import json
import math
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Self

from daq.errors import InputError
from daq.recording import Amendment, Channel, Event, Recording, Run, Series, Stage
from daq.store import queries
from daq.store.schema import MIGRATIONS, format_version, migrate


class Archive:
    """Safe beside a running recorder. It holds no transaction open between calls."""

    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise InputError(f"There is no database {path}. Name yours with --db, or start a run.")
        self.path = path
        self.sql = _connect(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.sql.close()

    @contextlib.contextmanager
    def snapshot(self) -> Iterator[None]:
        """Makes several queries see one moment."""
        self.sql.execute("SAVEPOINT snapshot")
        try:
            yield
        finally:
            self.sql.execute("RELEASE snapshot")

    def runs(self, only_open: bool = False) -> list[Run]:
        return queries.runs(self.sql, only_open)

    def run(self, name: str) -> Run:
        return queries.run_named(self.sql, name)

    def recording(self, name: str) -> Recording:
        with self.snapshot():
            run = self.run(name)
            stages = queries.stages(self.sql, run.id)
            channels = self.channels(run)
            series = {
                (stage.number, role): found
                for stage in stages
                for role, unit in {channel.role: channel.unit for channel in channels}.items()
                if (found := self._series(stage, role, unit)) is not None
            }
            (seen_s,) = self.sql.execute("SELECT max(seen_s) FROM sessions").fetchone()
            as_of_s = seen_s if run.finished_s is None else run.finished_s
            events, amendments = self.events(run), self.amendments(run)
        path = self.path.absolute()
        return Recording(run, as_of_s, stages, series, channels, events, amendments, path)

    def channels(self, run: Run) -> list[Channel]:
        rows = self.sql.execute(
            "SELECT role, instrument, driver, unit, details FROM channels WHERE run_id = ? "
            "ORDER BY id",
            [run.id],
        )
        return [Channel(*(*row[:-1], json.loads(row[-1]))) for row in rows]

    def events(self, run: Run) -> list[Event]:
        rows = self.sql.execute(
            "SELECT at_s, utc, kind, message FROM journal WHERE run_id = ? ORDER BY at_s, id",
            [run.id],
        )
        return [Event(run.name, *row) for row in rows]

    def amendments(self, run: Run) -> list[Amendment]:
        found: dict[int, Amendment] = {}
        for number, kind, content, who, why, at_s, utc, undoes in self.sql.execute(
            "SELECT id, kind, content, who, why, at_s, utc, undoes FROM amendments "
            "WHERE run_id = ? ORDER BY id",
            [run.id],
        ):
            values = json.loads(content) if undoes is None else {"amendment": undoes}
            found[number] = Amendment(number, kind, values, who, why, at_s, utc)
            if undoes is not None:
                found[undoes] = dataclasses.replace(found[undoes], undone=True)
        return list(found.values())

    def _series(self, stage: Stage, role: str, unit: str) -> Series | None:
        import numpy as np

        rows = self.sql.execute(
            "SELECT at_s - zero_s, value, stable IS 0 FROM stages "
            "JOIN channels ON channels.run_id = stages.run_id AND role = ? "
            "CROSS JOIN samples ON channel_id = channels.id AND at_s >= from_s AND at_s < ? "
            "WHERE stages.id = ? ORDER BY at_s, samples.id",
            [role, math.inf if stage.until_s is None else stage.until_s, stage.id],
        ).fetchall()
        if not rows:
            return None
        elapsed_s, value, unstable = np.array(rows, dtype=float).T
        return Series(unit, elapsed_s.round(6), value, unstable.astype(bool))


def _connect(path: Path) -> sqlite3.Connection:
    problem: Exception | None = None
    # In a read-only folder SQLite cannot make the files that WAL needs. With no log to replay,
    # the database is then whole, and can be opened as one that nobody changes.
    logged = Path(f"{path}-wal").exists() and Path(f"{path}-wal").stat().st_size > 0
    for mode in ("mode=ro",) if logged else ("mode=ro", "immutable=1"):
        with contextlib.ExitStack() as on_failure:
            try:
                connection = sqlite3.connect(
                    f"{path.resolve().as_uri()}?{mode}",
                    uri=True,
                    isolation_level=None,
                    check_same_thread=False,
                )
                on_failure.callback(connection.close)
                if format_version(connection, path) < len(MIGRATIONS):
                    return _migrated_copy(connection, path)
            except sqlite3.OperationalError as error:
                problem = error
                continue
            on_failure.pop_all()
            return connection
    raise InputError(f"{path} cannot be opened: {problem}. Check its folder's permissions.")


def _migrated_copy(old: sqlite3.Connection, path: Path) -> sqlite3.Connection:
    """A reader may not upgrade a file, so it reads a temporary upgraded copy."""
    copy = sqlite3.connect("", isolation_level=None, check_same_thread=False)
    old.backup(copy)
    migrate(copy, path)
    return copy
