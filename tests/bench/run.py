"""Measures Arenite's speed, beside LAMMPS where both can do the job, and prints tables.

docs/performance.md has the method. It fails if two programs did not compute like physics.
"""

import argparse
import tempfile
from pathlib import Path

import answers
import features
import peers
import scale
import serial
import threads
from programs import ROOT, Bench

PARTS = {"dense": peers.dense, "avx2": peers.avx2, "flow": peers.flow, "sizes": peers.sizes,
         "features": features.compare, "answers": answers.measure, "scale": scale.measure,
         "threads": threads.measure, "serial": serial.measure, "huge": scale.huge}


def main() -> None:
    usual = [name for name in PARTS if name != "huge"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"of {', '.join(PARTS)}; by default all but huge, which needs 8 GB")
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "arenite")
    parser.add_argument("--packings", type=Path,
                        help="a folder with beads-{2,3}d-10000.data; without it they are packed")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--cores", type=int, nargs="+", default=[1, 2])
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.program.resolve(), Path(folder), options.packings, options.repeats,
                      options.cores)
        for name in options.parts or usual:
            PARTS[name](bench)
    if bench.mismatches:
        raise SystemExit("Unlike physics in: " + "; ".join(bench.mismatches))


if __name__ == "__main__":
    main()
