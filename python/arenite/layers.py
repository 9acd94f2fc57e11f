"""A layer's data, in the units of its panel's axes."""

from collections.abc import Callable

import numpy as np

from .colours import PALETTE, Scale
from .run import Stage
from .specs import LayerSpec, PanelSpec
from .storage import Array, Arrays

SPATIAL_KINDS = {"discs", "segments", "arrows", "map", "mesh"}
X_ROLES = {"x", "x0", "x1", "dx", "radius"}
Y_ROLES = {"y", "y0", "y1", "dy", "error", "low", "high"}
#: Values under these shares of 1, or of other values in the same unit, are only round-off.
ROUND_OFF_OF_PURE_NUMBERS, ROUND_OFF_BESIDE_OTHERS = 1e-10, 1e-12


def largest_size(values: Array) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))


def without_round_off(arrays: Arrays, name: str) -> Array:
    """An array, or zeros if it is nothing but round-off, which an axis would magnify."""
    values, unit = arrays[name], arrays.unit(name)
    floor = ROUND_OFF_OF_PURE_NUMBERS if not unit else ROUND_OFF_BESIDE_OTHERS * max(
        largest_size(arrays[other]) for other in arrays if arrays.unit(other) == unit)
    return np.where(np.isfinite(values), 0.0, values) if largest_size(values) < floor else values


class Layer:
    def __init__(self, spec: LayerSpec, panel: PanelSpec, stage: Stage) -> None:
        self.spec = spec
        self.kind = spec.kind
        self.colour = PALETTE[0]
        self.scale: Scale | None = None
        self.aspect = panel.y.unit_size / panel.x.unit_size
        #: Of a mesh, whether its colours stand at the points or in the cells.
        self.at_points = False
        #: Of a map whose axes are no lengths, the values of its columns ("x") and rows ("y").
        self.ticks: dict[str, Array] = {}

        def read(arrays: Arrays, name: str) -> Array:
            # A logarithmic scale is there to show small values.
            is_log = panel.y.log or panel.colour.log
            return arrays[name] if is_log else without_round_off(arrays, name)

        if spec.kind == "map":
            grid = stage.maps[spec.source]
            x, y = grid["x"], grid["y"]
            data = {"x": x, "y": y, "colour": read(grid, "values").reshape(len(y), len(x))}
        elif spec.kind == "mesh":
            data = self._mesh_data(stage, read)
        else:
            table = stage.tables[spec.source]
            data = {"colour" if role == "weight" else role:
                    table[column] if role in X_ROLES else read(table, column)
                    for role, column in spec.columns.items()}
        sizes = {"colour": panel.colour.unit_size, **dict.fromkeys(X_ROLES, panel.x.unit_size),
                 **dict.fromkeys(Y_ROLES, panel.y.unit_size)}
        self.data = {role: values / sizes[role] if role in sizes else values
                     for role, values in data.items()}
        if spec.kind == "map" and spec.columns:
            # Swept values may be spread in any way, so all cells get one size.
            self.ticks = {axis: self.data[axis] for axis in "xy"}
            self.data.update({axis: np.arange(len(self.data[axis]), dtype=float) for axis in "xy"})
        if panel.y.log and spec.kind in ("line", "points", "bars"):
            self.data["y"] = np.where(self["y"] > 0, self["y"], np.nan)

    def _mesh_data(self, stage: Stage, read: Callable[[Arrays, str], Array]) -> dict[str, Array]:
        mesh = stage.meshes[self.spec.source]
        if mesh.shape in ("tetrahedron", "hexahedron"):
            raise ValueError("a solid mesh has no plane picture; ParaView shows it")
        cells = mesh.cells[:, None] if mesh.cells.ndim == 1 else mesh.cells
        # A surface in space is seen along y, so its far cells are drawn first.
        order = np.arange(len(cells))
        if mesh.points.shape[1] == 3:
            order = np.argsort(-mesh.points[cells, 1].mean(axis=1))
        data = {"x": mesh.points[:, 0], "y": mesh.points[:, -1], "cells": cells[order]}
        if name := self.spec.columns.get("colour"):
            self.at_points = name in mesh.point_fields
            values = (read(mesh.point_fields, name) if self.at_points
                      else read(mesh.cell_fields, name)[order])
            data["colour"] = values if values.ndim == 1 else np.linalg.norm(values, axis=1)
        return data

    def __getitem__(self, role: str) -> Array:
        if role not in self.data:
            raise ValueError(f"a layer of {self.kind} needs a column for {role!r}")
        return self.data[role]

    def extent(self, axis: str) -> Array:
        """Coordinates along "x" or "y" that the panel must hold."""
        if self.kind == "segments":
            return np.concatenate([self[axis + "0"], self[axis + "1"]])
        if self.kind == "band" and axis == "y":
            return np.concatenate([self["low"], self["high"]])
        values = self[axis]
        pad: float | Array = 0.0
        if self.kind == "discs":
            pad = self["radius"] / (self.aspect if axis == "y" else 1)
        elif self.ticks:
            pad = 0.5
        elif self.kind == "map" and len(values) > 1:
            pad = np.abs(np.gradient(values)) / 2
        return np.concatenate([values - pad, values + pad])
