"""What a second thread gains, from many short pairs of runs, as the machine's speed drifts."""

from programs import Bench, dense_stages, heading, row, speed_of, spread


def measure(bench: Bench) -> None:
    heading("Two threads over one, in dense steps", "dimension", "gain")
    for dimension in (3, 2):
        stages = dense_stages(bench, dimension)
        gains = [speed_of(bench.arenite(dimension, stages, 2))
                 / speed_of(bench.arenite(dimension, stages, 1)) for _ in range(3 * bench.repeats)]
        row(dimension, spread(gains, 2))
