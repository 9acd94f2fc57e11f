"""What axes show: no round-off, and a swept map's own values."""

import shutil
import tempfile
import unittest
from pathlib import Path
from typing import Any

import h5py
import numpy as np

import arenite
from arenite.figures import draw_figure, style

STORED = Path(__file__).parents[1] / "data" / "format-1.h5"


class Axes(unittest.TestCase):
    def setUp(self) -> None:
        self.file = Path(self.enterContext(tempfile.TemporaryDirectory())) / "results.h5"
        shutil.copyfile(STORED, self.file)

    def drawn(self, title: str, columns: dict[str, str]) -> Any:
        """A panel of the stored gallery, with only its first layer, which gets these columns."""
        stage = arenite.open(self.file)["plane"]
        spec = stage.figures["gallery"]
        spec.panels = [panel for panel in spec.panels if panel.title == title]
        panel = spec.panels[0]
        panel.layers = panel.layers[:1]
        panel.layers[0].columns = columns
        panel.x.unit_size = panel.y.unit_size = 1
        panel.y.log, panel.y.low, panel.y.high = False, None, None
        if title == "Curves":
            panel.layers[0].source = "noise"
        with style():
            return draw_figure(spec, stage).axes[0]

    def test_round_off_is_flat_and_a_small_value_is_not(self) -> None:
        wiggle = np.array([1.0, -1.0, 0.5])
        with h5py.File(self.file, "r+") as file:
            table = file["stages/plane/tables"].create_group("noise")
            for name, size, unit in [("x", 1, ""), ("volume", 1e-14, ""), ("strain", 1e-8, ""),
                                     ("stress", 1e5, "Pa"), ("shear", 1e-10, "Pa"),
                                     ("energy", 1e-18, "J")]:
                table.create_dataset(name, data=size * wiggle).attrs["unit"] = unit
        for name, is_flat in [("volume", True), ("shear", True), ("strain", False),
                              ("energy", False)]:
            line = self.drawn("Curves", {"x": "x", "y": name}).lines[0]
            self.assertEqual(np.ptp(line.get_ydata()) == 0, is_flat, name)

    def test_a_swept_map_has_its_values_at_the_ticks(self) -> None:
        with h5py.File(self.file, "r+") as file:
            grid = file["stages/plane/maps/field"]
            values = 0.02 * 10.0 ** np.arange(len(grid["y"]))
            grid["y"][...] = values
        axes = self.drawn("Map", {"x": "friction", "y": "rolling_friction"})
        self.assertEqual([float(label.get_text()) for label in axes.get_yticklabels()],
                         list(values))
