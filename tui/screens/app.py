"""The live screen: every station, and the schedule and plot of the one that is chosen."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np
from textual.app import App, ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal
from textual.widgets import DataTable, Footer, Static
from textual_plot import HiResMode, PlotWidget

from daq.clock import duration_text
from daq.control import Control
from daq.store.archive import Archive
from daq.store.status import RunStatus, read_status
from tui.render import plain
from tui.status_text import next_text, stage_text, value_text


class SoildaqApp(App[None]):
    CSS_PATH = "app.tcss"
    BINDINGS: ClassVar[list[BindingType]] = [("q", "quit", "Quit (recording goes on)")]

    def __init__(self, control: Control) -> None:
        super().__init__()
        self.control = control
        self._finished: Callable[[], bool] = lambda: False

    def run_until(self, finished: Callable[[], bool]) -> None:
        self._finished = finished
        self.run()

    def compose(self) -> ComposeResult:
        yield Static(id="recorder")
        yield DataTable[object](id="stations", cursor_type="row")
        with Horizontal():
            yield Static(id="schedule")
            yield PlotWidget()
        yield Footer()

    def on_mount(self) -> None:
        self.query_one(DataTable).add_columns("Station", "Run", "Stage", "Latest", "Next reading")
        self.set_interval(0.5, self._update)
        self._update()

    def _update(self) -> None:
        if self._finished():
            self.exit()
        if not self.control.database.exists():
            self.query_one("#recorder", Static).update("Nothing has been recorded yet.")
            return
        with Archive(self.control.database) as archive:
            status = read_status(archive, self.control.clock)
            state = "Recording" if status.recorder_running else "THE RECORDER IS NOT RUNNING"
            self.query_one("#recorder", Static).update(state)
            table = self.query_one(DataTable)
            chosen = min(table.cursor_row, len(status.runs) - 1)
            table.clear()
            for each in status.runs:
                latest = ", ".join(value_text(latest) for latest in each.latest)
                cells = each.run.station, each.run.name, stage_text(each), latest, next_text(each)
                table.add_row(*(plain(cell or "") for cell in cells))
            if status.runs:
                table.move_cursor(row=chosen)
                self._show_run(archive, status.runs[chosen])

    def _show_run(self, archive: Archive, status: RunStatus) -> None:
        plot = self.query_one(PlotWidget)
        plot.clear()
        lines = [
            f"{duration_text(slot.due_s):>7} {slot.status:8}"
            + ("" if slot.value is None else f"{slot.value:.3f}")
            for slot in (status.stage.slots if status.stage else ())
        ]
        self.query_one("#schedule", Static).update(plain("\n".join(lines)))
        if status.stage and status.run.plan:
            key = status.stage.number, status.run.plan.role
            series = archive.recording(status.run.name).series.get(key)
            if series and (after := series.elapsed_s > 0).sum() > 1:
                moved = -np.abs(series.value[after] - series.value[0])
                plot.plot(
                    np.log10(series.elapsed_s[after] / 60), moved, hires_mode=HiResMode.BRAILLE
                )
                plot.set_xlabel("log10 of minutes")
