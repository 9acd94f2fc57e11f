"""Includes run one way, between the libraries and between the folders inside them."""

import graphlib
import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
USES = {"blas": [], "dem": ["blas"], "continuum": ["blas"], "coupling": ["dem", "continuum"],
        "postproc": ["dem"], "cases": ["blas", "dem", "continuum", "coupling", "postproc"]}


def folder_of(file):
    """The runner's folders count as one."""
    return "/".join(Path(file).parent.parts[:2])


def includes():
    for library in USES:
        for file in (ROOT / library).rglob("*.?pp"):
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
        self.assertLess(order.index("dem/specimen"), order.index("cases/stages"))


if __name__ == "__main__":
    unittest.main()
