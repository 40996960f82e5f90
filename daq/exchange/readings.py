"""Every reading of a test as one tidy table, which `fit` and `calc` read back."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, cast

from daq.exchange.dossier import Dossier
from daq.recording import Recording
from daq.store.archive import Archive

COLUMNS = (
    *("run", "stage", "stress_kpa", "channel", "elapsed_s", "value", "unit", "excluded"),
    *("start_height_mm", "utc", "stable", "instrument", "raw"),
)
UNTIMED = ("run", "channel", "utc", "value", "unit", "instrument", "raw")
Row = tuple[Any, ...]
Analysed = Mapping[int, tuple[Any, Any]]  # each stage's stress, and its height at the start


def readings_of(dossier: Dossier, database: Path) -> list[Row]:
    """In the order of stage, channel and time. A row holds `COLUMNS`."""
    increments = dossier.result.as_json().get("increments", [])
    heights = [dossier.result.value("height_mm"), *(each.get("height_mm") for each in increments)]
    analysed = {  # a stress that was corrected in the sheet outranks the one recorded
        each["stage"]: (each.get("stress_kpa"), height_mm)
        for each, height_mm in zip(increments, heights, strict=False)
    }
    if dossier.recording is not None:
        return list(_stored(dossier.recording, analysed, database))
    return list(_of_files(dossier, analysed))


def untimed_readings_of(dossier: Dossier, database: Path) -> list[Row]:
    """Weighings, and what a gauge read before the first time zero. A row holds `UNTIMED`."""
    if dossier.recording is None:
        return []
    with Archive(database) as archive:
        rows = archive.sql.execute(
            f"SELECT {', '.join(UNTIMED)} FROM readings WHERE run = ? AND elapsed_s IS NULL "
            "ORDER BY channel, utc",
            [dossier.recording.run.name],
        )
        return [(*row, _on_one_line(raw)) for *row, raw in rows]


def _on_one_line(frame: str) -> str | None:
    return frame.replace("\r", "\\r").replace("\n", "\\n") or None


def _stored(recording: Recording, analysed: Analysed, database: Path) -> Iterator[Row]:
    name, stages = recording.run.name, {stage.number: stage for stage in recording.stages}
    with Archive(database) as archive:
        for (number, role), series in recording.series.items():
            stress_kpa, height_mm = analysed.get(number, (stages[number].stress_kpa, None))
            left_out = _exclusions(recording, number) if role == "displacement" else []
            # The limit leaves out what a running test has added since its results were worked out.
            for elapsed_s, value, unit, utc, stable, instrument, raw in archive.sql.execute(
                "SELECT elapsed_s, value, unit, utc, stable, instrument, raw FROM readings "
                "WHERE run = ? AND stage = ? AND channel = ? ORDER BY elapsed_s LIMIT ?",
                [name, number, role, len(series.value)],
            ):
                excluded = any(low <= elapsed_s <= high for low, high in left_out)
                reading = (name, number, stress_kpa, role, elapsed_s, value, unit, excluded)
                steady = None if stable is None else bool(stable)
                yield (*reading, height_mm, utc, steady, instrument, _on_one_line(raw))


def _exclusions(recording: Recording, stage: int) -> list[tuple[float, float]]:
    return [
        (each.values["from_s"] - 1e-6, each.values["to_s"] + 1e-6)
        for each in recording.amendments
        if each.kind == "exclude" and not each.undone and each.values["stage"] == stage
    ]


def _of_files(dossier: Dossier, analysed: Analysed) -> Iterator[Row]:
    if dossier.path is None or dossier.result.method != "consolidation":
        return
    from daq.methods.consolidation.sheet import ConsolidationSheet
    from daq.methods.consolidation.sources import stored_form

    form = stored_form(cast(ConsolidationSheet, dossier.sheet), dossier.path.parent)
    for number, stage in enumerate(form.stages, 1):
        stress_kpa, height_mm = analysed[number]
        place = (dossier.name, number, stress_kpa, "displacement")
        for pair in zip(stage.elapsed_s.tolist(), stage.value_mm.tolist(), strict=True):
            yield (*place, *pair, "mm", False, height_mm, None, None, None, None)
