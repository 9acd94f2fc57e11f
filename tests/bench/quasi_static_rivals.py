"""The yardstick, from a gas to its answers, in LAMMPS and in Yade.

Both get one way of steering the cell. In each stride, a side whose stress is off by a share e of
the pressure widens by GAIN e. In shear it also keeps widening in a ratio to the shortening, and
MEMORY of each correction goes into that ratio. docs/performance.md has the settings that failed.
"""

import math
import random
import re
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from programs import Bench, Table, printed
from quasi_static import MARGINS, PACK, QUARTZ, SHEAR, SLOW_ANSWERS, Run, Runs, show, test_sand

STRIDE = 10
GAIN = 1.2e-4  # under pressure over modulus, or the servo would ring
MEMORY = 0.2
FIRST_RATIO = 0.5
STEP_LIMIT = 200_000
GAS_FRACTION = 0.36
YOUNG = 2 * QUARTZ["shear_modulus"] * (1 + QUARTZ["poisson_ratio"])
CONTACT_MODULUS = YOUNG / 2 / (1 - QUARTZ["poisson_ratio"] ** 2)
DIAMETER = 1.2285e-4  # the mean
INERTIAL_TIME = DIAMETER * math.sqrt(QUARTZ["density"] / PACK["pressure"])
CONTACT_FORCE = 0.85 * PACK["pressure"] * DIAMETER ** 2  # the mean in the packed sand
# N/m, of a mean contact, which carries about p d². Neither program's rolling spring follows Hertz.
STIFFNESS = (1.5 * CONTACT_MODULUS ** 2 * PACK["pressure"]) ** (1 / 3) * DIAMETER


@dataclass(frozen=True)
class Squeeze:
    """A part of the packing. Grains find their places in fewer steps under a higher pressure."""
    excess: float  # its pressure over the test's
    end: int  # the step at which it ends; the last one ends sooner, at rest
    coasting: float  # the share of its speed that the cell keeps in a stride
    drag: float  # the share of its speed that a grain loses in a step
    skin: float


@dataclass(frozen=True)
class Tuning:
    """Steps are in seconds, and skins in mean diameters."""
    cores: int
    mass_power: float  # masses go as this power of the radius, at the true total
    pack_step: float
    squeezes: list[Squeeze]
    step: float
    first_inertia: float
    last_inertia: float
    ramp: float  # the axial strain at which the last inertial number is reached
    skin: float

    def strains(self) -> Table:
        """Of one stride."""
        first, last = (inertia / INERTIAL_TIME * self.step * STRIDE
                       for inertia in (self.first_inertia, self.last_inertia))
        return {"first_strain": first, "last_strain": last,
                "quickening": (last - first) / self.ramp}


@dataclass(frozen=True)
class LammpsTuning(Tuning):
    pack_dashpot: float  # gamma_n
    restitution: float
    tangential_damping: float
    newton: str
    remap: str


@dataclass(frozen=True)
class YadeTuning(Tuning):
    spin_inertia: float  # over a sphere's
    pack_damping: float  # Cundall's, like the next
    damping: float
    dashpot: float  # the normal one's share of critical damping
    density_scaling: float  # the safety factor of Yade's own scaling in shear, or 0 for none


LAMMPS = LammpsTuning(
    cores=2, mass_power=1.5, pack_step=1.1e-7,
    squeezes=[Squeeze(30, 1200, 0.5, 0.01, 0.15), Squeeze(30, 4000, 0.9, 0.003, 0.04),
              Squeeze(8, 5500, 0.9, 0.003, 0.02), Squeeze(2.5, 7000, 0.9, 0.003, 0.02),
              Squeeze(1, STEP_LIMIT, 0.9, 0.0015, 0.02)],
    step=7e-8, first_inertia=0.003, last_inertia=0.02, ramp=0.08, skin=0.1, pack_dashpot=3e11,
    restitution=0.9, tangential_damping=1, newton="off", remap="v")
YADE = YadeTuning(
    cores=2, mass_power=1.5, pack_step=1.1e-7,
    squeezes=[Squeeze(30, 1200, 0.5, 0.005, 0.04), Squeeze(30, 4000, 0.9, 0.001, 0.02),
              Squeeze(8, 5500, 0.9, 0.001, 0.01), Squeeze(2.5, 7000, 0.9, 0.001, 0.01),
              Squeeze(1, STEP_LIMIT, 0.9, 0.001, 0.01)],
    step=8.4e-8, first_inertia=0.003, last_inertia=0.02, ramp=0.08, skin=0.03, spin_inertia=1.5,
    pack_damping=0.03, damping=0, dashpot=0.05, density_scaling=0)


@dataclass
class Gas:
    cell: list[float]
    grains: list[list[float]]  # x, y, z, radius, mass

    @property
    def mean_mass(self) -> float:
        return sum(grain[4] for grain in self.grains) / len(self.grains)


def make_gas(count: int, seed: int, mass_power: float) -> Gas:
    """Radii evenly by volume, dropped at random where they fit, the largest first."""
    low, high = (PACK["radius"] * (1 + sign * PACK["spread"]) for sign in (-1, 1))
    quantiles = (np.arange(count)[::-1] + 0.5) / count
    radii = low / np.sqrt(1 - quantiles * (1 - (low / high) ** 2))
    solid = 4 / 3 * math.pi * float(np.sum(radii ** 3))
    side = (solid / GAS_FRACTION) ** (1 / 3)
    masses = QUARTZ["density"] * solid * radii ** mass_power / np.sum(radii ** mass_power)
    draw = random.Random(seed)
    centres = np.zeros((3, count))
    placed = 0
    while placed < count:
        centres[:, placed] = [draw.uniform(0, side) for _ in range(3)]
        gaps = np.abs(centres[:, :placed] - centres[:, placed:placed + 1])
        squares = np.sum(np.minimum(gaps, side - gaps) ** 2, axis=0)
        placed += bool(np.all(squares > (radii[:placed] + radii[placed]) ** 2))
    # Yade keeps the grains in the order given, so neighbours should come together.
    order = np.lexsort(np.floor(centres / (2 * high)))
    return Gas([side] * 3, np.vstack([centres, radii, masses]).T[order].tolist())


def lammps_data(gas: Gas) -> str:
    return f"A gas\n\n{len(gas.grains)} atoms\n1 atom types\n" + "".join(
        f"0 {side} {axis}lo {axis}hi\n" for side, axis in zip(gas.cell, "xyz")
    ) + "\nAtoms\n\n" + "".join(
        f"{i} 1 {2 * radius} {mass / (4 / 3 * math.pi * radius ** 3)} {x} {y} {z}\n"
        for i, (x, y, z, radius, mass) in enumerate(gas.grains, 1))


def each(axes: str, line: str) -> str:
    """The line for each axis, with its letter for @ and its number for #."""
    return "\n".join(line.replace("@", axis).replace("#", str("xyz".index(axis) + 1))
                     for axis in axes)


def lammps_strain(remap: str) -> str:
    """From here on, the edges grow at the speeds vx, vy and vz."""
    return f"""{each("xyz", "variable v@ equal 0")}
{each("xyz", "variable d@ equal l@-$(l@)+v_v@*dt")}
fix strain all deform 1 x variable v_dx v_vx y variable v_dy v_vy z variable v_dz v_vz remap {remap}
run 0 post no"""


def lammps_squeeze(gas: Gas, tuning: LammpsTuning, squeeze: Squeeze, name: str, until: str) -> str:
    # Hertz's stiffness goes as the cube root of the pressure.
    step = tuning.pack_step / squeeze.excess ** (1 / 6)
    gain = GAIN * squeeze.excess ** (2 / 3) / STRIDE
    dashpot = tuning.pack_dashpot / squeeze.excess ** (1 / 6)
    return f"""pair_style gran/hertz/history {4 / 3 * CONTACT_MODULUS} 0 {dashpot} 0 0 0
pair_coeff * *
neighbor {squeeze.skin * DIAMETER} bin
timestep {step}
fix drag all viscous {squeeze.drag * gas.mean_mass / step}
{each("xyz", f"variable e@ equal c_stress[#]/{squeeze.excess * PACK['pressure']}-1")}
{lammps_strain("x")}
label {name}
{each("xyz", f"variable v@ equal $({squeeze.coasting}*v_v@+l@*{gain}*v_e@/dt)")}
run {STRIDE} pre no post no
if "$(step%{10 * STRIDE}) > 0" then "jump SELF {name}"
if "$({until}) == 0" then "jump SELF {name}"
unfix drag
unfix strain
"""


def lammps_packing(gas: Gas, tuning: LammpsTuning) -> str:
    misses = ["f_residual", "abs(v_ex)", "abs(v_ey)", "abs(v_ez)"]
    at_rest = "&&".join(f"{miss}<{PACK['tolerance']}" for miss in misses)
    ends = [f"step>={squeeze.end}" for squeeze in tuning.squeezes]
    ends[-1] += f"||({at_rest})"
    return f"""units si
atom_style sphere
newton {tuning.newton}
comm_modify vel yes
read_data gas.data
neigh_modify every 1 delay 0 check yes
pair_style gran/hertz/history 1 0 0 0 0 0
fix steps all nve/sphere
compute stress all pressure NULL virial
thermo_style custom step c_stress[1]
fix net all store/force
compute squares all reduce sumsq f_net[*]
variable residual equal sqrt(sum(c_squares)/atoms)/{CONTACT_FORCE}
fix residual all ave/time {10 * STRIDE} 1 {10 * STRIDE} v_residual
""" + "".join(lammps_squeeze(gas, tuning, squeeze, f"squeeze{i}", end)
              for i, (squeeze, end) in enumerate(zip(tuning.squeezes, ends))) + f"""
if "$({at_rest})" then "print 'packed $(step)'"
unfix residual
unfix net
uncompute squares
"""


def lammps_shear(tuning: LammpsTuning) -> str:
    """`remap x` would keep the cell's straining out of the tangential forces. So the velocities
    carry it, and each change of rate is added to them."""
    strains = tuning.strains()
    # LAMMPS caps the moment at this times R* and the force. (Ri + Rj) / R* is 4.08 on average.
    rolling = 4.08 * QUARTZ["rolling_friction"]
    follow = each("xyz", "velocity all ramp v@ $((v_v@-v_new@)/2) $((v_new@-v_v@)/2) "
                  "@ $(@lo) $(@hi) sum yes units box") if tuning.remap == "v" else ""
    return f"""pair_style granular
pair_coeff * * hertz/material {YOUNG} {tuning.restitution} {QUARTZ["poisson_ratio"]} &
  tangential mindlin_rescale/force NULL {tuning.tangential_damping} {QUARTZ["friction"]} &
  damping tsuji rolling sds {STIFFNESS} 0 {rolling} limit_damping
neighbor {tuning.skin * DIAMETER} bin
timestep {tuning.step}
variable strain equal 1-lz/$(lz)
variable ramp equal {strains["first_strain"]}+{strains["quickening"]}*v_strain
variable shortening equal v_ramp-(v_ramp>{strains["last_strain"]})*(v_ramp-{strains["last_strain"]})
{each("xy", f"variable ratio@ equal {FIRST_RATIO}")}
{lammps_strain(tuning.remap)}
label shear
{each("xy", f"variable ratio@ equal $(v_ratio@+{MEMORY * GAIN}*v_e@/v_shortening)")}
{each("xy", f"variable new@ equal $(l@*(v_ratio@*v_shortening+{GAIN}*v_e@)/{STRIDE}/dt)")}
variable newz equal $(-lz*v_shortening/{STRIDE}/dt)
{follow}
{each("xyz", "variable v@ equal $(v_new@)")}
print "row $(lx) $(ly) $(lz) $(c_stress[1]) $(c_stress[2]) $(c_stress[3])"
run {STRIDE} pre no post no
if "$(v_strain) < {SHEAR["axial_strain"]}" then "jump SELF shear"
print "sheared $(step)"
"""


def yade_job(gas: Gas, tuning: YadeTuning) -> Table:
    return {**asdict(gas), **tuning.strains(), "tuning": asdict(tuning), "material": QUARTZ,
            "pressure": PACK["pressure"], "tolerance": PACK["tolerance"],
            "axial_strain": SHEAR["axial_strain"], "diameter": DIAMETER, "stiffness": STIFFNESS,
            "mean_mass": gas.mean_mass, "contact_force": CONTACT_FORCE, "first_ratio": FIRST_RATIO,
            "stride": STRIDE, "gain": GAIN, "memory": MEMORY, "step_limit": STEP_LIMIT}


def answers(rows: NDArray[np.float64]) -> Table:
    """As the stage `triaxial` defines them, from rows of three edges and three stresses."""
    strain = 1 - rows[:, 2] / rows[0, 2]
    ratio = 2 * rows[:, 5] / (rows[:, 3] + rows[:, 4])
    last = strain >= 0.8 * strain[-1]
    residual = np.average(ratio[last], weights=np.gradient(strain[last]))
    peak_angle, residual_angle = (math.degrees(math.asin((value - 1) / (value + 1)))
                                  for value in (ratio.max(), residual))
    return {"friction_angle_peak": peak_angle, "friction_angle_residual": residual_angle,
            "volumetric_strain": float(1 - rows[-1, :3].prod() / rows[0, :3].prod())}


def read_run(name: str, log: str, seconds: float) -> Run:
    if "\npacked " not in log:
        raise SystemExit(f"{name} did not bring its packing to rest")
    rows = np.array([line.split() for line in re.findall(r"^row (.*)", log, re.MULTILINE)], float)
    if not rows[-1, 2] / rows[0, 2] < 1.01 - SHEAR["axial_strain"]:
        raise SystemExit(f"{name} did not reach the end of the test")
    loops = re.findall(r"^Loop time of (\S+)", log.split("\npacked ")[1], re.MULTILINE)
    packed = printed(log, "packed")
    return Run(seconds, sum(map(float, loops)), packed, printed(log, "sheared") - packed,
               answers(rows))


def in_lammps(bench: Bench, seed: int) -> Run:
    gas = make_gas(bench.grains, seed, LAMMPS.mass_power)
    (bench.folder / "gas.data").write_text(lammps_data(gas))
    log = bench.lammps(lammps_packing(gas, LAMMPS) + lammps_shear(LAMMPS),
                       min(LAMMPS.cores, max(bench.cores)))
    return read_run("LAMMPS", log, bench.seconds)


def in_yade(bench: Bench, seed: int) -> Run:
    log = bench.yade(Path(__file__).resolve().with_name("quasi_static_yade.py"),
                     yade_job(make_gas(bench.grains, seed, YADE.mass_power), YADE),
                     min(YADE.cores, max(bench.cores)))
    return read_run("Yade", log, bench.seconds)


def compare(bench: Bench) -> None:
    runs: Runs = {"Arenite": [], "LAMMPS": [], "Yade": []}
    for seed in range(1, bench.seeds + 1):
        runs["Arenite"].append(test_sand(bench, seed))
        if seed <= bench.baseline_seeds:
            runs["LAMMPS"].append(in_lammps(bench, seed))
            runs["Yade"].append(in_yade(bench, seed))
    show(bench, "The yardstick beside LAMMPS and Yade", runs, SLOW_ANSWERS, MARGINS)
