"""What a second thread gains, from many short pairs of runs, as the machine's speed drifts."""

from programs import Bench, heading, load, row, speed_of, spread, squeeze, tile


def measure(bench: Bench) -> None:
    heading("Two threads over one, in dense steps", "dimension", "gain")
    for dimension, copies in ((3, (2, 2, 2)), (2, (3, 3))):
        stages = [load(bench.beads(dimension)), tile(*copies), squeeze(dimension, 500)]
        gains = [speed_of(bench.arenite(dimension, stages, 2))
                 / speed_of(bench.arenite(dimension, stages, 1)) for _ in range(3 * bench.repeats)]
        row(dimension, spread(gains, 2))
