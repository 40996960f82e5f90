"""What a test's pages say, in order: who and what, the results, the plots, then the evidence."""

from collections.abc import Sequence
from itertools import groupby

from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, KeepTogether, Spacer

from daq.exchange import trail
from daq.exchange.dossier import Dossier
from daq.exchange.report.figures import Figures
from daq.exchange.report.grids import ALL, grid, headed, table_parts, value_list
from daq.exchange.report.title_block import (
    Stationery,
    masthead,
    reference_text,
    signatures,
    title_block,
)
from daq.exchange.report.typography import (
    AMBER,
    AMBER_TINT,
    ITEM,
    RULE,
    SMALL,
    STRONG,
    cell_text,
    text,
)
from daq.result import Check, Column, Plot, Table

_MAIN_PT, _PAIR_PT = 285.0, 215.0
_WARNING = ParagraphStyle("warning", STRONG, textColor=AMBER)
_FAILED = ParagraphStyle("failed", SMALL, fontName=STRONG.fontName, textColor=AMBER)
_UNFINISHED = "This test is not finished. These results are those of the readings so far."


def story(dossier: Dossier, stationery: Stationery, size: float) -> list[Flowable]:
    """`size` scales the height of the figures."""
    result, width = dossier.result, stationery.width
    overall = [plot for plot in result.plots if plot.stage is None]
    least = min(size, 0.72)
    parts = [
        *title_block(dossier, stationery),
        *value_list("Specimen", result.specimen, width),
        *value_list("Results", result.values, width),
        *_warnings([_UNFINISHED] * dossier.unfinished + result.warnings, width),
    ]
    if len(overall) % 2:
        parts.append(Figures([overall.pop(0)], 1, _MAIN_PT * size, _MAIN_PT * least))
    parts += _pairs(overall, size)
    for table in result.tables:
        parts += table_parts(table, width)
    staged = (plot for plot in result.plots if plot.stage is not None)
    for _, plots in groupby(staged, lambda plot: plot.stage):
        parts += _pairs(list(plots), size)
    parts += [*_checks(result.checks, width), *_trail(dossier, width)]
    notes = [text(note, ITEM, "•") for note in dict.fromkeys(result.notes)]
    parts += headed("Notes", *notes[:-1], room=120) if notes else []
    return [*parts, KeepTogether([*notes[-1:], signatures(dossier, width)])]


def _pairs(plots: Sequence[Plot], size: float) -> list[Flowable]:
    height, least = _PAIR_PT * max(size, 0.8), _PAIR_PT * 0.8
    return [Figures(list(plots[n : n + 2]), 2, height, least) for n in range(0, len(plots), 2)]


def _warnings(warnings: Sequence[str], width: float) -> list[Flowable]:
    if not warnings:
        return []
    rows = [[text("Warnings", _WARNING)], *([text(each, ITEM, "•")] for each in warnings)]
    style = [
        ("BACKGROUND", *ALL, AMBER_TINT),
        ("LINEBEFORE", *ALL, 2, AMBER),
        ("LEFTPADDING", *ALL, 7),
        ("TOPPADDING", (0, 0), (0, 0), 4),
        ("TOPPADDING", (0, 1), (0, -1), 0.4),
    ]
    return [grid(rows, [width], *style, repeatRows=1, spaceBefore=9)]


def _checks(checks: Sequence[Check], width: float) -> list[Flowable]:
    rows = [
        [text("Met", SMALL) if c.passed else text("Not met", _FAILED), text(c.message, SMALL)]
        for c in checks
    ]
    ruled = ("LINEBELOW", *ALL, 0.3, RULE)
    return headed("Checks", grid(rows, [44, width - 44], ruled)) if rows else []


def _trail(dossier: Dossier, width: float) -> list[Flowable]:
    if (recording := dossier.recording) is None:
        return []
    parts = table_parts(trail.instruments(recording), width)
    if summary := trail.schedule_summary(recording):
        parts += [Spacer(0, 4), text(summary, SMALL)]
    for table in (
        trail.missed_readings(recording),
        trail.weighings(recording),
        trail.overrides(recording),
        trail.incidents(recording, [*dossier.result.warnings, *dossier.result.notes]),
    ):
        parts += table_parts(table, width)
    return parts


def contents(
    dossiers: Sequence[Dossier], pages: Sequence[int], stationery: Stationery
) -> list[Flowable]:
    labels = {"test": "Test", "method": "Method", "sample": "Sample", "result": "Main results"}
    columns = [Column(*each) for each in (*labels.items(), ("warnings", "Warnings"))]
    rows = [
        {
            "test": dossier.name,
            "method": dossier.result.title,
            "sample": _sample(dossier, stationery),
            "result": _headline(dossier),
            "warnings": len(dossier.result.warnings) or None,
            "page": page,
        }
        for dossier, page in zip(dossiers, pages, strict=True)
    ]
    table = Table("contents", "Contents", [*columns, Column("page", "Page")], rows)
    return [*masthead("Soil laboratory tests", stationery), *table_parts(table, stationery.width)]


def _sample(dossier: Dossier, stationery: Stationery) -> str:
    return ", ".join(
        reference_text(value, stationery.letterhead.units)
        for value in dossier.references()
        if value.column.key in ("location", "top_m", "reference") and value.value not in (None, "")
    )


def _headline(dossier: Dossier) -> str:
    known = [each for each in dossier.result.values if each.column.shown and each.value is not None]
    return "\n".join(
        f"{each.column.label}: {cell_text(each.column, each.value)} {each.column.unit}"
        for each in known[:2]
    )
