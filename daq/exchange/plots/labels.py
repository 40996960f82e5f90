"""Measures text, and finds each picked point's label a place that hides the least."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox

from daq.exchange.plots.scales import Array

SIZE_PT = 7.0
_BEARINGS = [math.radians(angle) for angle in (35, 215, 0, 180, 145, 325, 90, 270, 12, 168)]


@lru_cache(maxsize=4096)
def width_pt(text: str, size_pt: float, bold: bool = False) -> float:
    font = FontProperties(family="DejaVu Sans", weight="bold" if bold else "normal", size=size_pt)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


def wrapped(text: str, size_pt: float, room_pt: float, most: int, bold: bool = False) -> list[str]:
    """At most so many lines that fit; what is left over becomes an ellipsis."""
    lines: list[str] = []
    while text and len(lines) < most:
        cut = min(len(text), 200)
        while cut > 1 and (width := width_pt(text[:cut], size_pt, bold)) > room_pt:
            cut = max(1, min(cut - 1, int(cut * room_pt / width) + 1))
        if cut < len(text) and (space := text.rfind(" ", 0, cut + 1)) > cut // 2:
            cut = space
        lines.append(text[:cut])
        text = text[cut:].lstrip()
    return [*lines[:-1], f"{lines[-1][:-1]}…"] if text else lines


def label_picks(axes: Axes, picks: Sequence[tuple[str, float, float]], colour: str) -> None:
    """The figure is at 72 dots an inch here, so that its pixels are points."""
    ink, frame = _ink(axes), axes.bbox.padded(-2)
    spots = [axes.transData.transform((x, y)) for _, x, y in picks]
    taken = [Bbox.from_bounds(x - 4, y - 4, 8, 8) for x, y in spots]
    named = [axes.transData.transform(each.get_position()) for each in axes.texts]  # regions
    taken += [Bbox.from_bounds(x - 8, y - 5, 16, 10) for x, y in named]
    for (text, *point), (x, y) in zip(picks, spots, strict=True):
        if not axes.bbox.padded(0.5).contains(x, y):
            continue
        half = (width_pt(text, SIZE_PT) / 2 + 1.5, SIZE_PT / 2 + 1.5)
        places = [
            (reach, _beside(x, y, half, reach, bearing))
            for reach in (7, 16, 28, 44, 64)
            for bearing in _BEARINGS
        ]
        reach, box = min(places, key=lambda each: each[0] / 3 + _cost(each[1], frame, taken, ink))
        taken.append(box)
        leader = {"arrowstyle": "-", "color": colour, "lw": 0.4, "shrinkA": 0, "shrinkB": 4}
        axes.annotate(
            text,
            (point[0], point[1]),
            (box.x0 + half[0] - x, box.y0 + half[1] - y),
            textcoords="offset points",
            annotation_clip=False,
            ha="center",
            va="center",
            size=SIZE_PT,
            color=colour,
            zorder=6,
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.85},
            arrowprops=leader if reach > 7 else None,
        )


def _beside(x: float, y: float, half: tuple[float, float], reach: float, bearing: float) -> Bbox:
    across, up = round(math.cos(bearing), 6), round(math.sin(bearing), 6)
    x += reach * across + half[0] * np.sign(across)
    y += reach * up + half[1] * np.sign(up)
    return Bbox.from_extents(x - half[0], y - half[1], x + half[0], y + half[1])


def _cost(box: Bbox, frame: Bbox, taken: Sequence[Bbox], ink: Array) -> float:
    (left, bottom), (right, top) = box.get_points()
    x, y = ink.T
    hidden = np.count_nonzero((x > left - 2) & (x < right + 2) & (y > bottom - 2) & (y < top + 2))
    outside = not (frame.contains(left, bottom) and frame.contains(right, top))
    return float(3 * hidden + 1e4 * outside + 1e3 * sum(box.overlaps(other) for other in taken))


def _ink(axes: Axes) -> Array:
    """Places about two points apart along everything that is drawn."""
    found = [np.empty((0, 2))]
    for line in axes.lines:
        points = axes.transData.transform(np.asarray(line.get_xydata()))
        points = points[np.isfinite(points).all(axis=1)]
        if line.get_linestyle() == "None" or len(points) < 2:
            found += [points] * 3  # a reading matters more than a stretch of line
            continue
        along = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
        stops = np.linspace(0, along[-1], int(min(along[-1] / 2, 5000)) + 2)
        found.append(np.column_stack([np.interp(stops, along, each) for each in points.T]))
    return np.concatenate(found)
