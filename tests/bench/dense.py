"""Times Arenite and LAMMPS in turn on a dense, vibrating packing under compression.

Usage: python3 tests/bench/dense.py [--packings DIR] [--repeats N] [--steps N] [--cores 1 2]

Arenite's time covers its neighbour lists, its check of the time step and its samples. LAMMPS's is
its own "Loop time", which leaves out its first neighbour list.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COPIES = {2: [3, 3], 3: [2, 2, 2]}

ARENITE_CASE = """dimension = {dimension}
[material]
shear_modulus = "30 GPa"
poisson_ratio = 0.2
friction = 0.3
restitution = 0.5
[[stage]]
kind = "load"
file = "packing.data"
[[stage]]
kind = "tile"
counts = {copies}
[[stage]]
kind = "evolve"
steps = {steps}
time_step = 1e-8
strain_rate = {rates}
random_velocity = 0.1
"""

# gran/hertz/history is LAMMPS's fastest frictional Hertz law. Its kn is 4E*/3 of these beads.
LAMMPS_INPUT = """units si
dimension {dimension}
boundary p p p
atom_style sphere
comm_modify vel yes
read_data packing.data
replicate {copies}
pair_style gran/hertz/history 5e10 6.667e10 1e9 NULL 0.3 1
pair_coeff * *
neighbor 4e-6 bin
neigh_modify every 1 delay 0 check yes
variable along atom random(-0.1,0.1,1)
variable across atom random(-0.1,0.1,2)
set group all vx v_along vy v_across
fix steps all nve/sphere
{flat}
fix strain all deform 1 x erate -100 remap x
compute contacts all pressure NULL virial
thermo_style custom step c_contacts[1]
timestep 1e-8
run {steps}
print "stress_xx $(c_contacts[1])"
"""


def output_of(command, folder):
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def run_arenite(program, folder, dimension, cores, steps):
    """Grain-steps a second, the final stress along x, and the packing's results."""
    (folder / "case.toml").write_text(ARENITE_CASE.format(
        dimension=dimension, copies=COPIES[dimension], steps=steps,
        rates=[100] + [0] * (dimension - 1)))
    output_of([program, "run", "case.toml", "--out", "out", "--overwrite", "--no-report",
               "--threads", str(cores)], folder)
    summary = json.loads((folder / "out" / "summary.json").read_text())
    speed = summary["run"]["timings"]["evolve"]["grain_steps_per_second"]
    return speed, summary["results"]["evolve"]


def run_lammps(folder, dimension, cores, steps):
    """Seconds in the loop, and the final stress along x (N/m in 2D)."""
    (folder / "in.lmp").write_text(LAMMPS_INPUT.format(
        dimension=dimension, steps=steps, flat="fix flat all enforce2d" if dimension == 2 else "",
        copies=" ".join(map(str, (COPIES[dimension] + [1])[:3]))))
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    log = output_of(["mpirun", *as_root, "-np", str(cores), "lmp", "-in", "in.lmp", "-log", "none"],
                    folder)
    return (float(re.search(r"Loop time of (\S+)", log)[1]),
            float(re.search(r"^stress_xx (\S+)", log, re.MULTILINE)[1]))


def choose_packing(options, folder, dimension):
    """Links the 10,000 beads if they are at hand, or else takes more copies of the tests' 1,000."""
    if options.packings:
        source = options.packings / f"beads-{dimension}d-10000.data"
    else:
        source = ROOT / "tests" / "data" / f"beads-{dimension}d-1000.data"
        COPIES[dimension] = {2: [10, 9], 3: [5, 4, 4]}[dimension]
    (folder / "packing.data").symlink_to(source.resolve())


def compare(options, folder, dimension, cores):
    ours, theirs = [], []
    for _ in range(options.repeats):
        speed, results = run_arenite(options.program, folder, dimension, cores, options.steps)
        seconds, stress = run_lammps(folder, dimension, cores, options.steps)
        ours.append(speed / 1e6)
        theirs.append(results["grains"] * options.steps / seconds / 1e6)
    thickness = results["mean_diameter"] if dimension == 2 else 1
    difference = results["stress_xx"] * thickness / stress - 1
    ratios = [a / b for a, b in zip(ours, theirs)]
    print(f"| {dimension}D, {results['grains']:,.0f} grains | {cores} "
          f"| {statistics.median(ours):.1f} | {statistics.median(theirs):.1f} "
          f"| {statistics.median(ratios):.1f} ({min(ratios):.1f}–{max(ratios):.1f}) "
          f"| {100 * difference:+.1f} % |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "arenite")
    parser.add_argument("--packings", type=Path, help="a folder with beads-{2,3}d-10000.data")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--steps", type=int, default=500)
    parser.add_argument("--cores", type=int, nargs="+", default=[1, 2])
    options = parser.parse_args()
    options.program = options.program.resolve()
    print("| packing | cores | Arenite | LAMMPS | ratio (range) | σxx against LAMMPS |")
    print("|---|---|---|---|---|---|")
    for dimension in (3, 2):
        with tempfile.TemporaryDirectory() as name:
            choose_packing(options, Path(name), dimension)
            for cores in options.cores:
                compare(options, Path(name), dimension, cores)
    print("Speeds are medians, in million grain-steps a second.")


if __name__ == "__main__":
    main()
