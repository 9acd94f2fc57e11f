"""Draws each kind of layer on Matplotlib axes. Each function returns its legend handle, if any."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.collections import EllipseCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from .layers import Layer
from .storage import Array
from .units import show_number

Axes = Any
DASHES = ["-", (0, (4, 2)), (0, (1, 1.5)), (0, (5, 1.5, 1, 1.5))]
MARKERS = "os^Dv<>p"
#: Segments are drawn in this many classes of weight, each as a few long paths, which is many
#: times faster than one line each.
WEIGHT_CLASSES = 48
SEGMENTS_A_PATH = 10000
FEWEST_SHADED_CELLS = 8000
MOST_TICKS, LETTERS_ALONG_AN_AXIS = 14, 44


def line_style(layer: Layer) -> dict[str, Any]:
    return {"color": layer.colour, "linestyle": DASHES[layer.spec.dashes % len(DASHES)]}


def points_per_unit(axes: Axes) -> float:
    """Typographic points in one unit of x."""
    inches = axes.get_position().width * axes.figure.get_figwidth()
    return float(72 * inches / np.ptp(axes.get_xlim()))


def draw_line(axes: Axes, layer: Layer) -> Any:
    x, y = layer["x"], layer["y"]
    if "error" in layer.data:
        axes.fill_between(x, y - layer["error"], y + layer["error"], color=layer.colour, alpha=0.22,
                          linewidth=0)
    # A single value would leave no trace as a line.
    marker = "o" if np.count_nonzero(np.isfinite(y)) == 1 else None
    return axes.plot(x, y, marker=marker, **line_style(layer))[0]


def draw_points(axes: Axes, layer: Layer) -> Any:
    x, y = layer["x"], layer["y"]
    count = np.count_nonzero(np.isfinite(y))
    if "error" in layer.data:
        axes.errorbar(x, y, np.abs(layer["error"]), fmt="none", ecolor=layer.colour, elinewidth=0.8,
                      capsize=2 if count <= 30 else 0)
    # Shapes tell the series apart in grey too.
    marker = MARKERS[sum(line.get_linestyle() == "None" and line.get_marker() != "_"
                         for line in axes.lines) % len(MARKERS)]
    return axes.plot(x, y, linestyle="none", marker=marker, color=layer.colour, markeredgewidth=0,
                     markersize=5 if count <= 30 else 3.2 if count <= 1000 else 1.5,
                     rasterized=count > 5000)[0]


def draw_bars(axes: Axes, layer: Layer) -> Any:
    known = np.isfinite(layer["y"])
    steps = np.diff(np.unique(layer["x"]))
    width = 0.85 * (steps.min() if steps.size else 1)
    # Later series are see-through, so that they hide none.
    axes.bar(layer["x"][known], layer["y"][known], width, color=layer.colour,
             alpha=0.6 if axes.patches else 1)
    if np.all(layer["x"] == np.round(layer["x"])) and axes.get_xscale() == "linear":
        axes.locator_params(axis="x", integer=True)
    return Patch(color=layer.colour)


def draw_band(axes: Axes, layer: Layer) -> Any:
    return axes.fill_between(layer["x"], layer["low"], layer["high"], color=layer.colour,
                             alpha=0.22, linewidth=0)


def draw_rose(axes: Axes, layer: Layer) -> Any:
    angle, radius = layer["angle"], layer["y"]
    if len(angle) > 1 and np.ptp(angle) + abs(angle[1] - angle[0]) < 1.01 * np.pi:
        # Directions without a sense: the other half turn is the same.
        angle, radius = np.append(angle, angle + np.pi), np.tile(radius, 2)
    angle, radius = np.append(angle, angle[:1]), np.append(radius, radius[:1])
    axes.fill(angle, radius, color=layer.colour, alpha=0.15, linewidth=0)
    return axes.plot(angle, radius, **line_style(layer))[0]


def paint(axes: Axes, collection: Any, layer: Layer, values: Array | None) -> Any:
    axes.add_collection(collection, autolim=False)
    collection.set_rasterized(len(layer["x"] if values is None else values) > 3000)
    if layer.scale is None:
        collection.set_facecolor(layer.colour)
        return Patch(color=layer.colour)
    collection.set(array=values, **layer.scale.style)
    return None


def draw_discs(axes: Axes, layer: Layer) -> Any:
    diameter = 2 * layer["radius"]
    size = float(np.median(diameter)) * points_per_unit(axes) if diameter.size else 0
    discs = EllipseCollection(
        diameter, diameter / layer.aspect, 0, units="xy", offset_transform=axes.transData,
        offsets=np.column_stack([layer["x"], layer["y"]]), edgecolors="#00000080",
        linewidths=min(0.04 * size, 0.6) if size > 4 else 0, snap=False)
    return paint(axes, discs, layer, layer.data.get("colour"))


def stroke(axes: Axes, ends: Array, colour: Any, width: float, dashes: Any = "-") -> None:
    """Segments of one style, from an array [segment, end, coordinate]."""
    for start in range(0, len(ends), SEGMENTS_A_PATH):
        part = ends[start:start + SEGMENTS_A_PATH]
        path = Path(part.reshape(-1, 2), np.tile([Path.MOVETO, Path.LINETO], len(part)))
        # add_patch would walk each path in Python for its limits.
        axes.add_artist(PathPatch(path, fill=False, edgecolor=colour, linewidth=width, snap=False,
                                  linestyle=dashes, capstyle="round" if width > 0.8 else "butt",
                                  rasterized=len(ends) > 500))


def stroke_by_weight(axes: Axes, layer: Layer, ends: Array, weight: Array | None) -> Any:
    if weight is None or layer.scale is None:
        stroke(axes, ends, layer.colour, 1.0 if len(ends) < 1000 else 0.4,
               line_style(layer)["linestyle"])
        return Line2D([], [], **line_style(layer))
    if len(ends) == 0:
        return None
    norm = layer.scale.norm
    length = np.nanmedian(np.hypot(*((ends[:, 1] - ends[:, 0]) * [1, layer.aspect]).T))
    widest = float(np.clip(0.6 * length * points_per_unit(axes), 0.7, 3.6))
    shade = norm(weight).filled(np.nan)
    classes = np.floor(np.clip(shade, 0, 1 - 1e-9) * WEIGHT_CLASSES)
    zero = float(np.clip(norm(0.0), 0, 1)) if norm.vmin <= 0 else 0.0
    middles = (np.arange(WEIGHT_CLASSES) + 0.5) / WEIGHT_CLASSES
    strengths = np.abs(middles - zero) / max(zero, 1 - zero)
    for index in np.argsort(strengths):
        stroke(axes, ends[classes == index], layer.scale.colormap(middles[index]),
               widest * (0.08 + 0.92 * strengths[index]))
    return None


def draw_segments(axes: Axes, layer: Layer) -> Any:
    ends = np.column_stack([layer[role] for role in ("x0", "y0", "x1", "y1")]).reshape(-1, 2, 2)
    return stroke_by_weight(axes, layer, ends, layer.data.get("colour"))


def draw_arrows(axes: Axes, layer: Layer) -> Any:
    """Lengths are in proportion, and long arrows span the spacing between them."""
    lengths = np.hypot(layer["dx"], layer["dy"] * layer.aspect)
    lengths = lengths[np.isfinite(lengths) & (lengths > 0)]
    if lengths.size > 0:
        spacing = min(np.sqrt(np.ptp(axes.get_xlim()) * np.ptp(axes.get_ylim()) * layer.aspect
                              / len(layer["x"])), np.ptp(axes.get_xlim()) / 12)
        axes.quiver(layer["x"], layer["y"], layer["dx"], layer["dy"], color=layer.colour,
                    angles="xy", scale_units="xy", scale=np.percentile(lengths, 95) / spacing / 1.5,
                    units="x", width=spacing / 10, rasterized=lengths.size > 3000)
    return Line2D([], [], color=layer.colour, marker=">", markevery=[0])


def distinct_labels(values: Array) -> list[str]:
    """With as many digits as tell the values apart."""
    for digits in (4, 6, 9, 16):
        labels = [show_number(value, digits) for value in values]
        if len(set(labels)) == len(labels):
            break
    return labels


def draw_map(axes: Axes, layer: Layer) -> Any:
    assert layer.scale is not None
    # By its edges, a single row or column has a width too.
    x, y = (np.arange(len(layer[axis]) + 1) - 0.5 if layer.ticks else layer[axis] for axis in "xy")
    axes.pcolormesh(x, y, layer["colour"], shading="flat" if layer.ticks else "nearest",
                    rasterized=True, **layer.scale.style)
    for name, values in layer.ticks.items():
        labels = distinct_labels(values)
        room = MOST_TICKS if name == "y" else LETTERS_ALONG_AN_AXIS // (max(map(len, labels)) + 1)
        step = -(-len(labels) // room)
        getattr(axes, name + "axis").set_ticks(layer[name][::step], labels=labels[::step])


def quartered(cells: Array) -> Array:
    """Each triangle or quadrilateral of [cell, corner, quantity] as four, so that a field at the
    corners shades smoothly. Blending the corners' colours would give some that are off the scale.
    """
    ahead = (cells + np.roll(cells, -1, axis=1)) / 2
    behind = np.roll(ahead, 1, axis=1)
    if cells.shape[1] == 3:
        parts = np.concatenate([np.stack([cells, ahead, behind], axis=2), ahead[:, None]], axis=1)
    else:
        centres = np.broadcast_to(cells.mean(axis=1, keepdims=True), cells.shape)
        parts = np.stack([cells, ahead, centres, behind], axis=2)
    return np.reshape(parts, (-1, cells.shape[1], cells.shape[2]))


def draw_mesh(axes: Axes, layer: Layer) -> Any:
    cells = layer["cells"]
    corners = np.column_stack([layer["x"], layer["y"]])[cells]
    values = layer.data.get("colour")
    if values is not None and layer.at_points:
        valued = np.dstack([corners, values[cells]])
        while cells.shape[1] > 2 and 0 < len(valued) < FEWEST_SHADED_CELLS:
            valued = quartered(valued)
        corners, values = valued[..., :2], valued[..., 2].mean(axis=1)
    if cells.shape[1] == 1:
        return paint(axes, axes.scatter(*corners[:, 0].T, s=4, linewidths=0), layer, values)
    if cells.shape[1] == 2:
        return stroke_by_weight(axes, layer, corners, values)
    if values is None:
        sides = np.stack([corners, np.roll(corners, 1, axis=1)], axis=2).reshape(-1, 2, 2)
        return stroke_by_weight(axes, layer, sides, None)
    return paint(axes, PolyCollection(corners, linewidths=0, antialiaseds=False), layer, values)


DRAW: dict[str, Callable[[Axes, Layer], Any]] = {
    "line": draw_line, "points": draw_points, "bars": draw_bars, "band": draw_band,
    "rose": draw_rose, "discs": draw_discs, "segments": draw_segments, "arrows": draw_arrows,
    "map": draw_map, "mesh": draw_mesh,
}
