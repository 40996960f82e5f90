"""Takes a sheet file or a stored run to its Result."""

import copy
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from daq.documents import read_toml, validate
from daq.errors import InputError, suggestion
from daq.methods import method_named, method_names
from daq.recording import Amendment, Recording
from daq.result import Result
from daq.sheets import AnyMethod, Evidence, Sheet


def parse_sheet(values: Mapping[str, Any], source: str) -> tuple[AnyMethod, Sheet]:
    if not isinstance(name := values.get("method"), str):
        raise InputError(f"{source} needs a key `method`. {suggestion('', method_names())}")
    try:
        method = method_named(name)
    except InputError as error:
        raise InputError(f"{source}, method: {error}") from None
    return method, validate(method.sheet, values, source)


def analyze_sheet(path: Path) -> Result:
    method, sheet = parse_sheet(read_toml(path), str(path))
    try:
        return method.analyze(sheet, Evidence(folder=path.parent))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def analyze_recording(recording: Recording) -> Result:
    method, sheet = sheet_of(recording)
    return method.analyze(sheet, Evidence(recording=recording))


def sheet_of(recording: Recording) -> tuple[AnyMethod, Sheet]:
    values = amended(recording.run.sheet, recording.amendments)
    return parse_sheet(values, f"Run {recording.run.name}")


def amended(sheet: Mapping[str, Any], amendments: Iterable[Amendment]) -> dict[str, Any]:
    """The sheet with every standing amendment of the kind "sheet" applied."""
    values = dict(sheet)
    for amendment in amendments:
        if amendment.kind == "sheet" and not amendment.undone:
            values = with_values(values, amendment.values)
    return values


def with_values(sheet: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the sheet with keys such as "dry_mass" or "trial.0.wet" set."""
    changed = copy.deepcopy(dict(sheet))
    for key, value in values.items():
        place: Any = changed
        steps = key.split(".")
        try:
            for step, following in zip(steps, [*steps[1:], None], strict=True):
                index: int | str = int(step) if isinstance(place, list) else step
                if isinstance(place, list) and index == len(place):
                    place.append({})
                if following is None:
                    place[index] = value
                elif isinstance(place, dict):
                    place = place.setdefault(step, [] if following.isdigit() else {})
                else:
                    place = place[index]
        except (ValueError, IndexError, TypeError):
            raise InputError(f"The sheet has no place for '{key}'.") from None
    return changed
