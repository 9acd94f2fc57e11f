"""Includes run one way, between the libraries and between the folders inside them."""

import graphlib
import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
USES = {"blas": [], "timing": [], "sparse": ["blas", "timing"], "dem": ["sparse", "timing"],
        "continuum": ["blas", "sparse"], "coupling": ["dem", "continuum"],
        "postproc": ["dem"], "io": ["dem", "postproc"],
        "app": ["blas", "dem", "continuum", "coupling", "postproc", "io"]}


def folder_of(file):
    """The runner's folders count as one, and each experiment's counts alone."""
    parts = Path(file).parent.parts
    return "/".join(parts[:3 if "experiments" in parts else 2])


def includes(folders=USES):
    for folder in folders:
        for file in (ROOT / folder).rglob("*.?pp"):
            for header in re.findall(r'^#include "(.*)"', file.read_text(), re.MULTILINE):
                yield str(file.relative_to(ROOT)), header


class Includes(unittest.TestCase):
    def test_a_library_includes_only_those_under_it(self):
        for file, header in includes():
            library = file.split("/")[0]
            self.assertIn(header.split("/")[0], [library, *USES[library]], file)

    def test_no_folders_include_each_other(self):
        folders = graphlib.TopologicalSorter()
        for file, header in includes():
            if folder_of(file) != folder_of(header):
                folders.add(folder_of(file), folder_of(header))
        order = list(folders.static_order())
        self.assertLess(order.index("dem/specimen"), order.index("app/stages"))

    def test_the_experiments_stand_above_the_rest_of_dem(self):
        for file, header in includes(["dem"]):
            if header.startswith("dem/experiments/"):
                self.assertTrue(file.startswith("dem/experiments/"), f"{file} includes {header}")

    def test_only_their_own_tests_include_the_adapters(self):
        for file, header in includes([*USES, "docs", "tests"]):
            if header.startswith("deprecated/"):
                self.assertTrue(file.startswith("tests/deprecated/"), f"{file} includes {header}")

    def test_cases_hold_no_code(self):
        code = [file for file in (ROOT / "cases").rglob("*")
                if file.suffix in (".cpp", ".hpp", ".py") or file.name == "CMakeLists.txt"]
        self.assertEqual(code, [])


if __name__ == "__main__":
    unittest.main()
