"""When a recorder was running and when none was, which explains the gaps in the readings."""

from daq.clock import duration_text
from daq.store.ledger import Ledger

NOT_RUNNING = "The recorder was not running."
ONE_EPISODE_S = 600.0  # restarts closer together than this are announced once
_NOTICE_S = 86400.0


def recorder_started(ledger: Ledger, at_s: float) -> None:
    last = ledger.sql.execute(
        "SELECT seen_s, stopped_s NOT NULL FROM recorders WHERE id < ? ORDER BY id DESC LIMIT 1",
        [ledger.recorder_id],
    ).fetchone()
    ledger.sql.execute(
        "INSERT INTO recorders (id, started_s, seen_s) VALUES (?, ?, ?)",
        [ledger.recorder_id, at_s, at_s],
    )
    ledger.event(None, "recorder_started", "Recorder started.", at_s)
    if last is None:
        return
    seen_s, stopped = last
    interrupted = ledger.sql.execute(
        "SELECT id, name FROM runs WHERE finished_s IS NULL AND plan NOT NULL AND started_s <= ?",
        [seen_s],
    ).fetchall()
    gap = f"Nothing was logged for {duration_text(at_s - seen_s)}."
    cause = "was stopped" if stopped else "was killed, crashed or lost power"
    for run_id, _ in interrupted:
        ledger.event(run_id, "resumed", f"The recorder {cause}, and has resumed. {gap}", at_s)
    if interrupted and (not stopped or ledger.timeline.bridge):
        end_restart_notice(ledger, at_s, ONE_EPISODE_S)
        names = ", ".join(name for _, name in interrupted)
        message = f"The recorder {cause}. It has restarted, and carries on with {names}. {gap}"
        ledger.raise_alarm(None, "recorder_restarted", "", message, at_s)


def recorder_stopped(ledger: Ledger, at_s: float) -> None:
    ledger.sql.execute(
        "UPDATE recorders SET stopped_s = ? WHERE id = ?", [at_s, ledger.recorder_id]
    )
    ledger.event(None, "recorder_stopped", "Recorder stopped.", at_s)


def end_restart_notice(ledger: Ledger, at_s: float, older_than_s: float = _NOTICE_S) -> None:
    ledger.sql.execute(
        "UPDATE alarms SET cleared_s = ? WHERE run_id IS NULL AND kind = 'recorder_restarted' "
        "AND cleared_s IS NULL AND raised_s <= ?",
        [at_s, at_s - older_than_s],
    )


def was_recording(ledger: Ledger, at_s: float) -> bool:
    query = "SELECT 1 FROM recorders WHERE started_s <= :at AND (seen_s >= :at OR id = :this)"
    return bool(ledger.sql.execute(query, {"at": at_s, "this": ledger.recorder_id}).fetchone())
