"""What a second thread gains, from many short pairs of runs, as the machine's speed drifts."""

from programs import (Bench, Table, dense_stages, heading, load, pack, row, speed_of, spread,
                      squeeze)


def show(bench: Bench, name: str, dimension: int, stages: list[Table], aim: float) -> None:
    gains = [speed_of(bench.arenite(dimension, stages, 2))
             / speed_of(bench.arenite(dimension, stages, 1)) for _ in range(3 * bench.repeats)]
    row(name, spread(gains, 2), aim)


def measure(bench: Bench) -> None:
    heading("Two threads over one", "run", "gain", "aim")
    for dimension in (3, 2):
        show(bench, f"dense steps, {dimension}D", dimension, dense_stages(bench, dimension), 1.8)
    small = load(bench.prepared("beads-3d-1500", 3, [pack(3, 1500)]))
    show(bench, "1,500 grains", 3, [small, squeeze(3, 10000)], 1.4)
    held = squeeze(3, 10000, strain_rate=[100, "free", "free"], stress=["free", 1e7, 1e7])
    show(bench, "1,500 grains, with a held stress", 3, [small, held], 1.4)
