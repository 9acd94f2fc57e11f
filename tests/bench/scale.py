"""How time and memory grow with the number of grains, in 3D."""

import time

from programs import Bench, Table, heading, load, pack, row, speed_of, spread, squeeze, tile

SIZES = {100_000: (5, 2, 1), 1_000_000: (5, 5, 4)}


def stepped(bench: Bench, counts: tuple[int, ...], steps: int) -> Table:
    return bench.arenite(3, [load(bench.beads(3)), tile(*counts), squeeze(3, steps)],
                         max(bench.cores))


def bytes_a_grain(summary: Table) -> str:
    return f"{summary['run']['peak_memory'] / summary['results']['evolve']['grains']:.0f}"


def measure_outputs(bench: Bench) -> None:
    heading("Measures and output, in µs a grain", "grains", "structure", "saving", "report",
            "report's size, MB")
    for grains, counts in SIZES.items():
        stages = [load(bench.beads(3)), tile(*counts), {"kind": "structure"}]
        times = bench.arenite(3, stages, max(bench.cores))["run"]["timings"]["structure"]
        start = time.monotonic()
        bench.call(bench.program, "report", "out")
        seconds = (times["work_seconds"], times["seconds"] - times["work_seconds"],
                   time.monotonic() - start)
        row(f"{grains:,}", *(f"{1e6 * part / grains:.1f}" for part in seconds),
            f"{(bench.folder / 'out' / 'report.html').stat().st_size / 1e6:.1f}")


def measure_packing(bench: Bench, counts: tuple[int, ...]) -> None:
    heading("Packing to rest", "grains", "steps", "seconds", "ms a grain", "solid fraction",
            "coordination")
    for grains in counts:
        summary = bench.arenite(3, [pack(3, grains)], max(bench.cores))
        seconds = summary["run"]["timings"]["pack"]["seconds"]
        results = summary["results"]["pack"]
        row(f"{grains:,}", f"{results['steps']:,.0f}", f"{seconds:.1f}",
            f"{1e3 * seconds / grains:.2f}", f"{results['solid_fraction']:.4f}",
            f"{results['coordination']:.2f}")


def measure(bench: Bench) -> None:
    runs = [{grains: stepped(bench, counts, 400) for grains, counts in SIZES.items()}
            for _ in range(bench.repeats)]
    heading(f"400 dense steps on {max(bench.cores)} cores", "grains", "ns a grain-step",
            "over the smallest", "peak bytes a grain, of the whole run")
    for grains in SIZES:
        row(f"{grains:,}", spread([1e3 / speed_of(run[grains]) for run in runs]),
            spread([speed_of(run[min(SIZES)]) / speed_of(run[grains]) for run in runs], 2),
            bytes_a_grain(runs[-1][grains]))
    measure_outputs(bench)
    measure_packing(bench, (10_000, 30_000, 100_000))


def huge(bench: Bench) -> None:
    measure_packing(bench, (1_000_000,))
    summary = stepped(bench, (10, 10, 10), 200)
    heading("Ten million grains, 200 steps", "ns a grain-step", "peak bytes a grain", "seconds")
    row(f"{1e3 / speed_of(summary):.1f}", bytes_a_grain(summary),
        f"{summary['run']['seconds']:.0f}")
