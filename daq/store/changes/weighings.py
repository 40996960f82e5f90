"""Changes made at the balance: a weighing with its raw frame, and a registered tare."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from daq.recording import Channel
from daq.store.changes import Change
from daq.store.changes.annotations import Amend
from daq.store.changes.runs import open_run
from daq.store.ledger import Ledger, Sample


@dataclass(frozen=True)
class Weigh(Change):
    """Stores the balance's reading, and sets the sheet's keys from it, in one transaction."""

    run: str
    values: Mapping[str, Any]
    who: str
    why: str
    channel: Mapping[str, Any]
    mass_g: float
    shown: float
    raw: str

    def apply(self, ledger: Ledger, at_s: float) -> str:
        channel_id = ledger.channel_id(open_run(ledger, self.run).id, Channel(**self.channel))
        utc_ms = round(ledger.timeline.utc_s(at_s) * 1000)
        shown = None if self.shown == self.mass_g else self.shown
        ledger.append([Sample(channel_id, at_s, utc_ms, self.mass_g, shown, True, self.raw)])
        return Amend(self.run, "sheet", self.values, self.who, self.why).apply(ledger, at_s)


@dataclass(frozen=True)
class Register(Change):
    """A later entry for the same item replaces the earlier one, which stays on record."""

    kind: str
    name: str
    values: Mapping[str, Any]
    who: str

    def apply(self, ledger: Ledger, at_s: float) -> str:
        ledger.sql.execute(
            "INSERT INTO equipment (kind, name, content, who, utc) VALUES (?, ?, ?, ?, ?)",
            [self.kind, self.name, json.dumps(self.values), self.who, ledger.timeline.utc(at_s)],
        )
        return f"Registered the {self.kind} {self.name}."
