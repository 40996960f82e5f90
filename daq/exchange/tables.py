"""Reads a table of time and deformation."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from daq.documents import Form
from daq.errors import InputError


class Layout(Form):
    """What a person can say about a file that does not speak for itself."""


@dataclass(frozen=True)
class IncrementTable:
    """One increment. `deformation_mm` keeps the file's own sign and datum.

    `label` tells the increments of one file apart, and `notes` say how it was read.
    """

    time_min: NDArray[np.float64]
    deformation_mm: NDArray[np.float64]
    label: str | None = None
    stress_kpa: float | None = None
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def read_increments(path: Path, layout: Layout | None = None) -> list[IncrementTable]:
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            reader = csv.DictReader(file)
            rows = [(float(row["time_min"]), float(row["deformation_mm"])) for row in reader]
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{path} needs two columns of numbers: time_min, deformation_mm."
        ) from None
    if not rows or not np.isfinite(rows).all():
        raise InputError(f"{path} needs a number in every row.")
    time_min, deformation_mm = np.array(rows).T
    return [IncrementTable(time_min, deformation_mm)]
