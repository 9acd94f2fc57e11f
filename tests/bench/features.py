"""What each feature adds to the time of a grain's step, on one core."""

from programs import (DIAMETER, GLASS, Bench, Table, heading, load, pack, row, speed_of, spread,
                      squeeze, tile)

CEMENT: Table = {"kind": "cement", "stiffness": 4e5, "threshold": [1.0]}
BOX: Table = {"kind": "wall", "shape": "box"}


def cut_specimen(bench: Bench, dimension: int, sides: str) -> Table:
    """Loads about 40,000 beads between platens."""
    name = f"{sides}-{dimension}d"
    width = (140 if dimension == 2 else 28) * DIAMETER
    bench.prepared(name, dimension, [
        load(bench.beads(dimension)),
        {"kind": "cut", "sides": sides, "width": width, "tolerance": 1e-2}])
    return load(f"{name}/results.h5")


def triaxial(strain: float) -> Table:
    """The first part of a test to 15 %, with that test's spacing of records."""
    return {"kind": "triaxial", "axial_strain": strain, "inertial_number": 1e-3,
            "record_every": 0.15 / 200}


def compare_in(bench: Bench, dimension: int) -> None:
    beads = [load(bench.beads(dimension)), tile(*[2, 2, 1][:dimension])]
    steps = squeeze(dimension, 2000)
    small = bench.prepared(f"small-{dimension}d", dimension, [pack(dimension, 400)])
    variants: dict[str, tuple[list[Table], Table]] = {
        "cement": (beads + [CEMENT, steps], GLASS),
        "cement that bends": (beads + [{**CEMENT, "bending_stiffness": 1e-3}, steps], GLASS),
        "rolling resistance": (beads + [steps], {**GLASS, "rolling_friction": 0.1}),
        "a box of walls": (beads + [BOX, {**steps, "strain_rate": [0] * dimension}], GLASS),
        "triaxial test in a periodic cell": (beads + [triaxial(0.005)], GLASS),
        "triaxial test in walls": ([cut_specimen(bench, dimension, "walls"), triaxial(0.005)],
                                   GLASS),
        "triaxial test in a membrane": (
            [cut_specimen(bench, dimension, "membrane"), triaxial(0.005)], GLASS),
        "400 grains, 100,000 steps": (
            [load(small), squeeze(dimension, 100000, strain_rate=[2] + [0] * (dimension - 1))],
            GLASS)}
    plain: list[float] = []
    costs: dict[str, list[float]] = {name: [] for name in variants}
    for _ in range(bench.repeats):
        plain.append(speed_of(bench.arenite(dimension, beads + [steps], 1)))
        for name, (stages, material) in variants.items():
            summary = bench.arenite(dimension, stages, 1, material)
            plain.append(speed_of(bench.arenite(dimension, beads + [steps], 1)))
            # Between the plain runs before and after it, as the machine's speed drifts.
            costs[name].append((plain[-2] + plain[-1]) / 2 / speed_of(summary, stages[-1]["kind"]))
    heading(f"Features in {dimension}D. 40,000 plain grains take {spread(plain)} million steps a "
            "second.", "feature", "time of a grain's step over that")
    for name, ratios in costs.items():
        row(name, spread(ratios, 2))


def compare(bench: Bench) -> None:
    for dimension in (3, 2):
        compare_in(bench, dimension)
