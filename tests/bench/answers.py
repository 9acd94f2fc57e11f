"""The time to a whole answer."""

import re
import statistics

from peers import hertz_law, lammps_start
from programs import DIAMETER, GLASS, Bench, heading, load, pack, row, spread, tile

SOURCES = 200
ACCURACIES = (1e-3, 1e-6)


def relaxation_script(file: str) -> str:
    """Pushes on the middle grain of the slab with a hundredth of a contact's force, until floor and
    roof carry it and the grains' speeds have died, both to each accuracy in turn.

    The drag damps the slab's slowest mode critically, and the time step is near its limit.
    """
    force = 0.005
    layer = 2 * DIAMETER
    return "processors * 1 1\n" + lammps_start(2, file).replace(
        "TUNING", f"neighbor {0.005 * DIAMETER} bin") + f"""replicate 3 3 1
{hertz_law(GLASS["shear_modulus"], "1e9 NULL 0.3 1")}
region inside block INF INF $(ylo+{layer}) $(yhi-{layer}) INF INF
group free region inside
group ends subtract all free
region middle sphere $((xlo+xhi)/2) $((ylo+yhi)/2) 0 {0.7 * DIAMETER}
group source region middle
fix steps free nve/sphere
fix drag free viscous $(2*PI*1400/ly*mass(all)/count(all))
fix push source addforce 0 $(-{force}/count(source)) 0
compute reaction ends reduce sum fy
compute motion free ke
thermo_style custom step c_reaction c_motion
timestep 4e-8
run 0
variable at_first equal $(c_reaction)
run 100
variable peak equal $(c_motion)
variable carried equal (v_at_first-c_reaction)/{force}
thermo 100
""" + "".join(f"""variable done equal abs(v_carried-1)<{accuracy}&&c_motion<{accuracy ** 2}*v_peak
fix stop all halt 100 v_done > 0 error continue
run 15000
print "reached $(step) $(v_carried)"
""" for accuracy in ACCURACIES)


def measure(bench: Bench) -> None:
    cores = max(bench.cores)
    seconds: dict[str, list[float]] = {"pack": [], "moduli": [], "response": []}
    sources = []
    for _ in range(bench.repeats):
        timings = bench.arenite(3, [pack(3, 10000), {"kind": "moduli"}], cores)["run"]["timings"]
        timings |= bench.arenite(2, [load(bench.beads(2)), tile(3, 3), {
            "kind": "response", "sources": SOURCES}], cores)["run"]["timings"]
        for name, times in seconds.items():
            times.append(timings[name]["seconds"])
        sources.append(timings["response"]["sources_seconds"])
    log = bench.lammps(relaxation_script(bench.beads(2)), cores)
    heading(f"Answers on {cores} cores", "answer", "seconds")
    row("10,000 beads in 3D, packed to rest", spread(seconds["pack"]))
    row("their moduli", spread(seconds["moduli"], 2))
    row(f"the mean response of {SOURCES} sources in 90,000 beads", spread(sources))
    row("the same with its moduli, deal.II and saving", spread(seconds["response"]))
    one = 0.0
    for accuracy, (steps, carried), loop in zip(
            ACCURACIES, re.findall(r"^reached (\S+) (\S+)", log, re.MULTILINE),
            re.findall(r"^Loop time of (\S+)", log, re.MULTILINE)[-len(ACCURACIES):]):
        bench.compare("the response", float(carried), 1, accuracy)
        one += float(loop)
        gain = SOURCES * one / statistics.median(sources)
        row(f"one source in LAMMPS to {accuracy:.0e}, in {int(steps):,} steps",
            f"{one:.1f}; {SOURCES} take {gain:,.0f} times as long as Arenite")
