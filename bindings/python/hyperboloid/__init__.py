"""Makes hyperboloidal initial data, and reads them at any points.

data = hyperboloid.solve("binary.toml", tolerance=1e-8)  # or hyperboloid.open("binary.h5")
data.evaluate(points, ["Omega", "K_xy"])
"""

from ._eccentricity import reduce_eccentricity
from ._result import Result, open
from ._solve import SolveError, SolveWarning, solve
from ._source import AccuracyWarning

__all__ = ["AccuracyWarning", "Result", "SolveError", "SolveWarning", "open", "reduce_eccentricity", "solve"]
