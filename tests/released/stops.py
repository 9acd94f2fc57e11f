"""Where the released program was stopped, and what the rest of each run must reach."""

from pathlib import Path
from typing import NamedTuple

ARCHIVE = Path(__file__).with_name("runs-0.1.0.tar.xz")


class Stop(NamedTuple):
    case: str
    stage: str
    #: The name in the checkpoint's state that tells which part of the stage was under way.
    phase: str
    #: Results of the stage, each with its relative tolerance.
    results: dict[str, float]
    member: str = ""

    @property
    def name(self) -> str:
        return f"{self.case}.{self.stage}.{self.phase}"

    def run_folder(self, folder: Path) -> Path:
        return folder / "out" / "members" / self.member if self.member else folder / "out"


STOPS = [
    Stop("cell", "pack", "equilibration", {"solid_fraction": 0.002, "steps": 0.15}),
    Stop("cell", "relax", "equilibration", {"solid_fraction": 0.001, "steps": 0.15}),
    Stop("consolidation", "triaxial", "consolidation", {"height": 0.001, "peak_stress_ratio": 0.1}),
    Stop("cell", "triaxial", "test",
         {"peak_stress_ratio": 0.01, "volumetric_strain": 0.01, "steps": 0.05}),
    Stop("unloading", "cut", "packing", {"height": 0.01, "pressure": 0.01, "steps": 0.25}),
    Stop("membrane", "cut", "specimen", {"height": 0.002, "pressure": 0.01, "coordination": 0.02}),
    Stop("membrane", "triaxial", "damage",
         {"peak_stress_ratio": 0.02, "first_break_strain": 0.02, "steps": 0.05}),
    Stop("walls", "cut", "specimen", {"height": 0.002, "solid_fraction": 0.002, "steps": 0.15}),
    Stop("walls", "triaxial", "test",
         {"peak_stress_ratio": 0.01, "volumetric_strain": 0.05, "steps": 0.05}),
    Stop("glue", "triaxial", "damage", {"peak_stress": 0.02, "broken_bonds": 0.3, "steps": 0.05}),
    Stop("box", "fill", "settling", {"height": 0.01, "steps": 0.2}),
    Stop("box", "pour", "settling", {"height": 0.01, "steps": 0.2}),
    Stop("box", "tap", "tapping", {"taps": 0, "height": 0.01, "steps": 0.2}),
    Stop("box", "press", "pressing", {"height": 0.002, "lid_force": 0.01}),
    Stop("lid", "direct_shear", "pressing", {"height": 0.002, "peak_stress_ratio": 0.05}),
    Stop("box", "direct_shear", "shearing",
         {"peak_stress_ratio": 0.02, "dilation": 0.05, "steps": 0.05}),
    Stop("wet", "pile", "lifting", {"height": 0.02, "bridges": 0.05, "duration": 0.1}),
    Stop("motion", "evolve", "evolution", {"kinetic_energy": 0.01, "lid_y": 0.001, "steps": 0}),
    Stop("layer", "simple_shear", "test", {"friction_critical": 0.03, "steps": 0.05}),
    Stop("slope", "slope", "packing", {"solid_fraction": 0.005, "base_normal_force": 0.01}),
    Stop("slope", "slope", "settling", {"base_normal_force": 0.01, "steps": 0.2}),
    Stop("slope", "slide", "sliding", {"displacement": 0.01, "peak_speed": 0.01, "steps": 0.05}),
    Stop("rigid-cell", "pack", "equilibration", {"solid_fraction": 0.002, "steps": 0.15}),
    Stop("rigid-cell", "triaxial", "test",
         {"peak_stress_ratio": 0.01, "volumetric_strain": 0.05, "steps": 0.05}),
    Stop("rigid-cell", "evolve", "evolution",
         {"solid_fraction": 0.002, "duration": 0.05, "steps": 0}),
    Stop("rigid-layer", "simple_shear", "test", {"friction_critical": 0.05, "steps": 0.05}),
    Stop("rigid-slope", "slide", "sliding", {"displacement": 0.01, "peak_speed": 0.02}),
    Stop("continuum", "continuum", "body",
         {"axial_stress": 0.001, "volumetric_strain": 0.01, "iterations": 0.2}),
    Stop("damage", "continuum", "body",
         {"axial_stress": 0.005, "damage": 0.005, "iterations": 0.2}),
    Stop("multiscale", "multiscale", "body",
         {"axial_stress": 0.005, "volumetric_strain": 0.01, "iterations": 0.2}),
    Stop("coupled", "coupled", "body", {"top_displacement": 0.01, "core_stress_change_yy": 0.01}),
    Stop("sweep", "triaxial", "test",
         {"peak_stress_ratio": 0.02, "volumetric_strain": 0.05, "steps": 0.05}, member="003"),
]
