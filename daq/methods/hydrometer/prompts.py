"""What the person at a cylinder should be doing at each moment."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from calc.stagger import INSERT_S, REMOVE_S, STAYS_IN_S
from daq.clock import duration_text
from daq.methods.hydrometer.sheet import KEYED_ROLE, HydrometerSheet
from daq.plan import late_limit_s
from daq.sheets import Sheet

LOWERING_S = 10.0


@dataclass(frozen=True)
class Prompt:
    """`in_s` counts down to time zero or to the reading that is `due_s`.

    A `bell` is rung once, when `action` or `due_s` changes.
    """

    action: Literal["start", "shake", "wait", "insert", "read", "remove", "done"]
    text: str
    in_s: float | None = None
    due_s: float | None = None

    @property
    def bell(self) -> bool:
        return self.action in ("shake", "insert", "read")


def countdown_text(seconds: float) -> str:
    minutes, rest = divmod(math.ceil(max(seconds, 0) - 1e-6), 60)
    if minutes < 60:
        return f"{minutes}:{rest:02}"
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def shaking_s(sheet: Sheet) -> float:
    return sheet.shaking_s if isinstance(sheet, HydrometerSheet) else 0.0


def prompt(sheet: Sheet, elapsed_s: float | None, pending_s: Iterable[float]) -> Prompt:
    """`elapsed_s` is None until there is a time zero. `pending_s` are the times not yet read."""
    if elapsed_s is None:
        return Prompt("start", "Waiting for time zero.")
    if elapsed_s < 0:
        left_s = -elapsed_s - shaking_s(sheet)
        if left_s > 0.5 or not shaking_s(sheet):
            what = "Shaking begins" if shaking_s(sheet) else "Time zero is"
            return Prompt("wait", f"{what} in {countdown_text(left_s)}.", left_s)
        text = f"Shake the cylinder. Set it down in {countdown_text(-elapsed_s)}."
        return Prompt("shake", text, -elapsed_s)
    waiting_s = [s for s in sorted(pending_s) if elapsed_s <= s + late_limit_s(s, keyed=True)]
    # Once a later reading is near, an earlier one that was never keyed has been given up.
    while len(waiting_s) > 1 and elapsed_s >= (waiting_s[0] + 3 * waiting_s[1]) / 4:
        waiting_s.pop(0)
    due_s = waiting_s[0] if waiting_s else None
    if not isinstance(sheet, HydrometerSheet):
        return _next_reading(elapsed_s, due_s, "Read the gauge")
    if sheet.role == KEYED_ROLE:
        return _by_hand(sheet, elapsed_s, due_s)
    if elapsed_s < LOWERING_S:
        body = "sinker" if sheet.sinker else "hydrometer"
        return Prompt("insert", f"Set it down, and lower the {body} in, clear of the wall.")
    if due_s is None:
        return Prompt("done", "The schedule is over. Logging goes on until the run is finished.")
    return Prompt(
        "wait", "It reads itself. Leave it undisturbed.", max(due_s - elapsed_s, 0), due_s
    )


def _next_reading(elapsed_s: float, due_s: float | None, order: str) -> Prompt:
    if due_s is None:
        return Prompt("done", "The schedule is over.")
    name, left_s = duration_text(due_s), due_s - elapsed_s
    if left_s > 0:
        return Prompt("wait", f"The {name} reading is in {countdown_text(left_s)}.", left_s, due_s)
    return Prompt("read", f"{order} now, for {name}.", 0.0, due_s)


def _by_hand(sheet: HydrometerSheet, elapsed_s: float, due_s: float | None) -> Prompt:
    usual = _next_reading(elapsed_s, due_s, "Read the top of the meniscus")
    earlier_s = [s for s in sheet.schedule_s if due_s is None or s < due_s]
    stays_in = due_s is not None and due_s <= max(STAYS_IN_S, sheet.left_in_s or 0)
    if usual.action == "read" or (stays_in and earlier_s):
        return usual
    if usual.in_s is not None and (usual.in_s <= INSERT_S or (sheet.left_in_s and not earlier_s)):
        return Prompt("insert", f"Lower the hydrometer in. {usual.text}", usual.in_s, due_s)
    if earlier_s and -INSERT_S <= elapsed_s - earlier_s[-1] < 1.5 * REMOVE_S:
        return Prompt("remove", f"Lift it out slowly and rinse it. {usual.text}", usual.in_s, due_s)
    if not earlier_s and elapsed_s < LOWERING_S:
        return Prompt("wait", f"Set it down. {usual.text}", usual.in_s, due_s)
    return usual
