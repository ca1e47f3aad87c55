"""The speed baseline for a ball with up to two holes, in NumPy and SciPy, in float64 on one core.

usage: PROBLEM.toml NUxNVxNW X Y Z

Newton-GMRES on the collocation equations, then Phi, E, B, the Bondi charges and each hole's horizon. It
prints them as JSON, with Omega at the point. It does not solve the momentum constraint, so the seed of A
must have no divergence. Holes lie on the z axis.
"""

import json
import sys

import numpy as np
import scipy.sparse.linalg as sla
from sphere_equation import Piece, Problem
from sphere_measures import charges, irreducible_mass
from sphere_overlap import Factor, Overlaps, lay_out
from sphere_patch import Array, Size


class Solver:
    def __init__(self, pieces: list[Piece]) -> None:
        self.pieces, self.overlaps, self.applications = pieces, Overlaps(pieces), 0

    def operator(self, f: Array, diagonal: list[Array]) -> Array:
        out = np.array([piece.differential(f[i]) + diagonal[i] * f[i] for i, piece in enumerate(self.pieces)])
        self.overlaps.join(out, f)
        return out

    def precondition(self, residual: Array) -> Array:
        return self.overlaps.sweep(self.factors, residual).ravel()

    def correction(self, diagonal: list[Array], rhs: Array, tolerance: float) -> Array:
        def product(x: Array) -> Array:
            self.applications += 1
            return self.precondition(self.operator(x.reshape(rhs.shape), diagonal))

        jacobian = sla.LinearOperator((rhs.size, rhs.size), product, dtype=float)
        x, _ = sla.gmres(jacobian, self.precondition(rhs), rtol=tolerance, restart=80, maxiter=4)
        return x.reshape(rhs.shape)

    def solve(self) -> Array:
        phi, last = np.array([piece.guess for piece in self.pieces]), np.inf
        for _ in range(60):
            pairs = list(zip(self.pieces, phi, strict=True))
            residual = self.operator(phi, [piece.linear for piece in self.pieces])
            residual += [sum(c * f**n for n, c in p.powers.items()) for p, f in pairs]
            diagonal = [p.diagonal(f) for p, f in pairs]
            if last > 1e-2:
                self.factors: list[Factor] = [
                    p.patch.factorise(p.terms | {(): diagonal[i]}) for i, p in enumerate(self.pieces)
                ]
            delta = self.correction(diagonal, -residual, min(0.1, max(last, 1e-6)))
            change = float(np.abs(delta / phi).max())
            phi = phi + delta * (0.5 / max(change, 0.5))
            if change < 3e3 * sys.float_info.epsilon or last / 10 < change < 1e-10:
                return phi
            last = change
        raise RuntimeError("no convergence")


def solved(problem: Problem, size: Size) -> Solver:
    """Its pieces hold the derived fields."""
    solver = Solver([Piece(patch, problem, ends) for patch, ends in lay_out(problem, size)])
    for piece, phi in zip(solver.pieces, solver.solve(), strict=True):
        piece.derive(phi)
    return solver


def arguments() -> tuple[Problem, Size, list[float]]:
    """The problem, the grid and the point of the command line."""
    return Problem(sys.argv[1]), [int(n) for n in sys.argv[2].split("x")], [float(x) for x in sys.argv[3:6]]


def main() -> None:
    problem, size, point = arguments()
    solver = solved(problem, size)
    pieces = solver.pieces
    summary = {
        "Omega": solver.overlaps.at([piece.Omega for piece in pieces], *point),
        "bondi": charges(pieces[0], problem.radius),
        "irreducible_masses": [irreducible_mass(piece) for piece in pieces if piece.ends_on_hole()],
        "operator_applications": solver.applications,
    }
    print(json.dumps(summary))


if __name__ == "__main__":
    main()
