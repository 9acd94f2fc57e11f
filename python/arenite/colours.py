"""Colours that stay apart for colour-blind readers, and scales that outliers cannot wash out."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps, colors

from .specs import AxisSpec
from .storage import Array

#: Okabe and Ito's palette, less its yellow, which is lost on white.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#222222", "#8C8C8C"]
MISSING = "#DDDDDD"
INK = "#111111"
MOST_CLASSES = 14


def line_colour(place: int, count: int) -> str:
    """The palette, or steps along one scale where a panel has more curves than that."""
    if count <= len(PALETTE):
        return PALETTE[place]
    return str(colors.to_hex(colormaps["viridis"](0.9 * place / (count - 1))))


@dataclass
class Scale:
    label: str
    norm: Any
    colormap: Any
    extend: str = "neither"  # which ends of the colour bar stand for values beyond them
    classes: Array | None = None  # the only values, where there are few

    @property
    def style(self) -> dict[str, Any]:
        return {"norm": self.norm, "cmap": self.colormap}


def class_scale(label: str, classes: Array) -> Scale:
    pad = np.diff(classes).min() / 2 if len(classes) > 1 else max(abs(classes[0]), 1.0)
    edges = [classes[0] - pad, *(classes[1:] + classes[:-1]) / 2, classes[-1] + pad]
    shades = (["#56B4E9", "#E69F00", "#009E73"][:len(classes)] if len(classes) <= 3
              else colormaps["viridis"](np.linspace(0, 1, len(classes))))
    colormap = colors.ListedColormap(shades).with_extremes(bad=MISSING)
    return Scale(label, colors.BoundaryNorm(edges, len(classes)), colormap, classes=classes)


def colormap_for(signed: bool, thin: bool) -> Any:
    """Thin lines need a scale that never reaches the white of the page."""
    if not thin:
        return colormaps["RdBu_r" if signed else "viridis"].with_extremes(bad=MISSING)
    if signed:
        return colors.LinearSegmentedColormap.from_list(
            "", ["#053061", "#4393C3", "#C8C8C8", "#D6604D", "#67001F"])
    return colors.LinearSegmentedColormap.from_list(
        "", ["#C9CFD6", "#F0A860", "#D5402B", "#6A176E", "#0B0724"])


def robust_limits(values: Array, thin: bool) -> tuple[float, float]:
    """The middle 98 % of the values; the few strongest chains matter, so lines keep more."""
    low, high = np.percentile(values, [0.2, 99.8] if thin else [1, 99])
    # Nothing is cut off where that would gain little, or leave no range.
    slack = 0.1 * (high - low) if high - low > 1e-9 * np.ptp(values) else np.inf
    return (float(values.min() if values.min() > low - slack else low),
            float(values.max() if values.max() < high + slack else high))


def choose_scale(label: str, axis: AxisSpec, samples: list[Array], kinds: set[str]) -> Scale:
    """One scale for the values of several layers of these kinds."""
    values = np.concatenate(samples)
    values = values[np.isfinite(values) & ((values > 0) | (not axis.log))]
    if values.size == 0:
        return Scale(label, colors.Normalize(0, 1), colormap_for(False, False))
    if kinds == {"discs"} and not axis.log and axis.low is None and axis.high is None:
        classes = np.unique(values)
        whole = bool(np.all(classes == np.round(classes)))
        if len(classes) <= (MOST_CLASSES if whole else 4) and (
                len(classes) == 1 or np.ptp(classes) > 1e-9 * np.abs(classes).max()):
            return class_scale(label, classes)

    thin = kinds == {"segments"}
    low, high = robust_limits(values, thin)
    reach = max(-low, high)
    signed = min(-low, high) > 0.05 * reach
    if signed:
        low, high = -reach, reach
    elif not axis.log and (thin or low < 0 < high):
        low, high = (0.0, high) if high > -low else (low, 0.0)
    if high - low <= 1e-9 * reach:
        low, high = (low - 0.1 * reach, high + 0.1 * reach) if reach > 0 else (0.0, 1.0)
    low = low if axis.low is None else axis.low
    high = high if axis.high is None else axis.high
    beyond = (bool(values.min() < low), bool(values.max() > high))
    extend = {(True, True): "both", (True, False): "min", (False, True): "max"}.get(beyond)
    colormap = colormap_for(low < 0 < high, thin)
    if low < 0 < high and low != -high:
        norm = colors.TwoSlopeNorm(0, low, high)
    else:
        norm = (colors.LogNorm if axis.log else colors.Normalize)(low, high)
    return Scale(label, norm, colormap.reversed() if thin and high <= 0 else colormap,
                 extend or "neither")
