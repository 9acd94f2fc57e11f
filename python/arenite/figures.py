"""Lays out and draws a figure. Legends and colour bars get room of their own, so they hide nothing.

Sizes are in inches and worked out here, since Matplotlib's layout engines draw everything twice.
"""

import math
import textwrap
from typing import Any

import matplotlib
from matplotlib import ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from .colours import Scale, choose_scale
from .layers import Layer
from .panels import Panel, format_log_axis
from .run import Stage
from .specs import FigureSpec
from .units import show_number

STYLE = {
    "font.family": "DejaVu Sans", "font.size": 9, "axes.titlesize": 9.5, "xtick.labelsize": 8,
    "ytick.labelsize": 8, "legend.fontsize": 8.5, "legend.frameon": False, "axes.linewidth": 0.7,
    "axes.axisbelow": True, "grid.color": "#E4E4E4", "grid.linewidth": 0.6, "lines.linewidth": 1.4,
    "axes.formatter.limits": (-3, 5), "axes.formatter.useoffset": False, "text.parse_math": False,
    "text.usetex": False, "pdf.fonttype": 42, "agg.path.chunksize": 20000,
}
LEFT, RIGHT, BELOW, COLOUR_BAR = 0.78, 0.28, 0.55, 0.85
LEGEND_LINE, LETTER = 0.19, 0.072


def style() -> Any:
    """A context for drawing and saving, free of the user's own Matplotlib settings."""
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    return matplotlib.rc_context({**defaults, **STYLE})


def share_scales(panels: list[Panel]) -> None:
    """Panels with the same colour label get one scale."""
    groups: dict[str | int, list[tuple[Panel, Layer]]] = {}
    for place, panel in enumerate(panels):
        for layer in panel.layers:
            if "colour" in layer.data:
                groups.setdefault(panel.spec.colour.label or place, []).append((panel, layer))
    for members in groups.values():
        axis, layers = members[0][0].spec.colour, [layer for _, layer in members]
        scale = choose_scale(axis.label or layers[0].spec.label, axis,
                             [layer["colour"].ravel() for layer in layers],
                             {layer.kind for layer in layers})
        for layer in layers:
            layer.scale = scale


class Legend:
    def __init__(self, layers: list[Layer], width: float) -> None:
        letters = max(int((width - 0.5) / LETTER), 10)
        # Matplotlib drops a label that starts with an underscore.
        self.labels = [textwrap.fill(layer.spec.label, letters).replace("_", "\u200b_", 1)
                       for layer in layers]
        longest = max((min(len(label), letters) for label in self.labels), default=1)
        most_columns = max(int(width / (longest * LETTER + 0.5)), 1)
        rows = max(math.ceil(len(layers) / most_columns), 1)
        self.columns = math.ceil(len(layers) / rows)
        wrapped = sum(label.count("\n") for label in self.labels)
        self.height = LEGEND_LINE * (rows + wrapped) + 0.08 if layers else 0.0

    def draw(self, figure: Any, handles: list[Any], middle: float, top: float) -> None:
        if self.labels:
            figure.legend(handles, self.labels, loc="upper center", ncol=self.columns,
                          bbox_to_anchor=(middle, top), bbox_transform=figure.dpi_scale_trans,
                          borderaxespad=0, columnspacing=1.2, handletextpad=0.5)


def legend_entries(panel: Panel) -> list[tuple[str, str, str, int]]:
    return [(layer.spec.label, layer.kind, layer.colour, layer.spec.dashes)
            for layer in panel.labelled]


class Layout:
    def __init__(self, panels: list[Panel], per_row: int) -> None:
        columns = min(per_row, len(panels))
        self.rows = [panels[start:start + columns] for start in range(0, len(panels), columns)]
        pictures = any(panel.spatial and panel.shape is not None for panel in panels)
        self.room = {1: 6.6 if pictures else 5.2, 2: 3.9}.get(columns, 2.75)
        self.sizes = {panel: self._size(panel) for panel in panels}
        # A run of panels on one scale has its colour bar after the last.
        self.barred = {panel for row in self.rows for panel, following in zip(row, [*row[1:], None])
                       if panel.scale and (following is None or following.scale is not panel.scale)}
        self.widths = [max(max(self.sizes[row[column]][0], 1.6) for row in self.rows
                           if column < len(row)) for column in range(columns)]
        self.pitches = [LEFT + width + RIGHT + COLOUR_BAR * any(
            column < len(row) and row[column] in self.barred for row in self.rows)
            for column, width in enumerate(self.widths)]
        self.width = sum(self.pitches)
        shared = len(panels) > 1 and len({tuple(legend_entries(panel)) for panel in panels}) == 1
        self.shared_legend = Legend(panels[0].labelled if shared else [], self.width - LEFT)
        self.legends = {panel: Legend([] if shared else panel.labelled, width + LEFT)
                        for row in self.rows for panel, width in zip(row, self.widths)}
        self.height = self.shared_legend.height + sum(
            self.above(row) + self.tallest(row) + self.below(row) for row in self.rows)

    def _size(self, panel: Panel) -> tuple[float, float]:
        if panel.shape is None:
            return self.room, self.room * (0.66 if self.room > 3 else 0.85)
        tallest = self.room * (0.75 if panel.polar else 1)
        if panel.shape > 1.5:
            tallest = min(1.5 * self.room, 6.6)
        width = min(self.room, tallest / panel.shape)
        return width, width * panel.shape

    def above(self, row: list[Panel]) -> float:
        lines = max(len(panel.title_lines(self.sizes[panel][0])) for panel in row)
        return 0.24 + 0.17 * lines + (0.15 if any(panel.polar for panel in row) else 0)

    def tallest(self, row: list[Panel]) -> float:
        least = 1.4 if self.barred.intersection(row) else 0.5
        return max(least, *(self.sizes[panel][1] for panel in row))

    def below(self, row: list[Panel]) -> float:
        return BELOW + max(self.legends[panel].height for panel in row)

    def box(self, left: float, bottom: float, width: float, height: float) -> list[float]:
        return [left / self.width, bottom / self.height, width / self.width, height / self.height]


def draw_colour_bar(figure: Any, box: list[float], scale: Scale) -> None:
    bar = figure.colorbar(ScalarMappable(**scale.style), cax=figure.add_axes(box),
                          extend=scale.extend)
    bar.set_label(scale.label)
    bar.ax.yaxis.set_offset_position("left")
    if scale.classes is not None:
        edges = scale.norm.boundaries
        bar.set_ticks((edges[1:] + edges[:-1]) / 2,
                      labels=[show_number(value, 4) for value in scale.classes])
        bar.ax.yaxis.set_minor_locator(ticker.NullLocator())
    elif isinstance(scale.norm, LogNorm):
        format_log_axis(bar.ax.yaxis)


def draw_figure(spec: FigureSpec, stage: Stage, dpi: int = 150) -> Any:
    """A Matplotlib figure. Call it, and save the figure, inside `with style():`."""
    if not spec.panels:
        raise ValueError("it has no panels")
    panels = [Panel(panel, stage) for panel in spec.panels]
    share_scales(panels)
    layout = Layout(panels, spec.panels_per_row)
    figure = Figure(figsize=(layout.width, layout.height), dpi=dpi)
    FigureCanvasAgg(figure)
    top = layout.height
    for row in layout.rows:
        tallest = layout.tallest(row)
        floor = top - layout.above(row) - tallest
        for column, panel in enumerate(row):
            width, height = layout.sizes[panel]
            middle = sum(layout.pitches[:column]) + LEFT + layout.widths[column] / 2
            bottom = floor + (tallest - height) / 2
            axes = figure.add_axes(layout.box(middle - width / 2, bottom, width, height),
                                   polar=panel.polar)
            handles = panel.draw(axes, width)
            layout.legends[panel].draw(figure, handles, middle - (0 if panel.polar else 0.15),
                                       floor - BELOW + 0.05)
            if panel in layout.barred and panel.scale is not None:
                length = min(max(height, 1.4), 4.0)
                draw_colour_bar(figure, layout.box(middle + width / 2 + 0.14, floor + (
                    tallest - length) / 2, 0.13, length), panel.scale)
        top = floor - layout.below(row)
    layout.shared_legend.draw(figure, handles, (layout.width + LEFT - RIGHT) / 2, top + 0.03)
    return figure
