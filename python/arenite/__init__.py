"""Arenite's results as NumPy arrays, in SI units.

    import arenite
    radii = arenite.open("results/my-case").specimen().grains["radius"]
"""

from .run import Run, Stage
from .run import open_run as open
from .specimen import Specimen

__all__ = ["Run", "Specimen", "Stage", "open"]
