"""Measures Arenite's speed, beside LAMMPS, Yade or an older Arenite, and prints tables.

docs/performance.md has the method. It fails if two programs did not compute like physics.
"""

import argparse
import tempfile
from pathlib import Path

import answers
import features
import peers
import quasi_static
import quasi_static_rivals
import scale
import serial
import threads
from programs import ROOT, Bench

PARTS = {"dense": peers.dense, "avx2": peers.avx2, "flow": peers.flow, "sizes": peers.sizes,
         "features": features.compare, "answers": answers.measure, "scale": scale.measure,
         "threads": threads.measure, "serial": serial.measure, "huge": scale.huge,
         "yardstick": quasi_static.yardstick, "sands": quasi_static.sands,
         "cases": quasi_static.cases, "rivals": quasi_static_rivals.compare}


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
    parser.add_argument("--baseline", type=Path, metavar="PROGRAM",
                        help="an older Arenite, for dense, yardstick, sands and cases")
    parser.add_argument("--baseline-cases", type=Path, metavar="DIR",
                        help="its case files; without it they come from its command new")
    parser.add_argument("--seeds", type=int, default=4, help="of yardstick, sands and rivals")
    parser.add_argument("--baseline-seeds", type=int, metavar="SEEDS",
                        help="fewer for the baseline and the rivals")
    parser.add_argument("--grains", type=int, default=quasi_static.PACK["grains"],
                        help="of those three parts; their ranges are for %(default)s")
    options = parser.parse_args()
    baseline_seeds = options.seeds if options.baseline_seeds is None else options.baseline_seeds
    if not 1 <= baseline_seeds <= options.seeds:
        parser.error("--baseline-seeds must be from 1 to --seeds, which must be at least 1")
    baseline, cases = (path and path.resolve()
                       for path in (options.baseline, options.baseline_cases))
    for path in (options.program, baseline, cases):
        if path and not path.exists():
            parser.error(f"there is no {path}")
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.program.resolve(), Path(folder), options.packings, options.repeats,
                      options.cores, options.seeds, options.grains, baseline, cases, baseline_seeds)
        for name in options.parts or usual:
            PARTS[name](bench)
    if bench.mismatches:
        raise SystemExit("Unlike physics in: " + "; ".join(bench.mismatches))


if __name__ == "__main__":
    main()
