"""What a resumed run needs from the database to carry on as if it had never stopped."""

from collections.abc import Sequence
from dataclasses import dataclass

from daq.alarms.movement import Point
from daq.store import queries
from daq.store.ledger import Ledger

POINTS = 400  # the trigger looks back 30 s, at ten readings a second


@dataclass(frozen=True)
class Memory:
    """`datum_mm` is where the gauge stood as the first load went on."""

    points: Sequence[Point]
    datum_mm: float | None
    sounding: Sequence[tuple[str, str]]


def recall(ledger: Ledger, run_id: int, channel_id: int | None) -> Memory:
    points = ledger.sql.execute(
        "SELECT at_s, value FROM samples WHERE channel_id = ? ORDER BY at_s DESC LIMIT ?",
        [channel_id, POINTS],
    ).fetchall()
    if ledger.timeline.bridge and ledger.timeline.bridge.doubtful:
        points = []  # across a gap of unknown length, consolidation would pass for a load
    datum_mm = queries.datum(ledger.sql, run_id, "displacement")
    return Memory(points[::-1], datum_mm, sounding(ledger, run_id))


def sounding(ledger: Ledger, run_id: int | None) -> list[tuple[str, str]]:
    query = "SELECT kind, subject FROM alarms WHERE run_id IS ? AND cleared_s IS NULL"
    return ledger.sql.execute(query, [run_id]).fetchall()
