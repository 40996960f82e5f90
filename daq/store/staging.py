"""How stages begin and end in the tables, and how their scheduled times are settled."""

from daq.clock import duration_text
from daq.plan import SlotStatus, late_limit_s, on_time_s, slot_status
from daq.recording import Run, Stage
from daq.store import queries
from daq.store.ledger import Ledger

BEFORE_ALL_S = -1e99
KEYED = "keyed"  # the driver of a channel that a person types in


def begin_stage(
    ledger: Ledger, run: Run, stage_id: int, zero_s: float, doubt_s: float = 0, lead_s: float = 0
) -> None:
    """Give an armed stage its time zero. Readings up to `lead_s` before that become its own."""
    previous, armed = queries.current_stages(ledger.sql, run.id)
    if armed is None or armed.id != stage_id or run.plan is None:
        return
    from_s = BEFORE_ALL_S  # the first stage owns all that was read while seating
    if previous is not None and previous.zero_s is not None:
        last_slot_s = max((slot.elapsed_s or 0.0 for slot in previous.slots), default=0.0)
        from_s = min(zero_s, max(zero_s - lead_s, previous.zero_s + last_slot_s + 1e-3))
        end_stage(ledger, previous, zero_s, "The next stage began before this time.")
    ledger.sql.execute(
        "UPDATE stages SET until_s = ? WHERE run_id = ? AND number = ?",
        [from_s, run.id, armed.number - 1],
    )
    ledger.sql.execute(
        "UPDATE stages SET zero_s = ?, zero_utc = ?, zero_doubt_s = ?, from_s = ? WHERE id = ?",
        [zero_s, ledger.timeline.utc(zero_s), doubt_s, from_s, stage_id],
    )
    ledger.sql.executemany(
        "INSERT INTO slots (stage_id, role, due_s) VALUES (?, ?, ?)",
        [(stage_id, run.plan.role, due_s) for due_s in run.plan.schedule_s],
    )
    stress = "" if armed.stress_kpa is None else f" at {armed.stress_kpa:.4g} kPa"
    ledger.event(run.id, "time_zero", f"Stage {armed.number}{stress} began.", zero_s)


def end_stage(ledger: Ledger, stage: Stage, at_s: float, cause: str) -> None:
    """Settle every scheduled time that the stage will now never reach."""
    if stage.zero_s is None:
        return
    # A load is confirmed some seconds after it went on. What was read meanwhile is not this stage.
    ledger.sql.execute(
        "UPDATE slots SET status = 'pending', sample_id = NULL WHERE stage_id = ? "
        "AND (SELECT at_s FROM samples WHERE id = sample_id) > ?",
        [stage.id, at_s],
    )
    for slot in queries.slots(ledger.sql, stage.id):
        if slot.status == "pending":
            waived = stage.zero_s + slot.due_s + on_time_s(slot.due_s) >= at_s
            why = cause if waived else "No reading was taken before the stage ended."
            ledger.sql.execute(
                "UPDATE slots SET status = 'missed', cause = ?, waived = ?, settled_s = ? "
                "WHERE stage_id = ? AND role = ? AND due_s = ?",
                [why, waived, at_s, stage.id, slot.role, slot.due_s],
            )


def settle_slot(
    ledger: Ledger, stage_id: int, due_s: float, at_s: float, cause: str, keyed: bool = False
) -> SlotStatus | None:
    """Fill a pending time with the nearest stored reading that counts, or mark it missed."""
    pending = ledger.sql.execute(
        "SELECT run_id, number, zero_s, role FROM slots JOIN stages ON stages.id = stage_id "
        "WHERE stage_id = ? AND due_s = ? AND status = 'pending'",
        [stage_id, due_s],
    ).fetchone()
    if pending is None:
        return None
    run_id, number, zero_s, role = pending
    target_s = zero_s + due_s
    candidates = ledger.sql.execute(
        "SELECT samples.id, at_s, driver = ? FROM channels "
        "CROSS JOIN samples ON channel_id = channels.id "
        "WHERE run_id = ? AND role = ? AND at_s BETWEEN ? AND ? AND samples.id NOT IN "
        "(SELECT sample_id FROM slots WHERE stage_id = ? AND sample_id NOT NULL) "
        "ORDER BY abs(at_s - ?), samples.id DESC",
        [
            *(KEYED, run_id, role),
            *(target_s - on_time_s(due_s, keyed), target_s + late_limit_s(due_s, keyed)),
            *(stage_id, target_s),
        ],
    ).fetchall()
    status: SlotStatus = "missed"
    sample_id = None
    for candidate, taken_s, typed in candidates:
        if counts := slot_status(due_s, taken_s - zero_s, typed):
            status, sample_id = counts, candidate
            break
    ledger.sql.execute(
        "UPDATE slots SET status = ?, sample_id = ?, cause = ?, settled_s = ? "
        "WHERE stage_id = ? AND role = ? AND due_s = ?",
        [status, sample_id, None if status == "ok" else cause, at_s, stage_id, role, due_s],
    )
    if status == "missed":
        message = f"The {duration_text(due_s)} reading of stage {number} was missed. {cause}"
        ledger.event(run_id, "reading_missed", message, at_s)
    return status
