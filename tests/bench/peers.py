"""The same steps in Arenite and in LAMMPS, in turn.

Arenite's time covers its lists, its check of the time step and its samples. LAMMPS's is its own
"Loop time", which leaves out its first list.
"""

import functools
import math
import statistics
from dataclasses import dataclass, field
from typing import Callable

from programs import (DENSE_COPIES, DIAMETER, GLASS, Bench, Table, heading, load, pack, printed,
                      row, speed_of, spread, squeeze, tile)


def lammps_start(dimension: int, file: str, boundary: str = "p p p") -> str:
    """TUNING stands where the settings under trial go."""
    return f"""units si
dimension {dimension}
boundary {boundary}
atom_style sphere
comm_modify vel yes
neigh_modify every 1 delay 0 check yes
TUNING
read_data {file}
{"fix flat all enforce2d" if dimension == 2 else ""}
"""


def hertz_law(shear_modulus: float, damping: str) -> str:
    """LAMMPS's fastest frictional Hertz law, with kn = 4E*/3 and kt = 8G* at a Poisson ratio of
    0.2."""
    return (f"pair_style gran/hertz/history {shear_modulus * 5 / 3} {shear_modulus * 20 / 9} "
            f"{damping}\npair_coeff * *\n")


PLAIN_LISTS = ["neighbor {skin:.3g} bin", "newton off\nneighbor {skin:.3g} bin"]


@dataclass
class Contest:
    title: str
    dimension: int
    stages: list[Table]  # the last is `evolve`
    script: str  # without its run
    skins: list[float]  # in diameters, for LAMMPS to try
    styles: list[str]  # likewise
    measure: str
    theirs: str  # the measure, as an expression of LAMMPS's
    ours: Callable[[Table], float]  # and from Arenite's results
    tolerance: float
    material: Table = field(default_factory=lambda: GLASS)

    def run_lammps(self, bench: Bench, tuning: str, cores: int, steps: int) -> str:
        return bench.lammps(self.script.replace("TUNING", tuning)
                            + f'run {steps}\nprint "measure $({self.theirs})"\n', cores)

    def tune(self, bench: Bench) -> str:
        """LAMMPS's best skin in the first style, and then its best style, by half a run each."""
        @functools.cache
        def seconds(style: str, skin: float) -> float:
            log = self.run_lammps(bench, style.format(skin=skin * DIAMETER), max(bench.cores),
                                  self.stages[-1]["steps"] // 2)
            return printed(log, "Loop time of")

        best = min(self.skins, key=lambda skin: seconds(self.styles[0], skin))
        return min(self.styles, key=lambda style: seconds(style, best)).format(skin=best * DIAMETER)

    def hold(self, bench: Bench, environment: dict[str, str] | None = None,
             older: Bench | None = None) -> None:
        steps = self.stages[-1]["steps"]
        tuning = self.tune(bench)
        heading(f"{self.title}, in million grain-steps a second. LAMMPS's best: "
                + tuning.replace("\n", "; "), "grains", "cores", "Arenite", "LAMMPS",
                "ratio (range)", "list builds", f"{self.measure} against LAMMPS",
                *(["baseline", "ratio (range)"] if older else []))
        ours: dict[int, list[float]] = {cores: [] for cores in bench.cores}
        theirs: dict[int, list[float]] = {cores: [] for cores in bench.cores}
        former: dict[int, list[float]] = {cores: [] for cores in bench.cores}
        last = {}
        for _ in range(bench.repeats):
            for cores in bench.cores:
                summary = bench.arenite(self.dimension, self.stages, cores, self.material,
                                        environment=environment)
                if older:
                    former[cores].append(speed_of(older.arenite(
                        self.dimension, self.stages, cores, self.material)))
                log = self.run_lammps(bench, tuning, cores, steps)
                grains = summary["results"]["evolve"]["grains"]
                ours[cores].append(speed_of(summary))
                theirs[cores].append(grains * steps / printed(log, "Loop time of") / 1e6)
                last[cores] = summary, log
        for cores, (summary, log) in last.items():
            builds = summary["run"]["timings"]["evolve"]["list_builds"]
            gain = [f"{statistics.median(former[cores]):.1f}",
                    spread([a / b for a, b in zip(ours[cores], former[cores])], 2)] if older else []
            row(f"{grains:,.0f}", cores, f"{statistics.median(ours[cores]):.1f}",
                f"{statistics.median(theirs[cores]):.1f}",
                spread([a / b for a, b in zip(ours[cores], theirs[cores])]),
                f"{builds:.0f} and {printed(log, 'Neighbor list builds =') + 1:.0f}",
                bench.compare(self.title, self.ours(summary["results"]), printed(log, "measure"),
                              self.tolerance), *gain)


def squeezing(title: str, dimension: int, file: str, copies: list[int], stage: Table,
              skins: list[float], styles: list[str]) -> Contest:
    speed = stage["random_velocity"]
    script = lammps_start(dimension, file) + f"""replicate {" ".join(map(str, (copies + [1])[:3]))}
{hertz_law(GLASS["shear_modulus"], "1e9 NULL 0.3 1")}
variable along atom random(-{speed},{speed},1)
variable across atom random(-{speed},{speed},2)
set group all vx v_along vy v_across
fix steps all nve/sphere
fix strain all deform 1 x erate -{stage["strain_rate"][0]} remap x
compute contacts all pressure NULL virial
thermo_style custom step c_contacts[1]
timestep {stage["time_step"]}
"""

    def stress(results: Table) -> float:
        end = results["evolve"]
        return float(end["stress_xx"] * (end["mean_diameter"] if dimension == 2 else 1))

    return Contest(title, dimension, [load(file), tile(*copies), stage], script, skins, styles,
                   "σxx", "c_contacts[1]", stress, 0.1)


def dense_contest(bench: Bench, dimension: int, title: str) -> Contest:
    return squeezing(f"{title}, {dimension}D", dimension, bench.beads(dimension),
                     DENSE_COPIES[dimension], squeeze(dimension, 500),
                     [0.01, 0.02, 0.04], PLAIN_LISTS)


def dense(bench: Bench) -> None:
    for dimension in (3, 2):
        dense_contest(bench, dimension, "Dense").hold(bench, older=bench.older())


def avx2(bench: Bench) -> None:
    for dimension in (3, 2):
        dense_contest(bench, dimension, "Dense with AVX2").hold(
            bench, {"ARENITE_INSTRUCTION_SET": "AVX2"})


def sizes(bench: Bench) -> None:
    """Radii from 0.1 to 1 mm, evenly by volume."""
    file = bench.prepared("sizes", 3, [pack(3, 8000, radius=2.75 * DIAMETER, spread=9 / 11,
                                            sizes="by_volume", tolerance=1e-2)])
    multi = "neighbor {skin:.3g} multi\ncomm_modify mode multi reduce/multi\n" \
        "neigh_modify collection/interval "
    styles = [multi + "3 4e-4 9e-4 2.1e-3", multi + "2 6e-4 2.1e-3",
              multi + "4 3e-4 5e-4 1e-3 2.1e-3"]
    stage = squeeze(3, 1000, time_step=5e-9, random_velocity=2, strain_rate=[200, 0, 0])
    squeezing("Sizes 10 to 1", 3, file, [2, 2, 2], stage, [0.08, 0.15, 0.3], styles).hold(bench)


SOFT_BEADS: Table = {"shear_modulus": 1e6, "poisson_ratio": 0.2, "density": 2500, "friction": 0.5,
                     "relaxation_time": 4e-6}
SLOPE = math.radians(30)
BASE_HEIGHT = 2 * DIAMETER
CHUTE_STEP = 4e-6


def chute(file: str, steps: int, *between: Table) -> list[Table]:
    return [load(file, periodic=[True, True, False]), *between,
            {"kind": "fix", "below": ["free", "free", BASE_HEIGHT]},
            {"kind": "evolve", "steps": steps, "time_step": CHUTE_STEP,
             "gravity": [9.81 * math.sin(SLOPE), 0, -9.81 * math.cos(SLOPE)]}]


def flowing_layer(bench: Bench) -> str:
    """40,000 soft beads, 20 deep, that have gathered speed down a rough slope."""
    return bench.prepared("chute", 3, chute(bench.beads(3), 25000, tile(2, 2, 1)), SOFT_BEADS)


def flow(bench: Bench) -> None:
    file = flowing_layer(bench)
    # A dashpot of relaxation time × 2E* × contact radius, over the reduced mass.
    reduced_mass = SOFT_BEADS["density"] * math.pi * DIAMETER ** 3 / 12
    damping = SOFT_BEADS["relaxation_time"] * 2.5 * SOFT_BEADS["shear_modulus"] / reduced_mass
    law = f"{damping} {damping * math.sqrt(8 / 9)} {SOFT_BEADS['friction']} 1 limit_damping"
    script = "processors * * 1\n" + lammps_start(3, file, "p p m") + f"""
{hertz_law(SOFT_BEADS["shear_modulus"], law)}
region low block INF INF INF INF -1 {BASE_HEIGHT}
group base region low
group free subtract all base
set group base vx 0 vy 0 vz 0 omega 0 0 0
neigh_modify exclude group base base
fix weight free gravity 9.81 chute {math.degrees(SLOPE)}
fix steps free nve/sphere
compute spins all erotate/sphere
compute motion all ke
thermo_style custom step c_spins c_motion
timestep {CHUTE_STEP}
"""
    Contest("Flow down a slope", 3, chute(file, 2000), script, [0.25, 0.4, 0.6], PLAIN_LISTS,
            "kinetic energy", "c_spins+c_motion",
            lambda results: float(results["evolve"]["kinetic_energy"]), 0.03,
            SOFT_BEADS).hold(bench)
