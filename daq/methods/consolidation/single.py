"""One increment on its own, as `soildaq fit` gives it."""

from daq.exchange.tables import IncrementTable
from daq.methods.consolidation.analysis import FIT_COLUMNS, fit_increment
from daq.result import Result, Value


def fit_table(name: str, table: IncrementTable, height_mm: float, one_way: bool = False) -> Result:
    """The values' keys are those of an entry of `increments`."""
    fit = fit_increment(table.time_min, table.deformation_mm, height_mm, 1 if one_way else 2)
    values = [Value(c, fit.row.get(c.key)) for c in FIT_COLUMNS if c.key != "warnings"]
    cautions = [*table.warnings, *fit.reasons]
    return Result(
        *("consolidation", name, "One increment", values, (), fit.plots),
        cautions=cautions,
        notes=table.notes,
    )
