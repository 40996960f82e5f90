"""Changes that store a test which was not recorded here.

Readings arrive in small batches, so that a recorder's own commits never wait for long. They
gather on a channel of no run, where no view shows them, until the last change makes the run and
hands them over. An import that was cut short so leaves no run, and the next one carries on.
"""

import json
import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from daq.errors import InputError, SoildaqError
from daq.recording import IMPORTED
from daq.store.changes import Change
from daq.store.ledger import Ledger, Sample
from daq.store.staging import BEFORE_ALL_S

NO_RUN = 0


def is_stored(connection: sqlite3.Connection, name: str, fingerprint: str) -> bool:
    """Refuses a name that holds other content."""
    found = connection.execute("SELECT fingerprint FROM runs WHERE name = ?", [name]).fetchone()
    if found is not None and found[0] != fingerprint:
        raise InputError(
            f"There is already a run '{name}', with other content. Give the sheet another id, "
            "or correct the stored run with `soildaq set`."
        )
    return found is not None


def _gathering(ledger: Ledger, fingerprint: str) -> tuple[int | None, int]:
    """The channel that holds this import's readings so far, and how many they are."""
    row = ledger.sql.execute(
        "SELECT id, json_extract(details, '$.readings') FROM channels "
        "WHERE run_id = ? AND instrument = ?",
        [NO_RUN, fingerprint],
    ).fetchone()
    return (row[0], row[1]) if row else (None, 0)


@dataclass(frozen=True)
class ImportReadings(Change):
    """Displacements in mm, of which `before` came in earlier batches."""

    name: str
    fingerprint: str
    before: int
    at_s: Sequence[float]
    values: Sequence[float]

    def apply(self, ledger: Ledger, at_s: float) -> str:
        channel_id, count = _gathering(ledger, self.fingerprint)
        total = self.before + len(self.values)
        if is_stored(ledger.sql, self.name, self.fingerprint) or count >= total:
            return "These readings are stored already."
        if count < self.before:
            raise SoildaqError(f"Readings of {self.name} went astray. Import it again.")
        if channel_id is None:
            channel_id = ledger.sql.execute(
                "INSERT INTO channels (run_id, role, instrument, driver, unit, details) "
                "VALUES (?, 'displacement', ?, ?, 'mm', '{}') RETURNING id",
                [NO_RUN, self.fingerprint, IMPORTED],
            ).fetchone()[0]
        new = list(zip(self.at_s, self.values, strict=True))[count - self.before :]
        ledger.append(Sample(channel_id, s, None, value, None, None, "") for s, value in new)
        ledger.sql.execute(
            "UPDATE channels SET details = json_object('readings', ?) WHERE id = ?",
            [total, channel_id],
        )
        return f"Stored {total} readings."


@dataclass(frozen=True)
class ImportRun(Change):
    """Each of `stages` has its `stress_kpa`, `from_s`, `zero_s` and `until_s`.

    A file does not say when its readings were taken. So they have no UTC, and lie before the
    start of the database's timeline. The run's own dates are those of the import.
    """

    name: str
    method: str
    sheet: Mapping[str, Any]
    fingerprint: str
    readings: int
    stages: Sequence[Mapping[str, Any]]
    events: Sequence[Sequence[str]]

    def apply(self, ledger: Ledger, at_s: float) -> str:
        if is_stored(ledger.sql, self.name, self.fingerprint):
            return f"{self.name} is stored already."
        channel_id, count = _gathering(ledger, self.fingerprint)
        if count != self.readings:
            raise SoildaqError(f"Readings of {self.name} went astray. Import it again.")
        run_id = self._add_run(ledger, at_s)
        ledger.sql.execute(
            "UPDATE channels SET run_id = ?, instrument = 'file', details = '{}' WHERE id = ?",
            [run_id, channel_id],
        )
        ledger.sql.executemany(
            "INSERT INTO stages (run_id, number, stress_kpa, armed_s, zero_s, from_s, until_s) "
            "VALUES (:run_id, :number, :stress_kpa, :zero_s, :zero_s, :from_s, :until_s)",
            [
                {**stage, "run_id": run_id, "number": number}
                | ({"from_s": BEFORE_ALL_S} if number == 1 else {})
                | ({"until_s": None} if number == len(self.stages) else {})
                for number, stage in enumerate(self.stages, 1)
            ],
        )
        for kind, message in self.events:
            ledger.event(run_id, kind, message, at_s)
        return f"Imported {self.name}."

    def _add_run(self, ledger: Ledger, at_s: float) -> int:
        utc = ledger.timeline.utc(at_s)
        started_s = self.stages[0]["from_s"] if self.stages else at_s
        finished_s = self.stages[-1]["until_s"] if self.stages else at_s
        (run_id,) = ledger.sql.execute(
            "INSERT INTO runs (name, method, origin, sheet, fingerprint, started_s, started_utc, "
            "finished_s, finished_utc) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id",
            [
                *(self.name, self.method, IMPORTED, json.dumps(self.sheet), self.fingerprint),
                *(started_s, utc, finished_s, utc),
            ],
        ).fetchone()
        return int(run_id)
