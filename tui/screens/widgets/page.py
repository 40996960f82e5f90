"""A scrolling page of text, which is laid out away from the screen's thread."""

import asyncio
import io
from collections.abc import Callable

from rich.console import Console, RenderableType
from textual.geometry import Size
from textual.scroll_view import ScrollView
from textual.strip import Strip


class Page(ScrollView, can_focus=True):
    ALLOW_SELECT = False

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self._write: Callable[[], RenderableType] | None = None
        self._strips: list[Strip] = []
        self._stale = self._busy = False

    def show(self, write: Callable[[], RenderableType]) -> None:
        """`write` is called in a thread, once in advance and then only while the page is seen."""
        self._write = write
        self._lay_out()

    def on_resize(self) -> None:
        self._lay_out()

    def on_show(self) -> None:
        self._lay_out()

    def render_line(self, y: int) -> Strip:
        row = y + self.scroll_offset.y
        strip = self._strips[row] if row < len(self._strips) else Strip([])
        return strip.apply_style(self.rich_style).adjust_cell_length(
            self.size.width, self.rich_style
        )

    def _lay_out(self) -> None:
        self._stale = True
        if not self._busy and (self.display or not self._strips):
            self._busy = True
            self.run_worker(self._catch_up, exit_on_error=False)  # type: ignore[arg-type]

    def _width(self) -> int:
        return (self.size.width or self.screen.size.width - self.gutter.width) - 1

    async def _catch_up(self) -> None:
        try:
            await asyncio.sleep(0 if self.display else 0.2)
            while self._stale and self._write and (width := self._width()) > 1:
                self._stale = False
                self._strips = await asyncio.to_thread(_strips, self._write, width)
                self.virtual_size = Size(1, len(self._strips))
                self.refresh()
        finally:
            self._busy = False


def _strips(write: Callable[[], RenderableType], width: int) -> list[Strip]:
    console = Console(file=io.StringIO(), width=width, markup=False, emoji=False, highlight=False)
    try:
        rendered = console.render_lines(write(), pad=False)
    except Exception as error:
        rendered = console.render_lines(f"This page cannot be shown: {error!r}", pad=False)
    return [Strip(segments) for segments in rendered]
