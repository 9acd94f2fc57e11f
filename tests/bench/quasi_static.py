"""The time to the answer of a slow test, packing included, beside an older Arenite.

A time is that of the whole command, without the report.
"""

import csv
import statistics
from dataclasses import dataclass
from pathlib import Path

from programs import ROOT, Bench, Table, heading, row, spread

QUARTZ: Table = {"shear_modulus": 30e9, "poisson_ratio": 0.15, "density": 2650, "friction": 0.5,
                 "rolling_friction": 0.05}
PACK: Table = {"kind": "pack", "grains": 2000, "radius": 7e-5, "spread": 0.35,
               "sizes": "by_volume", "pressure": 1e5, "tolerance": 1e-3}
SHEAR: Table = {"kind": "triaxial", "axial_strain": 0.25, "tolerance": 1e-3}
# The yardstick's answers under true dynamics at an inertial number of 0.001.
SLOW_ANSWERS = {"friction_angle_peak": 39.6, "friction_angle_residual": 28.2,
                "volumetric_strain": -0.145}
# How far a mean over seeds may lie from the slow test's.
MARGINS = {"friction_angle_peak": 0.8, "friction_angle_residual": 1.2, "volumetric_strain": 0.01}


@dataclass
class Run:
    seconds: float
    shear_seconds: float
    pack_steps: float
    shear_steps: float
    answers: Table


Runs = dict[str, list[Run]]  # of each program, seed by seed; ours come first


def peak_deviator(out: Path) -> float:
    """Pa. The stage's own peak is that of the stress ratio, which comes later."""
    with (out / "curves" / "triaxial.curve.csv").open() as file:
        return max(float(line["deviator_stress [Pa]"]) for line in csv.DictReader(file))


def test_sand(bench: Bench, seed: int, pack: Table = PACK, shear: Table = SHEAR) -> Run:
    summary = bench.arenite(3, [pack | {"grains": bench.grains}, shear], max(bench.cores), QUARTZ,
                            seed=seed)
    results = summary["results"]
    return Run(bench.seconds, summary["run"]["timings"]["triaxial"]["seconds"],
               results["pack"]["steps"], results["triaxial"]["steps"],
               results["triaxial"] | {"peak_deviator": peak_deviator(bench.folder / "out")})


def beside_baseline(bench: Bench, pack: Table, shear: Table) -> Runs:
    programs = {name: each for name, each in [("Arenite", bench), ("baseline", bench.older())]
                if each}
    runs: Runs = {name: [] for name in programs}
    for seed in range(1, bench.seeds + 1):
        for name, each in programs.items():
            if seed <= each.seeds:
                runs[name].append(test_sand(each, seed, pack, shear))
    return runs


def mean_answer(runs: list[Run], key: str) -> float:
    return statistics.fmean(run.answers[key] for run in runs)


def show(bench: Bench, title: str, runs: Runs, aims: dict[str, float],
         margins: dict[str, float]) -> None:
    """Means over the seeds. The baseline is not held to the aims, as they come from it."""
    heading(f"{title}, {bench.grains:,} grains on at most {max(bench.cores)} cores", "program",
            "seeds", "seconds (range)", "of them in shear", "steps to pack and to shear",
            "mean time over ours", *margins)
    if aims:
        row("aim", *[""] * 5, *(f"{aims[key]:.5g} ± {margins[key]:.3g}" for key in margins))
    for name, own in runs.items():
        cells = []
        for key, margin in margins.items():
            values = [run.answers[key] for run in own]
            mean = statistics.fmean(values)
            misses = name != "baseline" and key in aims and not abs(mean - aims[key]) <= margin
            if misses:
                bench.mismatches.append(f"{title}, {name}'s {key}")
            cells.append(f"{mean:.5g} ({min(values):.4g} to {max(values):.4g})" + " MISS" * misses)
        seconds = [run.seconds for run in own]
        ratio = statistics.fmean(seconds) / statistics.fmean(run.seconds for run in runs["Arenite"])
        row(name, len(own), spread(seconds, 2),
            f"{statistics.median(run.shear_seconds for run in own):.2f}",
            f"{statistics.median(run.pack_steps for run in own):,.0f} and "
            f"{statistics.median(run.shear_steps for run in own):,.0f}", f"{ratio:.1f}", *cells)


def yardstick(bench: Bench) -> None:
    show(bench, "The yardstick", beside_baseline(bench, PACK, SHEAR), SLOW_ANSWERS, MARGINS)


def sands(bench: Bench) -> None:
    loose = PACK | {"friction": True}
    for title, pack in [("Loose sand", loose), ("Sizes 4 to 1", PACK | {"spread": 0.6})]:
        runs = beside_baseline(bench, pack, SHEAR)
        aims = {key: mean_answer(runs["baseline"], key) for key in MARGINS if bench.baseline}
        show(bench, title, runs, aims, MARGINS)
    runs = beside_baseline(bench, loose,
                           SHEAR | {"drainage": "constant_volume", "axial_strain": 0.05})
    peak = mean_answer(runs.get("baseline", runs["Arenite"]), "peak_deviator")
    show(bench, "Loose sand, undrained", runs, {"peak_deviator": peak} if bench.baseline else {},
         {"peak_deviator": 0.05 * peak})


# The results to show. The first may differ from the baseline's by this share.
CASES = {
    "cemented-triaxial": (0.03, "triaxial", ["peak_stress", "peak_strain", "broken_at_peak"]),
    "triaxial-3d": (0.03, "triaxial", ["friction_angle_peak", "friction_angle_residual",
                                       "volumetric_strain"]),
    "multiscale-triaxial-3d": (0.05, "multiscale", ["peak_over_packing", "peak_stress", "damage"]),
}


def case_file(older: Bench, name: str) -> Path:
    if older.baseline_cases:
        return older.baseline_cases / f"{name}.toml"
    older.call(older.program, "new", name, f"{name}.toml")
    return older.folder / f"{name}.toml"


def cases(bench: Bench) -> None:
    """Each program runs its own file. A sweep shows each member, and is judged by their mean."""
    cores = max(bench.cores)
    heading(f"Shipped cases on {cores} cores", "case", "program", "seconds", "time over ours",
            "expectations met", "results", "ours against the first of them")
    for name, (tolerance, stage, keys) in CASES.items():
        programs = [("Arenite", bench, ROOT / "cases" / f"{name}.toml")]
        if older := bench.older():
            programs.append(("baseline", older, case_file(older, name)))
        means = []
        for program, each, file in programs:
            summary = each.run_file(file, cores)
            members = [member["results"][stage] for member in summary.get("members", [summary])]
            for member in members:
                # Each program makes its own packing, and 500 grains scatter widely in strength.
                if "single_peak_stress" in member:
                    member["peak_over_packing"] = (member["peak_stress"]
                                                   / member["single_peak_stress"])
            means.append(statistics.fmean(member[keys[0]] for member in members))
            met = [expectation["met"] for expectation in summary["expectations"]]
            row(name, program, f"{each.seconds:.1f}", f"{each.seconds / bench.seconds:.1f}",
                f"{met.count(True)} of {len(met)}",
                "; ".join(f"{key} " + ", ".join(f"{member[key]:.4g}" for member in members)
                          for key in keys),
                "" if each is bench else bench.compare(name, means[0], means[1], tolerance))
