"""Hands the same coefficients to Dedalus' Newton solver, for phi alone, and prints Omega at a point.

usage: PROBLEM.toml NUxNV U V W
"""

import logging
import sys
from typing import Any

import collocation
import dedalus.public as d3
import numpy as np

logging.disable(logging.WARNING)
nu, nv = (int(size) for size in sys.argv[2].split("x"))
coords = d3.CartesianCoordinates("u", "v")
dist = d3.Distributor(coords, dtype=np.float64)
bases = d3.RealFourier(coords["u"], nu, (0, 2 * np.pi)), d3.ChebyshevT(coords["v"], nv + 1, (-1, 1))
u, v = dist.local_grids(*bases)
grid = collocation.Grid(nu, nv)
grid.xyz = (u[:, None], v[None], 0.0)
geometry = collocation.Geometry(grid, *collocation.load(sys.argv[1]))
second, first, zeroth, _ = collocation.coefficients(grid, geometry)


def field(values: collocation.Array) -> Any:
    result = dist.Field(bases=bases)
    result["g"] = values[:, 0]
    return result


def du(f: Any) -> Any:
    return d3.Differentiate(f, coords["u"])


def dv(f: Any) -> Any:
    return d3.Differentiate(f, coords["v"])


Auu, Auv, Avv, Bu, Bv, C = map(field, (second[0, 0], second[0, 1], second[1, 1], first[0], first[1], zeroth))
phi = field(geometry.inv[1, 1] ** 0.25)
problem = d3.NLBVP([phi], namespace=locals())
problem.add_equation(
    "Auu*du(du(phi)) + Auv*du(dv(phi)) + Avv*dv(dv(phi)) + Bu*du(phi) + Bv*dv(phi) + C*phi = 3*phi**5"
)
solver = problem.build_solver(ncc_cutoff=1e-6)
for _ in range(30):
    solver.newton_iteration()
    if max(np.abs(perturbation["c"]).max() for perturbation in solver.perturbations) < 1e-9:
        break
omega, value = (
    f(u=float(sys.argv[3]), v=float(sys.argv[4])).evaluate()["g"].item() for f in (field(geometry.om), phi)
)
print(omega / value**2)
