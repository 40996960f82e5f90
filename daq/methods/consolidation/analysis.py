"""Turns increments into result rows and plots."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from calc.consolidation.constructions import log_time, root_time
from calc.consolidation.curve import T50, T90, Array, Curve, Undrawable, cv_m2_per_year
from daq.errors import InputError
from daq.methods.consolidation.sheet import ConsolidationSheet
from daq.result import Axis, Cell, Column, Plot, Result, Table, Trace
from daq.sheets import Evidence

FIT_COLUMNS = (
    Column("root_time.t90_min", "t90", "min"),
    Column("root_time.cv_m2_per_year", "cv root", "m²/yr"),
    Column("root_time.reason", "Why not", shown=False),
    Column("log_time.t50_min", "t50", "min"),
    Column("log_time.cv_m2_per_year", "cv log", "m²/yr"),
    Column("log_time.reason", "Why not", shown=False),
    Column("warnings", "Warnings", shown=False),
)


@dataclass(frozen=True)
class IncrementFit:
    row: dict[str, Cell]
    plots: list[Plot]
    reasons: list[str]


def fit_increment(
    time_min: Array, deformation_mm: Array, height_mm: float, faces: int, stage: int = 1
) -> IncrementFit:
    """Compression is positive, and `faces` of the specimen drain."""
    path_mm = (height_mm - (deformation_mm[-1] - deformation_mm[0]) / 2) / faces
    fit = IncrementFit({"warnings": []}, [], [])
    scale: Literal["sqrt", "log"]
    for key, time_key, draw, factor in (
        ("root_time", "t90_min", root_time, T90),
        ("log_time", "t50_min", log_time, T50),
    ):
        title, scale = key.replace("_", " ").capitalize(), "log" if draw is log_time else "sqrt"
        after = time_min > 0
        traces = [Trace("Readings", time_min[after].tolist(), deformation_mm[after].tolist())]
        try:
            curve = Curve.of(time_min, deformation_mm)
            drawn = draw(curve)
        except Undrawable as reason:
            fit.row[f"{key}.reason"] = str(reason)
            fit.reasons.append(f"{title}: {reason}")
        else:
            fit.row[f"{key}.{time_key}"] = drawn.time_min
            fit.row[f"{key}.cv_m2_per_year"] = cv_m2_per_year(factor, path_mm, drawn.time_min)
            for line in drawn.lines:
                x, y = [p[0] for p in line], [curve.sign * p[1] for p in line]
                traces.append(Trace("", x, y, "construction"))
        axes = Axis("Time", "min", scale), Axis("Settlement", "mm", inverted=True)
        fit.plots.append(Plot(key, f"Increment {stage}: {title.lower()}", *axes, traces, stage))
    return fit


def analyze(sheet: ConsolidationSheet, evidence: Evidence) -> Result:
    if (recording := evidence.recording) is None:
        raise InputError("this sheet has no readings. Record it with `soildaq start`.")
    rows, plots, cautions = [], [], []
    height_mm, sign = sheet.height_mm, 0.0
    for stage in recording.stages:
        if (series := recording.series.get((stage.number, "displacement"))) is None:
            continue
        before = series.value[series.elapsed_s <= 0]
        moved_mm = series.value - (before[-1] if len(before) else series.value[0])
        sign = sign or float(np.sign(moved_mm[-1]))  # the first load compresses
        after = series.elapsed_s > 0
        fit = fit_increment(
            np.append(0, series.elapsed_s[after] / 60),
            np.append(0, sign * moved_mm[after]),
            height_mm,
            2 if sheet.drainage == "two-way" else 1,
            stage.number,
        )
        height_mm -= sign * float(moved_mm[-1])
        rows.append({"stage": stage.number, "stress_kpa": stage.stress_kpa} | fit.row)
        rows[-1]["height_mm"] = height_mm
        plots += fit.plots
        cautions += [f"Increment {stage.number}. {reason}" for reason in fit.reasons]
    columns = (
        Column("stage", "No."),
        Column("stress_kpa", "Stress", "kPa"),
        Column("height_mm", "Height", "mm", decimals=3),
        *FIT_COLUMNS,
    )
    table = Table("increments", "Increments", columns, rows)
    title = "One-dimensional consolidation"
    return Result("consolidation", sheet.id, title, (), [table], plots, cautions=cautions)
