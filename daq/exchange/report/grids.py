"""Sets values and tables to the width of the page."""

from collections.abc import Sequence
from typing import Any

from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import CondPageBreak, Flowable, Spacer
from reportlab.platypus import Table as Grid

from daq.exchange.report.typography import (
    BODY,
    BOLD,
    FONT,
    GREY,
    HEADING,
    NAVY,
    QUIET,
    RIGHT,
    RULE,
    SMALL,
    TINT,
    cell_text,
    text,
    width_of,
)
from daq.result import Column, Table, Value

ALL = ((0, 0), (-1, -1))
_PAD = 3.5
_HEAD = ParagraphStyle("head", SMALL, fontName=BOLD, textColor=NAVY)
_UNIT = ParagraphStyle("unit", BODY, textColor=GREY)


def grid(rows: Sequence[Any], widths: Sequence[float], *style: Any, **options: Any) -> Grid:
    """Even one very long cell may run over a page."""
    base = [
        ("VALIGN", *ALL, "TOP"),
        ("FONT", *ALL, FONT, SMALL.fontSize, SMALL.leading),
        *((f"{side}PADDING", *ALL, _PAD) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *ALL, 1.6) for side in ("TOP", "BOTTOM")),
    ]
    return Grid(rows, widths, style=[*base, *style], splitInRow=60, hAlign="LEFT", **options)


def headed(title: str, *parts: Flowable, room: float = 62) -> list[Flowable]:
    """A heading, which needs so much room under it or else starts the next page."""
    return [CondPageBreak(room), Spacer(0, 9), text(title, HEADING), Spacer(0, 3), *parts]


def value_list(title: str, values: Sequence[Value], width: float) -> list[Flowable]:
    """Values with a note take a line each. The rest stand two abreast."""
    shown = [value for value in values if value.column.shown]
    if not shown:
        return []
    abreast = len(shown) > 3 and sum(map(_is_brief, shown)) > 0.7 * len(shown)
    brief = [value for value in shown if abreast and _is_brief(value)]
    parts = [_abreast(brief, width)] if brief else []
    if rest := [value for value in shown if not (abreast and _is_brief(value))]:
        parts.append(_one_a_line(rest, width))
    return headed(title, *parts)


def _is_brief(value: Value) -> bool:
    return not value.note and width_of(cell_text(value.column, value.value), RIGHT) < 70


def _cells(value: Value) -> list[Flowable]:
    unit = "" if value.value is None else value.column.unit
    number = text(cell_text(value.column, value.value), RIGHT)
    return [text(value.column.label), number, text(unit, _UNIT)]


def _widths(width: float) -> list[float]:
    return [width / 2 - 78 - 42, 78, 42]


def _abreast(values: Sequence[Value], width: float) -> Grid:
    down = (len(values) + 1) // 2
    cells: list[list[Any]] = [*map(_cells, values), ["", "", ""]]
    rows = [cells[n] + cells[n + down] for n in range(down)]
    return grid(rows, _widths(width) * 2, ("LINEBELOW", *ALL, 0.3, RULE))


def _one_a_line(values: Sequence[Value], width: float) -> Grid:
    rows: list[list[Any]] = []
    style: list[Any] = [("LINEBELOW", *ALL, 0.3, RULE), ("TOPPADDING", (3, 0), (3, -1), 2.6)]
    for n, value in enumerate(values):
        rows.append([*_cells(value), text(value.note, QUIET)])
        words = cell_text(value.column, value.value)
        if width_of(words, RIGHT) > 78 - 2 * _PAD:  # it takes the unit's place as well
            whole = f"{words} {value.column.unit}".strip()
            rows[n][1:3] = text(whole, ParagraphStyle("long", RIGHT, alignment=0)), ""
            style.append(("SPAN", (1, n), (2 if value.note else 3, n)))
    return grid(rows, [*_widths(width), width / 2], *style)


def table_parts(table: Table, width: float) -> list[Flowable]:
    """Columns with nothing in them are left out. Too wide a table continues underneath."""
    columns = [
        column
        for column in table.columns
        if column.shown and any(row.get(column.key) not in (None, "", []) for row in table.rows)
    ]
    if not table.shown or not columns:
        return []
    measured = [_Measured(column, table) for column in columns]
    bands = [measured[:1]]
    for each in measured[1:]:
        if len(bands[-1]) > 1 and sum(c.least for c in bands[-1]) + each.least > width:
            bands.append(measured[:1])
        bands[-1].append(each)
    parts = [part for band in bands for part in (_band(band, width), Spacer(0, 5))][:-1]
    whole = len(table.rows) <= 12
    return headed(table.title, *parts, room=parts[0].wrap(width, 1e4)[1] + 26 if whole else 100)


class _Measured:
    """A column's text, the `least` width that it can be read in, and the `most` that it can use."""

    def __init__(self, column: Column, table: Table) -> None:
        cells = [row.get(column.key) for row in table.rows]
        self.column = column
        firsts = [cell[0] if isinstance(cell, list | tuple) and cell else cell for cell in cells]
        self.numeric = not any(isinstance(cell, str | bool) for cell in firsts)
        self.texts = [cell_text(column, cell) for cell in cells]
        widest = max(width_of(words, SMALL) for words in self.texts)
        heading = max(width_of(word, _HEAD) for word in (*column.label.split(), column.unit))
        margin = 2 * _PAD + 0.5
        self.least = max(min(heading, 120), widest if self.numeric else min(widest, 80)) + margin
        self.most = max(width_of(column.label, _HEAD), heading, min(widest, 480)) + margin

    def cells(self, with_unit: bool) -> list[Any]:
        align = TA_RIGHT if self.numeric else 0
        head = [text(self.column.label, ParagraphStyle("label", _HEAD, alignment=align))]
        unit = [text(self.column.unit, ParagraphStyle("unit", QUIET, alignment=align))]
        body = self.texts if self.numeric else [text(words, SMALL) for words in self.texts]
        return [*head, *(unit if with_unit else []), *body]


def _band(columns: Sequence[_Measured], width: float) -> Grid:
    spare = width - sum(each.least for each in columns)
    wanted = sum(each.most - each.least for each in columns)
    share = min(1.0, spare / wanted) if wanted else 0.0
    extra = (spare - share * wanted) / len(columns)
    widths = [each.least + share * (each.most - each.least) + extra for each in columns]
    heads = 2 if any(each.column.unit for each in columns) else 1
    style: list[Any] = [
        ("BACKGROUND", (0, 0), (-1, heads - 1), TINT),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("LINEBELOW", (0, heads), (-1, -1), 0.3, RULE),
        ("LINEBELOW", (0, heads - 1), (-1, heads - 1), 0.5, NAVY),
    ]
    if heads == 2:
        style += [("BOTTOMPADDING", (0, 0), (-1, 0), 0), ("TOPPADDING", (0, 1), (-1, 1), 0)]
    for n, each in enumerate(columns):
        if each.numeric:  # the spare room is shared by both sides, so that columns stand apart
            style.append(("ALIGN", (n, 0), (n, -1), "RIGHT"))
            style.append(("RIGHTPADDING", (n, 0), (n, -1), _PAD + extra / 2))
    rows = [list(row) for row in zip(*(each.cells(heads == 2) for each in columns), strict=True)]
    return grid(rows, widths, *style, repeatRows=heads)
