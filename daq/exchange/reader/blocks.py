"""Goes down a grid once, and gathers each table in it as columns."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from operator import itemgetter

from daq.errors import InputError, suggestion
from daq.exchange.reader.captions import Caption, caption_of
from daq.exchange.reader.cells import Column, Row, cell_at, is_value, quoted
from daq.exchange.reader.grids import Grid
from daq.exchange.reader.header import (
    Header,
    chosen,
    column_named,
    find_header,
    is_wording,
    unheaded,
)
from daq.exchange.reader.headings import Heading, Role, heading_of
from daq.exchange.reader.layout import Layout, NoReadings, option

LONGEST_PREAMBLE = 2000  # rows
MOST_TABLES = 1000
_CHUNK = 20_000
_STARTS = frozenset("0123456789+-.,")


@dataclass
class Block:
    """One table. `places` numbers its readings as the file does, by what `place` names."""

    columns: list[Column]
    caption: Caption
    place: str
    places: "array[int]" = field(default_factory=lambda: array("I"))
    remarks: list[int] = field(default_factory=list)  # lines of text among the readings
    headings: Sequence[Heading] = ()

    def having(self, role: Role) -> list[Column]:
        """The likeliest first."""
        found = [column for column in self.columns if column.heading.role == role]
        return sorted(found, key=lambda column: -column.heading.rank)

    def where(self, row: int) -> str:
        return f"{self.place} {self.places[row]}"


class _Table:
    """A block that is still being filled."""

    def __init__(self, header: Header, caption: Caption, grid: Grid, first: list[str]) -> None:
        columns = [Column(n, each) for n, each in enumerate(header.headings) if each.role]
        place = "line" if grid.delimiter else "row"
        self.block = Block(columns, caption, place, headings=header.headings)
        self.header, self._delimiter = header, grid.delimiter
        self._rows: list[list[str]] = []
        self.width = max(len(header.headings), 1)
        # Two cells that tell at a glance that a row is one more reading.
        filled = [c for c in columns if is_value(cell_at(first, c.index))]
        self.moved = next(c.index for c in filled if c.heading.role == "deformation")
        self.time = next((c.index for c in filled if c.heading.role == "time"), self.moved)

    def add(self, line: int, cells: list[str]) -> None:
        if len(cells) != self.width:
            cells = self._squared(line, cells)
        self._rows.append(cells)
        self.block.places.append(line)
        if len(self._rows) >= _CHUNK:
            self.flush()

    def add_doubtful(self, rows: Sequence[Row]) -> None:
        """A spoilt reading is kept, so that it is reported. A line of words is a remark."""
        for line, cells in rows:
            own = [cell_at(cells, index) for index in self.header.indexes("time", "deformation")]
            if any(map(is_value, own)) or (len(own) > 1 and all(own)):
                self.add(line, cells)
            else:
                self.block.remarks.append(line)

    def flush(self) -> None:
        if self._rows:
            for column in self.block.columns:
                column.extend(map(itemgetter(column.index), self._rows))
            self._rows = []

    def _squared(self, line: int, cells: list[str]) -> list[str]:
        """Where commas or spaces part the cells, one too many or few shifts all the others."""
        extra = [cell for cell in cells[self.width :] if is_value(cell)]
        if extra and self._delimiter == ",":
            raise InputError(
                f"line {line} has {len(cells)} cells under {self.width} headings. If its commas "
                "mark decimals or thousands too, save the file with semicolons or tabs between "
                "the cells; otherwise give every column a heading."
            )
        if self._delimiter == " ":
            shifted = extra or len(cells) <= self.block.columns[-1].index
            if shifted and not self.block.places and sum(map(is_value, cells)) > 1:
                raise InputError(
                    f"line {line} has {len(cells)} cells, which cannot be matched to the headings. "
                    "Put two spaces, a tab or a semicolon between the headings."
                )
            if shifted:
                return [" ".join(cells) + " ?"] * self.width
        return cells + [""] * (self.width - len(cells))


def find_blocks(grid: Grid, rows: Iterator[Row], layout: Layout) -> list[Block]:
    tables: list[_Table] = []
    text: list[Row] = []  # the rows since the last reading
    table = None
    for line, cells in rows:
        if table is not None and not text and len(cells) == table.width:
            time, moved = cells[table.time], cells[table.moved]
            if time[:1] in _STARTS and moved[:1] in _STARTS and moved[-1].isdigit():
                table.add(line, cells)
                continue
        if not any(cell.strip() for cell in cells):
            continue
        following = _table_for(cells, text, table, grid, layout)
        if following is None:
            text.append((line, cells))
            if len(text) > LONGEST_PREAMBLE:
                if table is None:
                    break
                table.add_doubtful(text)
                text = []
            continue
        if following is not table:
            tables.append(table := following)
            if len(tables) > MOST_TABLES:
                raise InputError(f"it holds over {MOST_TABLES} tables. Split the file.")
        following.add(line, cells)
        text = []
    if table is None:
        raise _explain(text, layout)
    table.add_doubtful(text)
    for each in tables:
        each.flush()
    return [each.block for each in tables]


def _table_for(
    cells: list[str], text: list[Row], table: _Table | None, grid: Grid, layout: Layout
) -> _Table | None:
    """The table that this row is a reading of, which takes up the `text` before it."""
    if table is not None and not text:
        return table if table.header.holds_reading(cells) and not _is_title(cells) else None
    if sum(map(is_value, cells[:100])) < (1 if layout.times_s else 2) and not (
        table and table.header.holds_reading(cells)
    ):
        return None
    if _is_title(cells):
        return None
    header = find_header(text, cells, layout)
    if table is None:
        if (header := header or unheaded(text, cells, layout)) is None:
            return None
        following = _Table(header, _caption(text[: header.first]), grid, cells)
        following.add_doubtful(text[header.after :])
        return following
    if header is None and not table.header.holds_reading(cells):
        return None
    above = text[: header.first] if header else text
    titles = [
        row for row in above if not is_value(cell_at(row[1], table.time)) or _is_title(row[1])
    ]
    caption, before = _caption(titles), table.block.caption
    headings = header.headings if header else table.header.headings
    if headings == table.header.headings and caption.over(before) == before:
        following = table  # a remark, or the headings again on a new page
        table.add_doubtful(above)
    else:
        caption = caption.over(Caption(division_mm=before.division_mm))
        following = _Table(header or table.header, caption, grid, cells)
        table.add_doubtful([row for row in above if row not in titles])
        following.block.remarks += [line for line, _ in titles]
    following.add_doubtful(text[header.after :] if header else ())
    return following


def _is_title(cells: Sequence[str]) -> bool:
    """Such as "100 kPa", or "Time, 50 kPa, 100 kPa"."""
    filled = [cell for cell in cells if cell.strip()]
    bare = [cell for cell in filled if is_value(cell) and not heading_of(cell).caption.stress_kpa]
    return not bare


def _caption(rows: Sequence[Row]) -> Caption:
    return caption_of(" ".join(cells[:20]) for _, cells in rows[-100:])


def _explain(rows: Sequence[Row], layout: Layout) -> InputError:
    """Why no table was found."""
    if not rows:
        return NoReadings("it is empty.")
    counts = [sum(map(is_value, cells[:100])) for _, cells in rows]
    first = next(
        (n for n, count in enumerate(counts) if count >= max(min(max(counts), 2), 1)), None
    )
    worded = [row for row in rows[:first][-100:] if is_wording(row[1])]
    if not worded:
        return NoReadings(
            f"line {rows[0][0]} has no headings, so nothing says which column is the time, if any "
            "is. Add headings such as time_min and deformation_mm, or give --time-column, "
            "--time-unit, --deformation-column and --deformation-unit (in a sheet, under layout)."
        )
    line, cells = max(reversed(worded), key=lambda row: _promise(row[1]))
    headings = [heading_of(cell) for cell in cells]
    for key in ("time_column", "deformation_column", "stage_column"):
        if (wish := getattr(layout, key)) and column_named(wish, headings) is None:
            offer = suggestion(wish, [each.text for each in headings if each.text])
            return NoReadings(f"line {line} has no column {quoted(wish)}. {offer}")
    roles = {each.role for each in chosen(headings, (), layout)}
    shown = ", ".join([quoted(each.text) for each in headings if each.text][:8])
    missing = [role for role in ("time", "deformation") if role not in roles]
    if not missing:
        return NoReadings(
            f"there are no readings under the headings on line {line} ({shown}): no row has both "
            "a time and a deformation. A workbook's formulas need saving with their results."
        )
    mends = " and ".join(option(f"{role}_column") for role in missing)
    return NoReadings(
        f"no heading on line {line} ({shown}) names the {' or the '.join(missing)}. "
        f"If it is there under another name, give {mends}."
    )


def _promise(cells: Sequence[str]) -> tuple[int, int]:
    roles = {heading_of(cell).role for cell in cells[:100]}
    return len(roles & {"time", "deformation"}), sum(bool(cell.strip()) for cell in cells)
