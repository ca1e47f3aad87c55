"""The thin-sandwich equations on one patch, for sandwich.py.

The unknowns are phi, the conformal lapse, and V, with shift = -k x + q^3 V and q = 1 - r^2/radius^2.
"""

import numpy as np
from sphere_equation import Ends, Hole, Piece, Problem, ein
from sphere_flat import DIRICHLET, along, column, dot, longitudinal, over_hole, scalar_factor
from sphere_overlap import Factor
from sphere_patch import Array, Patch, outer

FIELDS = 5


class Shell(Piece):
    def __init__(self, patch: Patch, problem: Problem, ends: Ends, hole: Hole | None) -> None:
        super().__init__(patch, problem, ends)
        self.hole, self.radius = hole, problem.radius
        self.q, self.dq = 2 * self.omega / self.radius, 2 * self.slope / self.radius
        self.n, self.mean = self.spheres()

    def first_guess(self, holes: list[Hole]) -> Array:
        x, k, R = self.patch.x, self.k, self.radius
        unknown, pull = np.zeros((FIELDS, *self.patch.shape)), 0 * self.q
        for hole in holes:
            d, lapse = hole.offset(x), 0.4 if hole.lapse is None else hole.lapse
            pull += self.q * hole.radius / np.sqrt(dot(d, d))
            unknown[2:] += lapse * k * R / 8 * d * hole.radius**2 / dot(d, d) ** 1.5
        unknown[0] = (1 + pull) / np.sqrt(k)
        unknown[1] = k * (R * R + dot(x, x)) / (2 * R) * (1 - 0.3 * pull) / (1 + pull) ** 3
        return unknown

    def set_fields(self, unknown: Array) -> None:
        """Omega, the lapse, the shift and A, with the derivatives that the equations need."""
        phi, V, first = unknown[0], unknown[2:], self.patch.grad(unknown)
        self.phi, self.alpha = phi, unknown[1]
        self.dphi, self.dalpha, self.dV = first[:, 0], first[:, 1], first[:, 2:]
        self.Omega = self.omega / phi**2
        self.dOmega = self.slope / phi**2 - 2 * self.omega * self.dphi / phi**3
        self.LV = longitudinal(self.dV)
        # L of the shift, over q^2.
        self.T = self.q * self.LV + 3 * longitudinal(outer(self.dq, V))
        self.A = -2 * phi**4 / (self.radius**2 * self.alpha) * self.T
        self.beta = self.q**3 * V - self.k * self.patch.x

    def residual(self, unknown: Array) -> Array:
        """The Hamiltonian constraint, the lapse's equation, and the momentum constraint."""
        self.set_fields(unknown)
        k, R, omega, slope, q, dq = self.k, self.radius, self.omega, self.slope, self.q, self.dq
        phi, alpha, dphi, dV, Omega = self.phi, self.alpha, self.dphi, self.dV, self.Omega
        second = np.array([self.patch.hess(f) for f in unknown])
        laplacian, square = ein("faa...->f...", second), (self.A * self.A).sum((0, 1))
        # The Laplacian of Omega.
        bend = -3 / R / phi**2 - 4 * dot(slope, dphi) / phi**3
        bend += omega * (6 * dot(dphi, dphi) / phi - 2 * laplacian[0]) / phi**3
        out = np.empty_like(unknown)
        out[0] = (
            4 * omega * (omega * laplacian[0] - dot(slope, dphi))
            + (6 * omega / R + 3 * dot(slope, slope)) * phi
            - 3 * k**2 * phi**5
            + omega**6 * square / phi**7 / 2
        )
        out[1] = Omega * laplacian[1] - 3 * dot(self.dOmega, self.dalpha)
        out[1] += alpha * (bend - 1.5 * Omega**5 * square)
        out[2:] = (
            q * (laplacian[2:] + ein("aab...->b...", second[2:]) / 3)
            + along(dq, self.LV)
            + along(4 * dphi / phi - self.dalpha / alpha, self.T)
            - 20 * unknown[2:] / R**2
            + 3 * (along(dq, dV) + dq * ein("aa...->...", dV))
            - 2 * along(dq, dV.swapaxes(0, 1))
        )
        for end, kind in zip((0, -1), self.ends, strict=True):
            if kind == "scri":
                out[1, ..., end] = alpha[..., end] - k * R
            elif kind == "overlap":
                out[..., end] = unknown[..., end]
        if self.hole:
            self.impose_equilibrium(out, self.hole)
        return out

    def impose_equilibrium(self, out: Array, hole: Hole) -> None:
        """The hole's sphere is a horizon, which moves and turns as asked."""
        n, Omega, alpha, steepness = self.n, self.Omega, self.alpha, dot(self.n, self.dOmega)
        expansion = Omega * self.mean - 2 * steepness + 2 * self.k - Omega**3 * dot(n, along(n, self.A))
        out[0, ..., -1] = (expansion * self.phi**3)[..., -1]
        if hole.lapse is None:
            out[1, ..., -1] = (Omega * dot(n, self.dalpha) - 1.5 * alpha * steepness)[..., -1]
        else:
            out[1, ..., -1] = (alpha - hole.lapse * Omega)[..., -1]
        motion = column(hole.velocity) + np.cross(column(hole.rotation), hole.offset(self.patch.x), axis=0)
        out[2:, ..., -1] = (self.beta - alpha * n + motion)[..., -1] / self.q[..., -1] ** 3

    def factors(self, unknown: Array) -> list[Factor]:
        """A scalar preconditioner for each unknown."""
        self.set_fields(unknown)
        phi, q, R = self.phi, self.q, self.radius
        drift = 4 * self.dq + q * (4 * self.dphi / phi - self.dalpha / self.alpha)
        vector = scalar_factor(self, (q * 10 / 9, drift, -20 / R**2), None, DIRICHLET)
        given = self.hole and self.hole.lapse is not None
        on_hole = DIRICHLET if given else (-1.5 * dot(self.n, self.dOmega), self.Omega)
        lapse = scalar_factor(self, (self.Omega, -3 * self.dOmega, -3 / R / phi**2), DIRICHLET, on_hole)
        return [self.patch.factorise(self.terms | {(): self.diagonal(phi)}), lapse, vector, vector, vector]

    def horizon(self, hole: Hole) -> dict[str, Array]:
        """The irreducible mass, the Komar integral, and the spin about the coordinate axes."""
        patch, n, Omega, alpha = self.patch, self.n, self.Omega + (self.Omega == 0), self.alpha
        An = along(n, self.A)
        komar = (dot(n, self.dalpha) + alpha * (self.k - dot(n, self.dOmega)) / Omega) / Omega**2
        return {
            "irreducible_mass": np.sqrt(over_hole(patch, Omega**-2) / (16 * np.pi)),
            "komar_mass": over_hole(patch, komar + dot(An, self.beta)) / (4 * np.pi),
            "spin": (-over_hole(patch, np.cross(hole.offset(patch.x), An, axis=0)) / (8 * np.pi)).tolist(),
        }
