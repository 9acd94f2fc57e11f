"""What each feature adds to the time of a grain's step, on one core."""

from programs import (DIAMETER, GLASS, Bench, Table, dense_stages, heading, load, pack, row,
                      speed_of, spread, squeeze, tile)

CEMENT: Table = {"kind": "cement", "stiffness": 4e5, "threshold": [1.0]}
BOX: Table = {"kind": "wall", "shape": "box"}
Variants = dict[str, tuple[list[Table], Table]]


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


def show_costs(bench: Bench, dimension: int, base: list[Table], variants: Variants,
               repeats: int) -> None:
    """Each run stands between two plain ones, as the machine's speed drifts."""
    plain = [speed_of(bench.arenite(dimension, base, 1))]
    costs: dict[str, list[float]] = {name: [] for name in variants}
    for _ in range(repeats):
        for name, (stages, material) in variants.items():
            speed = speed_of(bench.arenite(dimension, stages, 1, material), stages[-1]["kind"])
            plain.append(speed_of(bench.arenite(dimension, base, 1)))
            costs[name].append((plain[-2] + plain[-1]) / 2 / speed)
    for name, ratios in costs.items():
        row(name, spread(ratios, 2))


def compare_in(bench: Bench, dimension: int) -> None:
    *beads, steps = dense_stages(bench, dimension)
    small = bench.prepared(f"small-{dimension}d", dimension, [pack(dimension, 400)])
    short: Variants = {
        "cement": (beads + [CEMENT, steps], GLASS),
        # A time step over the safe one would add a test of its stability, worth 500 steps.
        "cement that bends": (
            beads + [{**CEMENT, "bending_stiffness": 1e-3}, {**steps, "time_step": 5e-9}], GLASS),
        "rolling resistance": (beads + [steps], {**GLASS, "rolling_friction": 0.1}),
        "a box of walls": (beads + [BOX, {**steps, "strain_rate": [0] * dimension}], GLASS),
        "400 grains, 100,000 steps": (
            [load(small), squeeze(dimension, 100000, strain_rate=[2] + [0] * (dimension - 1))],
            GLASS)}
    fewer = [load(bench.beads(dimension)), tile(*[2, 2, 1][:dimension])]
    tests: Variants = {
        f"triaxial test in {name}": (stages + [triaxial(0.005)], GLASS) for name, stages in (
            ("walls", [cut_specimen(bench, dimension, "walls")]),
            ("a membrane", [cut_specimen(bench, dimension, "membrane")]),
            ("a periodic cell", fewer))}
    heading(f"Features in {dimension}D", "feature", "time of a grain's step over the plain one's")
    show_costs(bench, dimension, beads + [steps], short, 2 * bench.repeats)
    show_costs(bench, dimension, fewer + [squeeze(dimension, 1000)], tests, bench.repeats)


def compare(bench: Bench) -> None:
    for dimension in (3, 2):
        compare_in(bench, dimension)
