"""The share of each kind of run that threads cannot share, as timed on one thread."""

from features import cut_specimen, triaxial
from peers import SOFT_BEADS, chute, flowing_layer
from programs import ROOT, Bench, Table, dense_stages, heading, pack, row

CORES = 64


def show(name: str, summary: Table, stage: str) -> None:
    times = summary["run"]["timings"][stage]
    share = times["serial_seconds"] / times["work_seconds"]
    row(name, f"{times['work_seconds']:.0f}", f"{100 * share:.2f} %",
        f"{1 / (share + (1 - share) / CORES):.0f}")


def measure(bench: Bench) -> None:
    heading("Serial shares", "run", "seconds", "serial share",
            f"projected speed-up on {CORES} cores, at most")
    show("dense steps", bench.arenite(3, dense_stages(bench, 3, 4000), 1), "evolve")
    show("flow, with its list builds",
         bench.arenite(3, chute(flowing_layer(bench), 8000), 1, SOFT_BEADS), "evolve")
    show("triaxial test in a membrane", bench.arenite(
        3, [cut_specimen(bench, 3, "membrane"), triaxial(0.04)], 1), "triaxial")
    show("packings in elements", bench.run_file(
        ROOT / "cases" / "multiscale-biaxial-2d.toml", 1, "--set", "multiscale.axial_strain=0.01",
        "--set", "multiscale.steps=10"), "multiscale")
    for case, stage in (("response-2d", "response"), ("coupled-response-2d", "coupled_response"),
                        ("coupled-borehole-3d", "coupled")):
        show(case, bench.run_file(ROOT / "cases" / f"{case}.toml", 1), stage)
    show("response in 3D", bench.arenite(
        3, [pack(3, 3000), {"kind": "response", "depths": [2, 4]}], 1), "response")
