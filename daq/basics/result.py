"""The one shape of every method's results, which each output renders without knowing the method."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal, TypeAlias

from daq.basics.half_up import to_figures, to_places

Cell: TypeAlias = float | int | str | bool | Sequence[float] | Sequence[str] | None
Style: TypeAlias = Literal[
    "points", "line", "joined", "construction", "pick", "excluded", "region", "band"
]


@dataclass(frozen=True)
class Column:
    """What a number is, and how to print it.

    `key` is the JSON key and ends in the unit; dots in it make nested objects. `unit` is as
    printed ("m²/yr"). A number shows `decimals` places if given, else `figures` significant ones.
    What is not `shown` goes to data files only. What is `metric` stays so among US units, as
    particle sizes do.
    """

    key: str
    label: str
    unit: str = ""
    decimals: int | None = None
    figures: int = 3
    shown: bool = True
    metric: bool = False

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def text(self, cell: Cell) -> str:
        if cell is None:
            return "–"
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, str | int):
            return str(cell)
        if isinstance(cell, float) and self.unit == "m/s" and math.isfinite(cell):
            return f"{cell:.{self.figures - 1}e}"  # permeability is read by its exponent
        if isinstance(cell, float):
            return number_text(cell, self.figures, self.decimals)
        joint = " " if cell and isinstance(cell[0], str) else " to "
        return joint.join(self.text(each) for each in cell)


@dataclass(frozen=True)
class Value:
    """One result. `note` says how it was found or where it came from, or why it is null."""

    column: Column
    value: Cell
    note: str = ""


@dataclass(frozen=True)
class Table:
    """Rows keyed by column. Tables with one `key` and as many rows are one list in JSON."""

    key: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Cell]]
    shown: bool = True


@dataclass(frozen=True)
class Band:
    """A named stretch of the x axis, such as sand. The bands of one `system` share a row."""

    system: str
    label: str
    low: float
    high: float


@dataclass(frozen=True)
class Axis:
    """Traces hold true values; the renderer applies `scale`. `inverted` y grows downward."""

    label: str
    unit: str = ""
    scale: Literal["linear", "log", "sqrt"] = "linear"
    inverted: bool = False
    limits: tuple[float, float] | None = None
    metric: bool = False
    bands: Sequence[Band] = ()


@dataclass(frozen=True)
class Trace:
    """A `construction` is straight on the plot's own axes, and never widens its limits.

    A `region` is only its label, written at its one point. A `band` is the outline of an area.
    """

    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: Style = "points"


@dataclass(frozen=True)
class Plot:
    key: str
    title: str
    x: Axis
    y: Axis
    traces: Sequence[Trace]
    stage: int | None = None
    caption: str = ""


@dataclass(frozen=True)
class Check:
    """A limit. `passed` is None if it could not be checked. A failure is also a warning.

    So is a check that could not be made, if it is `needed` for the result to be trusted.
    """

    name: str
    passed: bool | None
    message: str
    needed: bool = False

    @property
    def failed(self) -> bool:
        return self.passed is not None and not self.passed

    @property
    def warns(self) -> bool:
        return self.failed or (self.needed and self.passed is None)

    @property
    def status(self) -> str:
        if self.passed is None:
            return "not checked"
        return "met" if self.passed else "not met"

    def as_json(self) -> dict[str, Any]:
        passed = None if self.passed is None else bool(self.passed)
        return {"name": self.name, "passed": passed, "status": self.status, "message": self.message}


@dataclass(frozen=True)
class Source:
    """A sheet's `key` was taken from the test `id`, which is a stored run or a `sheet` file."""

    key: str
    id: str
    method: str
    sheet: str | None = None


@dataclass(frozen=True)
class Result:
    method: str
    id: str
    title: str
    values: Sequence[Value] = ()
    tables: Sequence[Table] = ()
    plots: Sequence[Plot] = ()
    checks: Sequence[Check] = ()
    cautions: Sequence[str] = ()  # warnings that come from no check
    specimen: Sequence[Value] = ()  # what was tested, listed before the results
    notes: Sequence[str] = ()  # the rules followed, how files were read, overrides
    sources: Sequence[Source] = ()

    @property
    def warnings(self) -> list[str]:
        failed = [check.message for check in self.checks if check.warns]
        return list(dict.fromkeys([*failed, *self.cautions]))

    def value(self, key: str) -> Cell:
        """The result with this key, or None."""
        return next((v.value for v in (*self.values, *self.specimen) if v.column.key == key), None)

    def as_json(self) -> dict[str, Any]:
        values = (*self.specimen, *self.values)
        data = {"method": self.method, "id": self.id} | nest(
            (each.column.key, each.value) for each in values
        )
        merged: dict[str, list[dict[str, Cell]]] = {}
        for table in self.tables:
            rows = merged.setdefault(table.key, [{} for _ in table.rows])
            for row, cells in zip(rows, table.rows, strict=True):
                row.update({column.key: cells.get(column.key) for column in table.columns})
        data |= {key: [nest(row.items()) for row in rows] for key, rows in merged.items()}
        return data | {
            "remarks": {each.column.key: each.note for each in values if each.note},
            "checks": [check.as_json() for check in self.checks],
            "sources": [asdict(source) for source in self.sources],
            "notes": list(self.notes),
            "warnings": self.warnings,
        }


def nest(cells: Iterable[tuple[str, Cell]]) -> dict[str, Any]:
    """Dotted keys as nested objects that JSON can hold."""
    data: dict[str, Any] = {}
    for key, cell in cells:
        *parents, name = key.split(".")
        place = data
        for parent in parents:
            place = place.setdefault(parent, {})
        place[name] = _plain(cell)
    return data


def _plain(cell: Cell) -> Any:
    if isinstance(cell, float):
        return float(cell) if math.isfinite(cell) else None
    if cell is None or isinstance(cell, str | int):
        return cell
    return [_plain(each) for each in cell]


def number_text(number: float, figures: int = 3, decimals: int | None = None) -> str:
    if not math.isfinite(number):
        return "–"
    if decimals is not None:
        return f"{float(to_places(number, decimals)):z.{decimals}f}"
    if number == 0:
        return "0"
    scientific = f"{float(to_figures(number, figures)):.{figures - 1}e}"
    exponent = int(scientific.partition("e")[2])
    if not -4 <= exponent < 6:
        return scientific
    return f"{float(scientific):.{max(figures - 1 - exponent, 0)}f}"
