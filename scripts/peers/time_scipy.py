"""Solves for all fields with NumPy and SciPy, and prints Omega at a point.

usage: PROBLEM.toml NUxNV[xNW] U V W
"""

import sys

import collocation

grid = collocation.Grid(*(int(size) for size in sys.argv[2].split("x")))
geometry = collocation.Geometry(grid, *collocation.load(sys.argv[1]))
conformal_factor = collocation.fields(grid, geometry, collocation.solve(grid, geometry))[0]
print(float(grid.at(conformal_factor, *(float(x) for x in sys.argv[3:6]))))
