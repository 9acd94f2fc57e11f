"""arenite.open beside h5py, on one file."""

import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import h5py

import arenite

STORED = Path(__file__).parents[1] / "data" / "format-1.h5"
PRESSURE = "stages/plane/results/pressure"


class Sharing(unittest.TestCase):
    def setUp(self) -> None:
        folder = self.enterContext(tempfile.TemporaryDirectory())
        self.file = shutil.copy(STORED, folder)

    def python(self, code: str) -> None:
        subprocess.run([sys.executable, "-B", "-c", f"import sys; file = sys.argv[1]\n{code}",
                        self.file], check=True)

    def test_either_may_open_the_file_first(self) -> None:
        for mode in ["r", "r+"]:
            before = arenite.open(self.file)
            with h5py.File(self.file, mode) as file:
                after = arenite.open(self.file)
                self.assertEqual(file[PRESSURE].attrs["value"], 1.25e7)
                for run in [before, after]:
                    self.assertEqual(run["plane"].results["pressure"], 1.25e7)

    def test_so_may_another_process(self) -> None:
        run = arenite.open(self.file)
        self.python("import h5py; h5py.File(file, 'r+').close()")
        with h5py.File(self.file, "r+"):
            self.python("import arenite; arenite.open(file).specimen().grains['radius']")
        self.assertEqual(list(run), ["plane", "space"])

    def test_a_new_opening_sees_an_edit(self) -> None:
        old = arenite.open(self.file)["plane"]
        self.assertEqual(old.results["pressure"], 1.25e7)
        with h5py.File(self.file, "r+") as file:
            file[PRESSURE].attrs.modify("value", 3.0)
        self.assertEqual(arenite.open(self.file)["plane"].results["pressure"], 3.0)

    def test_python_ends_cleanly_while_a_thread_holds_a_run(self) -> None:
        self.python("import arenite, threading\n"
                    "def hold(run): threading.Event().wait()\n"
                    "threading.Thread(target=hold, args=[arenite.open(file)], daemon=True).start()")


if __name__ == "__main__":
    unittest.main()
