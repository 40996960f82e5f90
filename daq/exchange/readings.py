"""Every reading of a test as one tidy table, which `fit` and `calc` read back."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from daq.exchange.dossier import Dossier
from daq.recording import Recording
from daq.store.archive import Archive

COLUMNS = (
    *("run", "stage", "stress_kpa", "channel", "elapsed_s", "value", "unit", "excluded"),
    *("start_height_mm", "utc", "stable", "instrument", "raw"),
)
Row = tuple[Any, ...]


def readings_of(dossier: Dossier, database: Path) -> list[Row]:
    """In the order of stage, channel and time. A row holds `COLUMNS`."""
    heights = _start_heights(dossier)
    if dossier.recording is not None:
        return list(_stored(dossier.recording, heights, database))
    return list(_of_files(dossier, heights))


def _start_heights(dossier: Dossier) -> dict[int, float]:
    increments = dossier.result.as_json().get("increments", [])
    heights = [dossier.result.value("height_mm"), *(each.get("height_mm") for each in increments)]
    return {
        each["stage"]: height
        for each, height in zip(increments, heights, strict=False)
        if isinstance(height, float)
    }


def _stored(recording: Recording, heights: Mapping[int, float], database: Path) -> Iterator[Row]:
    name = recording.run.name
    with Archive(database) as archive:
        for (number, role), series in recording.series.items():
            stress_kpa = next(s.stress_kpa for s in recording.stages if s.number == number)
            left_out = _exclusions(recording, number) if role == "displacement" else []
            # The limit leaves out what a running test has added since its results were worked out.
            for elapsed_s, value, unit, utc, stable, *source in archive.sql.execute(
                "SELECT elapsed_s, value, unit, utc, stable, instrument, raw FROM readings "
                "WHERE run = ? AND stage = ? AND channel = ? ORDER BY elapsed_s LIMIT ?",
                [name, number, role, len(series.value)],
            ):
                excluded = any(low <= elapsed_s <= high for low, high in left_out)
                reading = (name, number, stress_kpa, role, elapsed_s, value, unit, excluded)
                steady = None if stable is None else bool(stable)
                yield (*reading, heights.get(number), utc, steady, *source)


def _exclusions(recording: Recording, stage: int) -> list[tuple[float, float]]:
    return [
        (each.values["from_s"] - 1e-6, each.values["to_s"] + 1e-6)
        for each in recording.amendments
        if each.kind == "exclude" and not each.undone and each.values["stage"] == stage
    ]


def _of_files(dossier: Dossier, heights: Mapping[int, float]) -> Iterator[Row]:
    from daq.methods.consolidation.sheet import ConsolidationSheet
    from daq.methods.consolidation.sources import stored_form

    if dossier.path is None or not isinstance(dossier.sheet, ConsolidationSheet):
        return
    for number, stage in enumerate(stored_form(dossier.sheet, dossier.path.parent).stages, 1):
        place = (dossier.name, number, stage.stress_kpa, "displacement")
        for pair in zip(stage.elapsed_s.round(6).tolist(), stage.value_mm.tolist(), strict=True):
            yield (*place, *pair, "mm", False, heights.get(number), None, None, None, None)
