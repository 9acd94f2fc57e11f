"""The yardstick in Yade, which runs this file on the job that quasi_static_rivals.py writes."""

import json
import math
import sys
import time
from pathlib import Path

import yade
from yade import utils, wrapper

JOB = json.loads(Path(sys.argv[1]).read_text())
SAND, TUNING, PRESSURE = JOB["material"], JOB["tuning"], JOB["pressure"]
# Yade searches for contacts in every step in which the cell's edges move by over 1 m/s. A longer
# unit of time avoids that, and changes no result.
SLOWING = 100
scene = yade.O


def place_grains() -> None:
    scene.periodic = True
    scene.cell.setBox(JOB["cell"])
    scene.materials.append(wrapper.FrictMat(
        young=2 * SAND["shear_modulus"] * (1 + SAND["poisson_ratio"]),
        poisson=SAND["poisson_ratio"], density=SAND["density"], frictionAngle=0))
    for *centre, radius, mass in JOB["grains"]:
        # Round the origin, the cell's straining carries grains least far out of their bounds.
        grain = utils.sphere([x - side / 2 for x, side in zip(centre, JOB["cell"])], radius)
        mass *= SLOWING ** 2
        grain.state.mass = mass
        grain.state.inertia = [TUNING["spin_inertia"] * 0.4 * mass * radius ** 2] * 3
        scene.bodies.append(grain)


class Test:
    """Steers the cell between strides. That is cheaper than PeriTriaxController, which sums the
    stress in every step."""

    def __init__(self) -> None:
        self.squeeze: dict[str, float] = {}
        self.widening = [0.0] * 3
        self.ratios = [JOB["first_ratio"]] * 2
        self.height = 0.0

    def assemble(self, law: object, skin: float, steer: str, damping: float, *extra: object,
                 **physics: float) -> None:
        scene.engines = [
            wrapper.ForceResetter(),
            wrapper.InsertionSortCollider([wrapper.Bo1_Sphere_Aabb()],
                                          verletDist=skin * JOB["diameter"]),
            wrapper.InteractionLoop([wrapper.Ig2_Sphere_Sphere_ScGeom()],
                                    [wrapper.Ip2_FrictMat_FrictMat_MindlinPhys(**physics)], [law]),
            wrapper.PyRunner(command=steer, iterPeriod=JOB["stride"]),
            *extra,
            wrapper.NewtonIntegrator(damping=damping)]

    def strain(self, strides: list[float]) -> None:
        x, y, z = (strain / JOB["stride"] / scene.dt for strain in strides)
        scene.cell.velGrad = utils.Matrix3(x, 0, 0, 0, y, 0, 0, 0, z)

    def is_balanced(self) -> bool:
        # Yade's own measure is a mean, which is cheap and never above the root mean square.
        if utils.unbalancedForce() > JOB["tolerance"]:
            return False
        squares = [scene.forces.f(i).squaredNorm() for i in range(len(scene.bodies))]
        return bool(math.sqrt(sum(squares) / len(squares))
                    < JOB["tolerance"] * JOB["contact_force"])

    def steer_packing(self) -> None:
        excess = self.squeeze["excess"]
        errors = [-stress / excess / PRESSURE - 1 for stress in utils.getStress().diagonal()]
        self.widening = [self.squeeze["coasting"] * last + JOB["gain"] * excess ** (2 / 3) * error
                         for last, error in zip(self.widening, errors)]
        self.strain(self.widening)
        is_due = excess == 1 and scene.iter % (10 * JOB["stride"]) < JOB["stride"]
        if is_due and all(abs(error) < JOB["tolerance"] for error in errors) and self.is_balanced():
            print("packed", scene.iter)
            scene.pause()

    def steer_shear(self) -> None:
        stresses = [-stress for stress in utils.getStress().diagonal()]
        print("row", *scene.cell.size, *stresses)
        strain = 1 - scene.cell.size[2] / self.height
        if strain >= JOB["axial_strain"] or not max(stresses) < 30 * PRESSURE:
            scene.pause()
        shortening = min(JOB["last_strain"], JOB["first_strain"] + JOB["quickening"] * strain)
        errors = [JOB["gain"] * (stress / PRESSURE - 1) for stress in stresses[:2]]
        self.ratios = [ratio + JOB["memory"] * error / shortening
                       for ratio, error in zip(self.ratios, errors)]
        self.strain([ratio * shortening + error for ratio, error in zip(self.ratios, errors)]
                    + [-shortening])

    def pack(self) -> None:
        drag = wrapper.LinearDragEngine(ids=list(range(len(scene.bodies))))
        self.assemble(wrapper.Law2_ScGeom_MindlinPhys_HertzWithLinearShear(), 0,
                      "test.steer_packing()", TUNING["pack_damping"], drag)
        for self.squeeze in TUNING["squeezes"]:
            scene.dt = SLOWING * TUNING["pack_step"] / self.squeeze["excess"] ** (1 / 6)
            scene.engines[1].verletDist = self.squeeze["skin"] * JOB["diameter"]
            stokes = 3 * math.pi * JOB["diameter"]
            drag.nu = self.squeeze["drag"] * SLOWING ** 2 * JOB["mean_mass"] / scene.dt / stokes
            drag.dead = drag.nu == 0
            self.widening = [0.0] * 3
            scene.run(self.squeeze["end"] - scene.iter, True)

    def shear(self) -> None:
        scene.dt = SLOWING * TUNING["step"]
        scene.materials[0].frictionAngle = math.atan(SAND["friction"])
        scene.interactions.clear()
        self.height = scene.cell.size[2]
        # The moment's cap is eta times the mean radius and the normal force.
        self.assemble(wrapper.Law2_ScGeom_MindlinPhys_Mindlin(includeMoment=True), TUNING["skin"],
                      "test.steer_shear()", TUNING["damping"], eta=2 * SAND["rolling_friction"],
                      krot=JOB["stiffness"] * (JOB["diameter"] / 4) ** 2,
                      betan=TUNING["dashpot"], betas=TUNING["dashpot"])
        if TUNING["density_scaling"]:
            scene.engines = scene.engines[:3] + [wrapper.GlobalStiffnessTimeStepper(
                targetDt=scene.dt, previousDt=scene.dt, densityScaling=True,
                timeStepUpdateInterval=JOB["stride"],
                timestepSafetyCoefficient=TUNING["density_scaling"])] + scene.engines[3:]
            scene.engines[-1].densityScaling = True
        start = time.perf_counter()
        scene.run(JOB["step_limit"], True)
        print("Loop time of", time.perf_counter() - start)
        print("sheared", scene.iter)


place_grains()
test = Test()
test.pack()
test.shear()
