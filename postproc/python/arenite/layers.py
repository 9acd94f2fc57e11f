"""A layer's data, in the units of its panel's axes."""

import numpy as np

from .colours import PALETTE, Scale
from .run import Stage
from .specs import LayerSpec, PanelSpec
from .storage import Array

SPATIAL_KINDS = {"discs", "segments", "arrows", "map", "mesh"}
X_ROLES = {"x", "x0", "x1", "dx", "radius"}
Y_ROLES = {"y", "y0", "y1", "dy", "error", "low", "high"}


class Layer:
    def __init__(self, spec: LayerSpec, panel: PanelSpec, stage: Stage) -> None:
        self.spec = spec
        self.kind = spec.kind
        self.colour = PALETTE[0]
        self.scale: Scale | None = None
        self.aspect = panel.y.unit_size / panel.x.unit_size
        #: Of a mesh, whether its colours stand at the points or in the cells.
        self.at_points = False
        if spec.kind == "map":
            grid = stage.maps[spec.source]
            x, y = grid["x"], grid["y"]
            data = {"x": x, "y": y, "colour": grid["values"].reshape(len(y), len(x))}
        elif spec.kind == "mesh":
            data = self._mesh_data(stage)
        else:
            table = stage.tables[spec.source]
            data = {"colour" if role == "weight" else role: table[column]
                    for role, column in spec.columns.items()}
        sizes = {"colour": panel.colour.unit_size, **dict.fromkeys(X_ROLES, panel.x.unit_size),
                 **dict.fromkeys(Y_ROLES, panel.y.unit_size)}
        self.data = {role: values / sizes[role] if role in sizes else values
                     for role, values in data.items()}
        if panel.y.log and spec.kind in ("line", "points", "bars"):
            self.data["y"] = np.where(self["y"] > 0, self["y"], np.nan)

    def _mesh_data(self, stage: Stage) -> dict[str, Array]:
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
            values = mesh.point_fields[name] if self.at_points else mesh.cell_fields[name][order]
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
        elif self.kind == "map" and len(values) > 1:
            pad = np.abs(np.gradient(values)) / 2
        return np.concatenate([values - pad, values + pad])
