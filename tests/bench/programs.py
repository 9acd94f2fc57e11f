"""Runs Arenite and its peers in a scratch folder, and prints rows of tables."""

import json
import os
import re
import statistics
import subprocess
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Sequence

ROOT = Path(__file__).resolve().parents[2]
Table = dict[str, Any]

GLASS: Table = {"shear_modulus": 30e9, "poisson_ratio": 0.2, "density": 2500, "friction": 0.3,
                "restitution": 0.5}
DIAMETER = 2e-4
DENSE_COPIES = {2: [3, 3], 3: [2, 2, 2]}


def pack(dimension: int, grains: int, **keys: Any) -> Table:
    return {"kind": "pack", "grains": grains, "radius": DIAMETER / 2, "pressure": 1e7,
            "spread": 0.1 if dimension == 2 else 0.05, **keys}


def load(file: str, **keys: Any) -> Table:
    return {"kind": "load", "file": file, **keys}


def tile(*counts: int) -> Table:
    return {"kind": "tile", "counts": counts}


def squeeze(dimension: int, steps: int, **keys: Any) -> Table:
    """The dense benchmark's stage."""
    return {"kind": "evolve", "steps": steps, "time_step": 1e-8, "random_velocity": 0.1,
            "strain_rate": [100] + [0] * (dimension - 1), **keys}


def speed_of(summary: Table, stage: str = "evolve") -> float:
    """Million grain-steps a second."""
    return float(summary["run"]["timings"][stage]["grain_steps_per_second"]) / 1e6


def spread(values: Sequence[float], digits: int = 1) -> str:
    median, low, high = statistics.median(values), min(values), max(values)
    return f"{median:.{digits}f} ({low:.{digits}f}–{high:.{digits}f})"


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def printed(log: str, name: str) -> float:
    """The last number that follows this text at the start of a line."""
    return float(re.findall(rf"^{name} (\S+)", log, re.MULTILINE)[-1])


def toml_keys(table: Table) -> str:
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())


@dataclass
class Bench:
    program: Path
    folder: Path
    packings: Path | None
    repeats: int
    cores: list[int]
    seeds: int
    grains: int  # of the slow tests on sand
    baseline: Path | None
    baseline_cases: Path | None
    baseline_seeds: int
    mismatches: list[str] = field(default_factory=list)
    seconds: float = 0  # that the last call took

    def older(self) -> "Bench | None":
        """The same bench with the baseline in our program's place."""
        return replace(self, program=self.baseline, seeds=self.baseline_seeds) \
            if self.baseline else None

    def call(self, *command: object, environment: dict[str, str] | None = None) -> str:
        start = time.perf_counter()
        done = subprocess.run(list(map(str, command)), cwd=self.folder, capture_output=True,
                              text=True, env={**os.environ, **(environment or {})})
        self.seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise SystemExit(f"{command[0]} failed:\n{done.stdout[-1000:]}{done.stderr[-1000:]}")
        return done.stdout

    def run_file(self, case: Path, cores: int, *flags: str, out: str = "out",
                 environment: dict[str, str] | None = None) -> Table:
        self.call(self.program, "run", case, "--out", out, "--overwrite", "--no-report",
                  "--threads", cores, *flags, environment=environment)
        summary: Table = json.loads((self.folder / out / "summary.json").read_text())
        return summary

    def arenite(self, dimension: int, stages: list[Table], cores: int, material: Table = GLASS,
                out: str = "out", environment: dict[str, str] | None = None,
                seed: int = 1) -> Table:
        case = self.folder / "case.toml"
        case.write_text(f"dimension = {dimension}\nseed = {seed}\n[material]\n{toml_keys(material)}"
                        + "".join(f"[[stage]]\n{toml_keys(stage)}" for stage in stages))
        return self.run_file(case, cores, out=out, environment=environment)

    def lammps(self, script: str, cores: int) -> str:
        (self.folder / "in.lmp").write_text(script)
        as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
        return self.call("mpirun", *as_root, "-np", cores, "lmp", "-in", "in.lmp", "-log", "none")

    def yade(self, script: Path, job: Table, cores: int) -> str:
        (self.folder / "job.json").write_text(json.dumps(job))
        return self.call("yade", "-n", "-x", "-j", cores, script, "job.json")

    def prepared(self, name: str, dimension: int, stages: list[Table],
                 material: Table = GLASS) -> str:
        """The name of a LAMMPS data file of what these stages leave. They run only once, into a
        folder of that name."""
        if not (self.folder / f"{name}.data").exists():
            self.arenite(dimension, stages, max(self.cores), material, out=name)
            self.call(self.program, "convert", f"{name}/results.h5", f"{name}.data")
        return f"{name}.data"

    def beads(self, dimension: int) -> str:
        """10,000 glass beads at rest under 10 MPa."""
        name = f"beads-{dimension}d-10000"
        link = self.folder / f"{name}.data"
        if self.packings and not link.exists():
            link.symlink_to((self.packings / link.name).resolve(strict=True))
        return self.prepared(name, dimension, [pack(dimension, 10000)])

    def compare(self, what: str, ours: float, theirs: float, tolerance: float) -> str:
        difference = ours / theirs - 1
        if not abs(difference) <= tolerance:
            self.mismatches.append(what)
        return f"{100 * difference:+.1f} %"


def dense_stages(bench: Bench, dimension: int, steps: int = 500) -> list[Table]:
    """The dense benchmark: 90,000 beads in 2D, and 80,000 in 3D."""
    return [load(bench.beads(dimension)), tile(*DENSE_COPIES[dimension]), squeeze(dimension, steps)]
