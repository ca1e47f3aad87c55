"""The speed baseline for a thin sandwich out to scri, in NumPy and SciPy, in float64 on one core.

usage: PROBLEM.toml NUxNVxNW X Y Z

Newton-GMRES on differences of the residual, then Phi, E, B, the Bondi charges and the horizons' integrals.
It prints them as JSON, with Omega at the point. h must be flat. One or two holes lie on the z axis, and
give their `radius`, and perhaps `velocity`, `rotation` and `lapse`.
"""

import json

import numpy as np
import scipy.sparse.linalg as sla
from sandwich_equation import FIELDS, Shell
from sphere import arguments
from sphere_equation import Problem
from sphere_measures import charges
from sphere_overlap import Overlaps, lay_out
from sphere_patch import Array, Size


class Solver:
    """The unknowns are indexed [patch, field]."""

    def __init__(self, problem: Problem, size: Size) -> None:
        patches = lay_out(problem, size)
        holes = [None, *problem.holes][-len(patches) :]
        self.shells = [
            Shell(patch, problem, ends, hole) for (patch, ends), hole in zip(patches, holes, strict=True)
        ]
        self.holes, self.overlaps, self.applications = problem.holes, Overlaps(self.shells), 0

    def residual(self, unknown: Array) -> Array:
        out = np.array([shell.residual(u) for shell, u in zip(self.shells, unknown, strict=True)])
        for f in range(FIELDS):
            self.overlaps.join(out[:, f], unknown[:, f])
        return out

    def factorise(self, unknown: Array) -> None:
        by_shell = [shell.factors(u) for shell, u in zip(self.shells, unknown, strict=True)]
        self.factors = list(zip(*by_shell, strict=True))

    def precondition(self, residual: Array) -> Array:
        return np.stack([self.overlaps.sweep(self.factors[f], residual[:, f]) for f in range(FIELDS)], 1)

    def correction(self, unknown: Array, scale: Array, tolerance: float) -> Array:
        """Newton's step, in units of `scale`."""
        residual = self.residual(unknown)

        def product(x: Array) -> Array:
            self.applications += 1
            step = 1e-7 / np.abs(x).max()
            moved = self.residual(unknown + step * scale * x.reshape(scale.shape))
            return (self.precondition(moved - residual) / scale).ravel() / step

        jacobian = sla.LinearOperator((scale.size, scale.size), product, dtype=float)
        rhs = -self.precondition(residual) / scale
        x, _ = sla.gmres(jacobian, rhs.ravel(), rtol=tolerance, restart=120, maxiter=1)
        return x.reshape(scale.shape)

    def solve(self) -> Array:
        unknown, last = np.array([shell.first_guess(self.holes) for shell in self.shells]), np.inf
        for _ in range(40):
            if last > 3e-2:
                self.factorise(unknown)
            scale = np.abs(unknown)
            scale[:, 2:] = scale[:, 2:].max() + 0.1
            delta = self.correction(unknown, scale, min(0.03, max(last, 1e-4)))
            last = float(np.abs(delta).max())
            unknown = unknown + scale * delta * (0.4 / max(last, 0.4))
            if last < 1e-8:
                return unknown
        raise RuntimeError("no convergence")


def main() -> None:
    problem, size, point = arguments()
    solver = Solver(problem, size)
    for shell, unknown in zip(solver.shells, solver.solve(), strict=True):
        shell.set_fields(unknown)
        shell.derive(shell.phi)
    holes = [shell.horizon(shell.hole) for shell in solver.shells if shell.hole]
    summary = {
        "Omega": solver.overlaps.at([shell.Omega for shell in solver.shells], *point),
        "bondi": charges(solver.shells[0], problem.radius),
        "holes": holes,
        "komar_mass": sum(hole["komar_mass"] for hole in holes),
        "operator_applications": solver.applications,
    }
    print(json.dumps(summary))


if __name__ == "__main__":
    main()
