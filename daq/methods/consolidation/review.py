"""Tries an engineer's decision on one increment, and stores it once it makes sense."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from calc.consolidation.construction import EMPTY_WINDOW, STRAY_LEVELS
from calc.consolidation.screening import minutes
from calc.consolidation.terzaghi import Array
from daq.analysis import sheet_of
from daq.errors import InputError
from daq.methods.consolidation import decisions
from daq.methods.consolidation.analysis import work_out
from daq.methods.consolidation.ledger import Entry
from daq.methods.consolidation.sheet import ConsolidationSheet
from daq.methods.consolidation.single import increment_values
from daq.methods.consolidation.time_plots import shown_indices
from daq.operating.control import Control
from daq.recording import Amendment, Recording
from daq.result import Result
from daq.sheets import Evidence
from daq.store.archive import Archive
from daq.store.changes.annotations import Amend, current_user

Trial = tuple[str, Mapping[str, Any]]  # an amendment's kind and values


@dataclass(frozen=True)
class StageReview:
    """Times are as plotted, which is `zero_s` less than as recorded."""

    stage: int
    result: Result
    zero_s: float
    times_s: Sequence[float]
    windows_s: Mapping[str, tuple[float, float]]
    picks_s: Mapping[str, float]
    recorded_s: Array

    def exclusion(self, from_s: float, to_s: float | None = None) -> dict[str, Any]:
        """For the drawn points nearest these times, and the readings thinned out around them."""
        drawn = np.array(self.times_s) + self.zero_s
        if not len(drawn):
            raise InputError(f"Increment {self.stage} has no readings to exclude.")
        ends = (from_s, from_s if to_s is None else to_s)
        low, high = sorted(int(np.abs(drawn - self.zero_s - each).argmin()) for each in ends)
        edges = np.concatenate([drawn[:1] - 1e-4, (drawn[1:] + drawn[:-1]) / 2, [np.inf]])
        inside = self.recorded_s[
            (self.recorded_s > edges[low]) & (self.recorded_s <= edges[high + 1])
        ]
        return {"stage": self.stage, "from_s": float(inside[0]), "to_s": float(inside[-1])}

    def typed_exclusion(self, from_s: float, to_s: float | None = None) -> dict[str, Any]:
        """One time means the nearest reading, if that is within 2%."""
        if to_s is not None:
            return {"stage": self.stage, "from_s": from_s + self.zero_s, "to_s": to_s + self.zero_s}
        apart = np.abs(self.recorded_s - self.zero_s - from_s)
        at_s = from_s + self.zero_s
        if len(apart) and apart.min() <= max(0.02 * from_s, 0.3):
            at_s = float(self.recorded_s[apart.argmin()])
        return {"stage": self.stage, "from_s": at_s, "to_s": at_s}


def review_stage(recording: Recording, stage: int, trial: Sequence[Trial] = ()) -> StageReview:
    tried = [decisions.decision_of(kind, values) for kind, values in trial]
    extra = [Amendment(0, kind, values, "", "", recording.as_of_s, "") for kind, values in trial]
    _, sheet = sheet_of(recording)
    if not isinstance(sheet, ConsolidationSheet):
        raise InputError(f"{sheet.id} is not a consolidation test, so it has no increments.")
    amended = replace(recording, amendments=[*recording.amendments, *extra])
    test = work_out(sheet, Evidence(recording=amended))
    entry = next((e for e in test.entries if e.link.observed.number == stage), None)
    if entry is None:
        raise InputError(f"{sheet.id} has no increment {stage}: it has {len(test.entries)} so far.")
    if (fit := entry.link.fit) is None:
        raise InputError(f"Increment {stage} of {sheet.id} has no timed readings.")
    for each in tried:
        if each.stage == stage:
            _check(each, entry)
    result = Result(
        *("consolidation", sheet.id, f"Increment {stage}", increment_values(entry.row)),
        plots=test.plots_of(entry),
        cautions=entry.warnings,
        notes=decisions.overrides_of(recording.amendments, stage),
    )
    parts = (fit.readings.time_min[part] for part in (fit.readings.kept, ~fit.readings.kept))
    times_s = np.unique(np.concatenate([each[shown_indices(each)] for each in parts])) * 60
    return StageReview(
        *(stage, result, fit.readings.zero_min * 60, times_s.round(6).tolist()),
        {k: (a * 60, b * 60) for each in fit.drawn.values() for k, (a, b) in each.windows.items()},
        {k: each.time_min * 60 for k, each in fit.drawn.items() if k != "curve_fit"},
        (entry.link.observed.time_min * 60).round(6),
    )


def _check(decision: decisions.Decision, entry: Entry) -> None:
    fit, recorded_min = entry.link.fit, entry.link.observed.time_min
    if fit is None or not len(recorded_min):
        raise InputError(f"Increment {decision.stage} has no readings yet.")
    if isinstance(decision, decisions.Exclude):
        low, high = decision.span_min
        if not ((recorded_min > low - 1e-7) & (recorded_min < high + 1e-7)).any():
            nearest = minutes(
                recorded_min[np.abs(recorded_min - low).argmin()] - fit.readings.zero_min
            )
            raise InputError(f"There is no reading then. The nearest is at {nearest}.")
    elif not len(times := fit.readings.time_min):
        raise InputError(f"No reading would be left: the last is at {minutes(recorded_min[-1])}.")
    elif isinstance(decision, decisions.Pick | decisions.Window):
        picked_s = decision.time_s if isinstance(decision, decisions.Pick) else None
        if picked_s is not None and not times[0] - 1e-7 <= picked_s / 60 <= times[-1] + 1e-7:
            span = f"{minutes(times[0])} to {minutes(times[-1])}"
            raise InputError(f"A pick must lie among the readings, which run from {span}.")
        method = "log_time" if decision.method == "secondary" else decision.method
        reason = fit.declined.get(method, "")
        # On a curve that was declined, log time may need several decisions before it is drawn.
        hopeless = fit.drawing is None or reason in (EMPTY_WINDOW, STRAY_LEVELS)
        if reason and (method != "log_time" or hopeless):
            raise InputError(f"That gives no construction. {reason}")


def decide(
    control: Control, run: str, kind: str, values: Mapping[str, Any], why: str, who: str = ""
) -> str:
    decision = decisions.decision_of(kind, values)
    if not why.strip():
        raise InputError("Say why: the reason is kept with the decision, and printed in reports.")
    with Archive(control.database) as archive:
        review_stage(archive.recording(run), decision.stage, [(kind, values)])
    stored = decision.model_dump(exclude_none=True)
    said = control.submit(Amend(run, kind, stored, who or current_user(), why.strip()))
    return f"Increment {decision.stage}: {decision.told()}. {said}"
