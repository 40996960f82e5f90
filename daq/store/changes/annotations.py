"""Changes that add a person's word to a run, and leave its readings alone."""

import getpass
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from daq.alarms.kinds import OVER_ONCE_SEEN
from daq.errors import InputError
from daq.store import queries
from daq.store.changes import Change
from daq.store.ledger import Ledger


def current_user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"


@dataclass(frozen=True)
class Amend(Change):
    """See `daq.recording.Amendment`. The client checks that the values make sense."""

    run: str
    kind: str
    values: Mapping[str, Any]
    who: str
    why: str

    def apply(self, ledger: Ledger, at_s: float) -> str:
        run = queries.run_named(ledger.sql, self.run)
        content, utc = json.dumps(self.values, ensure_ascii=False), ledger.timeline.utc(at_s)
        number = ledger.sql.execute(
            "INSERT INTO amendments VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, NULL)",
            [run.id, self.kind, content, self.who, self.why, at_s, utc],
        ).lastrowid
        what = ", ".join(f"{key} = {value}" for key, value in self.values.items())
        ledger.event(run.id, "amended", f"{self.who}: {self.kind}, {what}. {self.why}", at_s)
        return f"Stored as amendment {number} of {run.name}."


@dataclass(frozen=True)
class Undo(Change):
    run: str
    amendment: int
    who: str
    why: str

    def apply(self, ledger: Ledger, at_s: float) -> str:
        run = queries.run_named(ledger.sql, self.run)
        standing = ledger.sql.execute(
            "SELECT 1 FROM amendments WHERE id = :id AND run_id = :run AND undoes IS NULL "
            "AND NOT EXISTS (SELECT 1 FROM amendments WHERE undoes = :id)",
            {"id": self.amendment, "run": run.id},
        ).fetchone()
        if not standing:
            raise InputError(f"{run.name} has no amendment {self.amendment} that is in force.")
        ledger.sql.execute(
            "INSERT INTO amendments VALUES (NULL, ?, 'undo', '{}', ?, ?, ?, ?, ?)",
            [run.id, self.who, self.why, at_s, ledger.timeline.utc(at_s), self.amendment],
        )
        message = f"{self.who} undid amendment {self.amendment}. {self.why}"
        ledger.event(run.id, "amendment_undone", message, at_s)
        return f"Undid amendment {self.amendment} of {run.name}."


@dataclass(frozen=True)
class Note(Change):
    run: str
    text: str
    who: str

    def apply(self, ledger: Ledger, at_s: float) -> str:
        run = queries.run_named(ledger.sql, self.run)
        ledger.event(run.id, "note", f"{self.who}: {self.text}", at_s)
        return f"Noted on {run.name}."


@dataclass(frozen=True)
class Checkup(Change):
    """Has the recorder read every instrument now."""

    who: str

    def apply(self, ledger: Ledger, at_s: float) -> str:
        ledger.event(None, "checked", f"{self.who} checked the rig.", at_s)
        return "Every instrument is being read."


@dataclass(frozen=True)
class Acknowledge(Change):
    alarm: int
    who: str

    def apply(self, ledger: Ledger, at_s: float) -> str:
        row = ledger.sql.execute(
            "UPDATE alarms SET acknowledged_s = ? WHERE id = ? AND acknowledged_s IS NULL "
            "RETURNING run_id, message, kind",
            [at_s, self.alarm],
        ).fetchone()
        if row is None:
            raise InputError(f"No alarm {self.alarm} is waiting. `soildaq status` lists them.")
        if row[2] in OVER_ONCE_SEEN:
            ledger.sql.execute(
                "UPDATE alarms SET cleared_s = coalesce(cleared_s, ?) WHERE id = ?",
                [at_s, self.alarm],
            )
        ledger.event(row[0], "acknowledged", f"{self.who} acknowledged: {row[1]}", at_s)
        return f"Acknowledged: {row[1]}"
