"""The speed baseline for the stationary lapse and shift, in NumPy and SciPy, in float64 on one core.

usage: PROBLEM.toml NUxNVxNW X Y Z

Solves the data as sphere.py does, and then two linear problems by GMRES. It prints Omega, the conformal
lapse and the shift at the point as JSON, with each hole's velocity. h must be flat, and no hole a scri.
"""

import json
from collections.abc import Callable, Sequence

import numpy as np
import scipy.sparse.linalg as sla
from sphere import arguments, solved
from sphere_equation import Piece, ein
from sphere_flat import DIRICHLET, NEUMANN, along, dot, longitudinal, over_hole, scalar_factor
from sphere_overlap import Factor, Overlaps
from sphere_patch import Array


class Gauge:
    """The two equations on one patch. The shift's needs `alpha`, the solution of the first."""

    alpha: Array

    def __init__(self, piece: Piece, radius: float) -> None:
        self.piece, self.on_scri, Omega = piece, piece.k * radius, piece.Omega
        self.n, mean = piece.spheres()
        self.potential = piece.trace(piece.hessian) - 1.5 * Omega**5 * (piece.A * piece.A).sum((0, 1))
        areal = np.sqrt(over_hole(piece.patch, np.where(Omega == 0, 1, Omega) ** -2) / (4 * np.pi))
        self.on_hole = Omega * areal / 2 * (Omega * mean - 2 * dot(self.n, piece.dOmega))

    def impose(self, residual: Array, f: Array, scri: Array, hole: Array) -> Array:
        for end, kind in zip((0, -1), self.piece.ends, strict=True):
            if kind:
                condition = f if kind == "overlap" else scri if kind == "scri" else hole
                residual[..., end] = condition[..., end]
        return residual

    def lapse(self, unknown: Array) -> Array:
        p, (alpha,) = self.piece, unknown
        residual = p.Omega * p.trace(p.patch.hess(alpha)) - 3 * dot(p.dOmega, p.patch.grad(alpha))
        residual += self.potential * alpha
        return self.impose(residual, alpha, alpha - self.on_scri, alpha - self.on_hole)[None]

    def shift(self, beta: Array) -> Array:
        p, weight = self.piece, 2 * self.alpha * self.piece.Omega**2
        second, u = np.array([p.patch.hess(b) for b in beta]), longitudinal(p.patch.grad(beta)) + weight * p.A
        divergence = ein("baa...->b...", second) + ein("aab...->b...", second) / 3
        residual = p.Omega * (divergence + along(p.patch.grad(weight), p.A)) - 2 * along(p.dOmega, u)
        return self.impose(residual, beta, beta + self.alpha * self.n, along(self.n, u))

    def lapse_factor(self) -> Factor:
        p = self.piece
        return scalar_factor(p, (p.Omega, -3 * p.dOmega, self.potential), DIRICHLET, DIRICHLET)

    def shift_factor(self) -> Factor:
        p = self.piece
        return scalar_factor(p, (p.Omega, -2 * p.dOmega, 0), DIRICHLET, NEUMANN)


def solve(
    overlaps: Overlaps, equations: Sequence[Callable[[Array], Array]], factors: Sequence[Factor], fields: int
) -> tuple[Array, int]:
    """The zero of affine equations, indexed [patch, field], and the count of operator applications."""
    shape = (len(factors), fields, *overlaps.pieces[0].patch.shape)
    unknown, applications = np.zeros(shape), 0

    def residual(unknown: Array) -> Array:
        out = np.array([equation(u) for equation, u in zip(equations, unknown, strict=True)])
        for f in range(fields):
            overlaps.join(out[:, f], unknown[:, f])
        return out

    def precondition(r: Array) -> Array:
        return np.stack([overlaps.sweep(factors, r[:, f]) for f in range(fields)], 1).ravel()

    def product(x: Array) -> Array:
        nonlocal applications
        applications += 1
        return precondition(residual(x.reshape(shape)) - constant)

    constant, operator = residual(unknown), sla.LinearOperator((unknown.size,) * 2, product, dtype=float)
    for tolerance in (1e-9, 1e-4):
        x, _ = sla.gmres(operator, -precondition(residual(unknown)), rtol=tolerance, restart=200, maxiter=1)
        unknown += x.reshape(shape)
    return unknown, applications


def main() -> None:
    problem, size, point = arguments()
    data = solved(problem, size)
    overlaps, gauges = data.overlaps, [Gauge(piece, problem.radius) for piece in data.pieces]
    alpha, first = solve(overlaps, [g.lapse for g in gauges], [g.lapse_factor() for g in gauges], 1)
    for gauge, values in zip(gauges, alpha[:, 0], strict=True):
        gauge.alpha = values
    beta, second = solve(overlaps, [g.shift for g in gauges], [g.shift_factor() for g in gauges], 3)
    holes = [(p.patch, b) for p, b in zip(data.pieces, beta, strict=True) if p.ends_on_hole()]
    summary = {
        "Omega": overlaps.at([piece.Omega for piece in data.pieces], *point),
        "alpha": overlaps.at(alpha[:, 0], *point),
        "shift": [overlaps.at(beta[:, a], *point) for a in range(3)],
        # Minus the mean shift on a hole's sphere.
        "velocities": [(-over_hole(patch, b) / over_hole(patch, 1)).tolist() for patch, b in holes],
        "operator_applications": {"data": data.applications, "lapse": first, "shift": second},
    }
    print(json.dumps(summary))


if __name__ == "__main__":
    main()
