"""released_test.py PROGRAM: the runs of release 0.1.0 still resume, and their results open."""

import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
import unittest
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import h5py
import numpy as np

import arenite
from stops import ARCHIVE, STOPS, Stop

PROGRAM = str(Path(sys.argv.pop(1)).absolute())
ROOT = Path(tempfile.mkdtemp(prefix="arenite-released-"))
#: Those of the release. A later kind cannot be among its runs.
KINDS = set("""cement continuum coupled coupled_response cut deposit direct_shear evolve fill fix
    laboratory lattice load moduli multiscale pack pile pour press relax remove_wall response
    scale_density set_wall simple_shear slide slope structure tap tile triaxial wall wave wet
    damage_law damage_specimen envelope map mean overlay repose shear_envelope size_law
    strength""".split())


def setUpModule() -> None:
    unittest.addModuleCleanup(shutil.rmtree, ROOT)
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(ROOT)


def working_copy(folder: Path) -> Path:
    return Path(shutil.copytree(folder, tempfile.mkdtemp(dir=ROOT), dirs_exist_ok=True))


def call(folder: Path, *words: str) -> "subprocess.CompletedProcess[str]":
    return subprocess.run([PROGRAM, *words], cwd=folder, text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, timeout=300)


def resume(folder: Path) -> "subprocess.CompletedProcess[str]":
    return call(folder, "run", "case.toml", "--out", "out", "--resume", "--threads", "1",
                "--no-report")


def checkpoints(stop: Stop, folder: Path) -> list[Path]:
    return sorted(stop.run_folder(folder).glob("checkpoints/*.h5"))


def summary(run_folder: Path) -> Any:
    return json.loads((run_folder / "summary.json").read_text())


def finished_run(stop: Stop) -> arenite.Run:
    """The released program's unbroken run of the same case."""
    return arenite.open(stop.run_folder(ROOT / "finished" / stop.case))


def drop_state(state: Any) -> None:
    state.clear()


def nudge_state(state: Any) -> None:
    for array in state.values():
        values = array[()]
        array[...] = np.where(values == np.round(values), values, 1.001 * values)


class StoppedRuns(unittest.TestCase):
    def test_each_was_stopped_in_mid_stage(self) -> None:
        for stop in STOPS:
            folder = ROOT / "stopped" / stop.name
            newest = checkpoints(stop, folder)[-1]
            with self.subTest(stop.name), h5py.File(newest) as checkpoint:
                stopped, finished = summary(stop.run_folder(folder)), finished_run(stop)
                self.assertEqual(stopped["run"]["status"], "interrupted")
                self.assertNotIn(stop.stage, stopped["results"])
                self.assertEqual(checkpoint.attrs["stage"].decode(), stop.stage)
                self.assertIn(stop.phase, checkpoint["state/numbers"])
                number = int(newest.stem.split("-")[1])
                last = int((folder / "last-checkpoint.txt").read_text())
                self.assertGreater(number, 1)
                if stop.phase == "body":
                    self.assertLess(number, last)
                    continue
                # The grains are neither where the stage found them nor where it left them.
                positions = checkpoint["specimen/grains/position"][()]
                for name in [*list(stopped["results"])[-1:], stop.stage]:
                    self.assertFalse(
                        np.array_equal(positions, finished.specimen(name).grains["position"]))

    def test_each_goes_on_to_the_released_results(self) -> None:
        for stop in STOPS:
            with self.subTest(stop.name):
                folder = working_copy(ROOT / "stopped" / stop.name)
                resumed = resume(folder)
                self.assertEqual(resumed.returncode, 0, resumed.stdout)
                self.assertNotIn("damaged", resumed.stdout)
                reached = arenite.open(stop.run_folder(folder))[stop.stage]
                self.assert_near_release(stop, reached)
                self.assert_state_was_used(stop, summary(stop.run_folder(folder))["results"])

    def assert_near_release(self, stop: Stop, reached: arenite.Stage) -> None:
        released = finished_run(stop)[stop.stage]
        self.assertTrue(stop.results)
        for key, tolerance in stop.results.items():
            self.assertNotEqual(released.results[key], 0, key)
            self.assertAlmostEqual(reached.results[key], released.results[key],
                                   delta=tolerance * abs(released.results[key]), msg=key)

    def assert_state_was_used(self, stop: Stop, results: Any) -> None:
        """A stage that started again would end just the same, whatever its state held."""
        for spoil in [drop_state, nudge_state]:
            folder = working_copy(ROOT / "stopped" / stop.name)
            with h5py.File(checkpoints(stop, folder)[-1], "r+") as checkpoint:
                spoil(checkpoint["state/numbers"])
            resume(folder)
            if summary(stop.run_folder(folder))["results"].get(stop.stage) != results[stop.stage]:
                return
        self.fail("the stage ignores its checkpoint's state")


class FinishedRuns(unittest.TestCase):
    def read_all(self, item: object) -> int:
        """The count of the numbers in it."""
        if isinstance(item, np.ndarray):
            return item.size
        if isinstance(item, Mapping):
            return sum(self.read_all(part) for part in item.values())
        if isinstance(item, arenite.Stage):
            parts = [item.tables, item.maps, item.meshes, item.figures, item.specimen]
            return len(item.described) + sum(map(self.read_all, parts))
        return sum(map(self.read_all, getattr(item, "__dict__", {}).values()))

    def test_python_opens_every_kind(self) -> None:
        kinds = set()
        for file in ROOT.glob("finished/**/results.h5"):
            with self.subTest(str(file.relative_to(ROOT))):
                run = arenite.open(file.parent)
                self.assertEqual(list(run), list(run.summary["results"]))
                self.assertGreater(self.read_all(run), 0)
                for name, stage in run.items():
                    kinds.add(stage.kind)
                    numbers = {key: value if np.isfinite(value) else None
                               for key, value in stage.results.items()}
                    self.assertEqual(numbers, run.summary["results"][name])
        self.assertEqual(kinds, KINDS)

    def test_the_program_reads_every_record_back(self) -> None:
        for stored in sorted(ROOT.glob("finished/*")):
            with self.subTest(stored.name):
                folder, released = working_copy(stored), summary(stored / "out")
                (folder / "out/summary.json").unlink()
                resumed = resume(folder)
                self.assertEqual(resumed.returncode, 0, resumed.stdout)
                parts = released.get("members", released["results"])
                self.assertEqual(resumed.stdout.count("finished earlier"), len(parts))
                now = summary(folder / "out")
                if "members" in released:
                    self.assertEqual([member["results"] for member in now["members"]],
                                     [member["results"] for member in parts])
                    # The analyses ran anew, on the stored records.
                    for name, results in released["results"].items():
                        self.assertLessEqual(set(results), set(now["results"][name]))
                else:
                    self.assertEqual(now["results"], released["results"])

    def test_the_program_reads_every_last_specimen(self) -> None:
        for file in ROOT.glob("finished/*/out/results.h5"):
            run = arenite.open(file)
            if all(stage.specimen is None for stage in run.values()):
                continue
            with self.subTest(file.parts[-3]):
                converted = call(file.parents[1], "convert", "out/results.h5", "converted.csv")
                self.assertEqual(converted.returncode, 0, converted.stdout)
                lines = (file.parents[1] / "converted.csv").read_text().splitlines()
                header, *rows = (line.split(",") for line in lines if not line.startswith("#"))
                column = next(k for k, name in enumerate(header) if name.startswith("radius"))
                np.testing.assert_allclose([float(row[column]) for row in rows],
                                           run.specimen().grains["radius"], rtol=1e-12)


if __name__ == "__main__":
    unittest.main()
