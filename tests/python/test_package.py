"""The Python package, on the stored results of tests/data/format-1.h5."""

import json
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

import h5py
import numpy as np

import arenite
from arenite.colours import choose_scale
from arenite.figures import draw_figure, style
from arenite.units import show_quantity

STORED = Path(__file__).parents[1] / "data" / "format-1.h5"
SUMMARY = {
    "title": "<i>Sand</i>",
    "run": {"version": "0.1.0", "case": "sand.toml", "dimension": 2, "seed": 1, "status": "failed",
            "threads": 2, "resumed": False, "seconds": 125.0, "peak_memory": 2e8, "warnings": [],
            "timings": {"plane": {"seconds": 1.5}}, "error": "a grain escaped"},
    "results": {"plane": {"pressure": 1.25e7}},
    "expectations": [{"result": "plane.pressure", "value": 1.25e7, "min": None, "max": 1e7,
                      "unit": "Pa", "met": False, "source": "Hertz"}],
    "members": [{"name": "0", "folder": "members/0", "seed": 4, "values": {"pack.pressure": 1e5},
                 "status": "failed", "results": {}, "warnings": [], "error": "did not converge"}],
}


class Reading(unittest.TestCase):
    def test_arrays_have_their_shapes_and_units(self) -> None:
        run = arenite.open(STORED)
        self.assertEqual(list(run), ["plane", "space"])
        self.assertEqual(run.specimen().grains["position"].shape, (3, 3))
        self.assertEqual(run.specimen("plane").grains.unit("velocity"), "m/s")
        self.assertEqual(run.specimen().materials["name"][1], "béton")
        self.assertEqual(run["plane"].results["pressure"], 1.25e7)
        self.assertEqual(run["plane"].tables["wave"]["K/mu"][3], 1 / 3)
        self.assertEqual(run["plane"].maps["field"]["values"][1, 0], 1)

    def test_quantities_take_prefixes(self) -> None:
        for value, unit, shown in [
                (1.25e7, "Pa", "12.5 MPa"), (999999.9, "Pa", "1 MPa"), (-2e-4, "m", "−200 µm"),
                (2500, "kg/m3", "2500 kg/m³"), (2e-6, "m2", "2 × 10⁻⁶ m²"), (90000, "", "90 000"),
                (np.pi / 6, "rad", "30°"), (1300, "m/s", "1300 m/s"), (np.nan, "", "undefined")]:
            self.assertEqual(" ".join(show_quantity(value, unit).split()), shown)


class Drawing(unittest.TestCase):
    def setUp(self) -> None:
        self.stage = arenite.open(STORED)["plane"]
        self.spec = self.stage.figures["gallery"]

    def test_legends_hide_no_axes_and_pictures_are_true_to_shape(self) -> None:
        with style():
            figure = draw_figure(self.spec, self.stage)
            figure.canvas.draw()
        (legend,) = figure.legends
        self.assertEqual(len(legend.get_texts()), 3)
        for axes in figure.axes:
            self.assertFalse(legend.get_window_extent().overlaps(axes.get_tightbbox()))
        titled = {axes.get_title(): axes for axes in figure.axes}
        for title in ("Grains", "Map", "Mesh"):
            origin, corner = titled[title].transData.transform([(0, 0), (1, 1)])
            self.assertAlmostEqual(*(corner - origin))
        self.assertTrue(titled["Bars"].yaxis_inverted())
        self.assertEqual(titled["Curves"].lines[0].get_xdata()[-1], 3000)
        on_map, on_mesh = (titled[title].collections[0].norm for title in ("Map", "Mesh"))
        self.assertIs(on_map, on_mesh)
        self.assertEqual(on_map.vmin, -on_map.vmax)

    def test_an_outlier_does_not_set_the_colour_scale(self) -> None:
        values = np.append(np.linspace(1, 2, 1000), [1e6, np.nan])
        scale = choose_scale("", self.spec.panels[4].colour, [values], {"map"})
        self.assertLess(scale.norm.vmax, 2)
        self.assertEqual((scale.extend, scale.colormap.name), ("max", "viridis"))


class Reporting(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copyfile(STORED, self.folder / "results.h5")
        (self.folder / "summary.json").write_text(json.dumps(SUMMARY))

    def report(self, *flags: str) -> Any:
        command = [sys.executable, "-B", "-m", "arenite", "report", str(self.folder), *flags]
        return subprocess.run(command, capture_output=True, text=True)

    def test_the_page_holds_everything_as_text(self) -> None:
        done = self.report("--format", "svg", "--dpi", "40")
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        page = " ".join((self.folder / "report.html").read_text().split())
        for words in ("&lt;i&gt;Sand", "a grain escaped", "0 of 1 expectations met", "12.5 MPa",
                      "at most 10 MPa", "First &lt;b&gt;note", "did not converge", "2 min 5 s",
                      'src="data:image/png;base64,'):
            self.assertIn(words, page)
        self.assertNotIn("<script", page)
        self.assertEqual(sorted(file.name for file in (self.folder / "figures").iterdir()),
                         ["plane.gallery.png", "plane.gallery.svg"])

    def test_a_faulty_figure_costs_only_itself(self) -> None:
        with h5py.File(self.folder / "results.h5", "r+") as file:
            del file["stages/plane/maps/field"]
        self.assertIn("could not be drawn", self.report().stderr)
        self.assertIn("12.5", (self.folder / "report.html").read_text())

    def test_a_cut_off_file_is_bad_input(self) -> None:
        (self.folder / "results.h5").write_bytes(STORED.read_bytes()[:5000])
        done = self.report()
        self.assertEqual(done.returncode, 2)
        self.assertIn("results.h5: cut off", done.stderr)
