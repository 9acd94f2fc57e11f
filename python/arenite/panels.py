"""One panel of a figure: its layers, limits and axes."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib import ticker

from .colours import INK, MISSING, Scale, line_colour
from .drawing import DRAW, Axes
from .layers import SPATIAL_KINDS, Layer
from .run import Stage
from .specs import AxisSpec, PanelSpec
from .units import power_of_ten, show_number


def log_tick(value: float, _place: int | None = None) -> str:
    exponent = math.log10(value)
    if -2.01 < exponent < 3.99 or abs(exponent - round(exponent)) > 1e-6:
        return show_number(value, 3)
    return power_of_ten(round(exponent))


def format_log_axis(axis: Any) -> None:
    """In plain text, as Matplotlib's own labels need the maths parser, which is switched off."""
    low, high = sorted(axis.get_view_interval())
    axis.set_major_formatter(ticker.FuncFormatter(log_tick))
    axis.set_minor_formatter(ticker.NullFormatter())
    if high < 3 * low:
        axis.set_major_locator(ticker.MaxNLocator(5))
        axis.set_minor_locator(ticker.NullLocator())
    elif high < 40 * low:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))


class Panel:
    def __init__(self, spec: PanelSpec, stage: Stage) -> None:
        self.spec = spec
        self.layers = [Layer(layer, spec, stage) for layer in spec.layers]
        self.polar = any(layer.kind == "rose" for layer in self.layers)
        self.spatial = [layer for layer in self.layers if layer.kind in SPATIAL_KINDS]
        self.limits = {axis: self._limits(axis) for axis in "xy"
                       if self.spatial or spec.equal_aspect}
        self._choose_colours()

    def _limits(self, name: str) -> tuple[float, float]:
        """A picture fills its panel, and curves drawn over it do not widen it."""
        layers = self.spatial or self.layers
        values = np.concatenate([[], *(layer.extent(name) for layer in layers)])
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
        snug = any(layer.kind in ("map", "discs") for layer in self.layers)
        pad = (0 if snug else 0.01 if self.spatial else 0.05) * (high - low)
        if high - low <= 1e-12 * abs(high):
            pad = 0.1 * abs(high) or 1
        axis: AxisSpec = getattr(self.spec, name)
        return (low - pad if axis.low is None else axis.low,
                high + pad if axis.high is None else axis.high)

    def _choose_colours(self) -> None:
        plain = [layer for layer in self.layers if "colour" not in layer.data]
        taken = {layer.spec.colour for layer in plain}
        free = (place for place in range(2 * len(plain)) if place not in taken)
        places = [layer.spec.colour if layer.spec.colour >= 0 else next(free) for layer in plain]
        for layer, place in zip(plain, places):
            layer.colour = line_colour(place, max(places) + 1)
            # Beside a colour scale, the first plain layer keeps out of its way.
            if len(plain) < len(self.layers) and layer.spec.colour < 0 and place == 0:
                layer.colour = MISSING if layer.kind == "discs" else INK

    @property
    def shape(self) -> float | None:
        """Height over width, where the data fix it."""
        if self.polar:
            return 1.0
        if not self.limits or any(layer.ticks for layer in self.layers):
            return None
        width, height = (abs(self.limits[axis][1] - self.limits[axis][0]) for axis in "xy")
        return height * self.spec.y.unit_size / (width * self.spec.x.unit_size)

    @property
    def scale(self) -> Scale | None:
        return next((layer.scale for layer in self.layers if layer.scale is not None), None)

    @property
    def labelled(self) -> list[Layer]:
        """The layers that go in a legend."""
        return [layer for layer in self.layers if layer.spec.label and "colour" not in layer.data]

    def title_lines(self, inches: float) -> list[str]:
        return textwrap.wrap(self.spec.title, max(int(13.5 * inches), 36 if self.polar else 24))

    def draw(self, axes: Axes, inches: float) -> list[Any]:
        """Returns a legend handle for each labelled layer."""
        for name in "xy":
            if getattr(self.spec, name).log and not self.polar:
                axes.set(**{name + "scale": "log"})
            if self.limits:
                axes.set(**{name + "lim": self.limits[name]})
        handles = {}
        for layer in self.layers:
            if layer.kind not in DRAW:
                raise ValueError(f"layers of {layer.kind} need a newer release")
            handles[layer] = DRAW[layer.kind](axes, layer)
        if self.polar:
            self._finish_polar(axes)
        else:
            self._finish_axis(axes, "x", self.spec.x)
            self._finish_axis(axes, "y", self.spec.y)
            axes.grid(not self.spatial)
            if not any(np.isfinite(layer.extent("y")).any() for layer in self.layers):
                axes.set(xticks=[], yticks=[])
                axes.text(0.5, 0.5, "no data", ha="center", color="grey", transform=axes.transAxes)
        # A fixed height spares Matplotlib a costly search for the top of the axes' contents.
        axes.set_title("\n".join(self.title_lines(inches)), y=1.0,
                       pad=21 if self.polar else 13 if self._has_multiplier(axes) else 6)
        return [handles[layer] for layer in self.labelled]

    def _has_multiplier(self, axes: Axes) -> bool:
        """Whether a power of ten stands above the y axis."""
        reach = np.abs(axes.get_ylim()).max()
        return not self.spec.y.log and not 1e-2 <= reach < 1e5

    def _finish_polar(self, axes: Axes) -> None:
        axes.set_ylim(0, self.spec.y.high or 1.08 * axes.dataLim.ymax or 1)
        axes.yaxis.set_major_locator(ticker.MaxNLocator(3, prune="lower"))
        axes.tick_params(axis="y", labelsize=7, labelcolor="#555555")
        axes.tick_params(axis="x", pad=0)
        axes.set_rlabel_position(67.5)
        axes.set_xlabel(self.spec.y.label)

    def _finish_axis(self, axes: Axes, name: str, spec: AxisSpec) -> None:
        axis = getattr(axes, name + "axis")
        low, high = axis.get_view_interval()
        if not spec.log and high - low < 1e-9 * abs(high):
            # Rounding noise on a constant is not worth magnifying.
            low, high = high - 0.1 * abs(high), high + 0.1 * abs(high)
        limits = [low if spec.low is None else spec.low, high if spec.high is None else spec.high]
        axes.set(**{name + "lim": limits[::-1] if spec.reversed else limits})
        axis.set_label_text(spec.label)
        if spec.log:
            format_log_axis(axis)
