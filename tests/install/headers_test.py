"""The installed headers are the public ones and the released ones, and no others."""

import re
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def rows(name):
    lines = (ROOT / "cmake" / name).read_text().splitlines()
    return [line.split() for line in lines if line and not line.startswith("#")]


def headers_below(folder):
    return {str(file.relative_to(folder)): file.read_text() for file in folder.rglob("*.hpp")}


def included(text):
    return re.findall(r'^#include "(.*)"', text, re.MULTILINE)


class Headers(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.public = {row[0] for row in rows("public-headers.txt")}
        cls.released = {row[0]: row[1:] for row in rows("released-headers.txt")}
        cls.forwarded = {part for parts in cls.released.values() for part in parts
                         if not part.startswith("<")}
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(["cmake", f"-DHEADER_FOLDER={folder}", "-P",
                            ROOT / "cmake" / "install-headers.cmake"], check=True)
            cls.installed = headers_below(Path(folder))

    def test_no_released_path_is_lost(self):
        self.assertEqual(len(self.released.keys() & self.installed.keys()), 282)

    def test_only_the_listed_headers_are_installed(self):
        self.assertEqual({path.removeprefix("current/") for path in self.installed},
                         self.public | self.released.keys() | self.forwarded)

    def test_a_new_header_is_installed_only_if_it_is_public(self):
        moved = {parts[0] for parts in self.released.values() if parts}
        kept = self.released.keys() | moved
        self.assertEqual({path for path in self.forwarded - kept - self.public
                          if not path.startswith("deprecated/")}, set())

    def test_an_installed_header_includes_no_private_one(self):
        for path, text in self.installed.items():
            for header in included(text):
                self.assertTrue(header in self.installed, f"{path} includes {header}")

    def test_a_released_path_brings_its_adapter(self):
        adapters = headers_below(ROOT / "deprecated")
        for path in adapters.keys() & self.released.keys():
            self.assertIn(f"deprecated/{path}", included(self.installed[path]))

    def test_the_manual_includes_only_public_headers(self):
        for file in (ROOT / "docs").rglob("*"):
            if file.suffix in (".md", ".cpp", ".hpp"):
                for header in included(file.read_text()):
                    if not file.with_name(Path(header).name).exists():
                        self.assertTrue(header in self.public, f"{file} includes {header}")


if __name__ == "__main__":
    unittest.main()
