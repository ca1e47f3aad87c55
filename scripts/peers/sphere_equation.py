"""A ball's problem file, and its geometry and equation on one patch, for sphere.py.

Tensors have Cartesian components, and their indices come first.
"""

import tomllib
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sy
from sphere_patch import Array, Partial, Patch, outer

X = sy.symbols("x y z")
PAIRS = ("xx", "xy", "xz", "yy", "yz", "zz")
EPSILON = np.fromfunction(lambda i, j, k: (i - j) * (j - k) * (k - i) / 2, (3, 3, 3))
DELTA = np.eye(3).reshape(3, 3, 1, 1, 1)
# What holds on a patch's outer and inner sphere: a hole's boundary, "overlap", or None at a ball's centre.
Ends = tuple[str, str | None]
ein = np.einsum


@dataclass
class Hole:
    center: Array
    radius: float
    C: float
    spin: Array
    momentum: Array
    boundary: str
    # These three are a thin sandwich's.
    velocity: Array
    rotation: Array
    lapse: float | None

    def offset(self, x: Array) -> Array:
        return x - self.center.reshape(3, 1, 1, 1)

    def bowen_york(self, x: Array) -> Array:
        d = self.offset(x)
        r = np.sqrt((d * d).sum(0))
        n, p = d / r, self.momentum.reshape(3, 1, 1, 1)
        nn, turn = outer(n, n), ein("ijk,j,k...->i...", EPSILON, self.spin, n)
        return (
            self.C * (3 * nn - DELTA) / r**3
            - 1.5 * (outer(p, n) + outer(n, p) + (p * n).sum(0) * (nn - DELTA)) / r**2
            - 3 * (outer(turn, n) + outer(n, turn)) / r**3
        )


class Problem:
    def __init__(self, path: str) -> None:
        with open(path, "rb") as file:
            document = tomllib.load(file)
        self.texts = texts = document.get("define", {}) | document.get("data", {})
        self.names = {name: sy.Symbol(name) for name in texts} | dict(zip("xyz", X, strict=True))
        self.names |= {"pi": sy.pi, "r": sy.sqrt(sum(x * x for x in X)), "diff": sy.Function("d")}
        self.radius = self.number(document["domain"].get("radius", 1))
        self.k = self.number(texts.get("mean_curvature", 3)) / 3
        self.h = [self.parse(texts.get(f"h_{ab}", int(ab[0] == ab[1]))) for ab in PAIRS]
        self.A = [self.parse(texts.get(f"A_{ab}", 0)) for ab in PAIRS]
        self.holes = [self.hole(table) for table in document.get("hole", [])]

    def parse(self, text: object) -> Array:
        e = sy.sympify(str(text).replace("^", "**"), locals=self.names, rational=True)
        defined = {name: self.parse(self.texts[name.name]) for name in e.free_symbols - set(X)}
        return e.xreplace(defined).replace(self.names["diff"], sy.diff)

    def number(self, text: object) -> float:
        return float(self.parse(text))

    def hole(self, table: dict[str, Any]) -> Hole:
        center, spin, momentum, velocity, rotation = (
            np.array([self.number(text) for text in table.get(key, [0, 0, 0])])
            for key in ("center", "spin", "momentum", "velocity", "rotation")
        )
        if center[:2].any() or "radius" not in table:
            raise ValueError("a hole must lie on the z axis and be given by its radius")
        radius, c = self.number(table["radius"]), self.number(table.get("C", 0))
        sandwich = self.texts.get("equations") == "thin-sandwich"
        boundary = table.get("boundary", "horizon" if sandwich else "minimal")
        lapse = self.number(table["lapse"]) if "lapse" in table else None
        return Hole(center, radius, c, spin, momentum, boundary, velocity, rotation, lapse)


def symmetric(six: Array) -> Array:
    return six[np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])]


def sample(six: list[Array], x: Array) -> Array:
    return symmetric(np.array([value + 0 * x[0] for value in sy.lambdify(X, six, "numpy", cse=True)(*x)]))


class Piece:
    """The equation is sum(terms[w] d_w phi) + linear phi + sum(powers[n] phi^n) = 0."""

    def __init__(self, patch: Patch, problem: Problem, ends: Ends) -> None:
        self.patch, self.ends, self.k = patch, ends, problem.k
        self.set_metric(problem.h)
        self.A = sample(problem.A, patch.x) + sum(hole.bowen_york(patch.x) for hole in problem.holes)
        self.set_boundary_function(problem)
        self.set_equation()

    def set_metric(self, six: list[Array]) -> None:
        x = self.patch.x
        self.h = h = sample(six, x)
        cofactor = np.array([np.cross(h[(i + 1) % 3], h[(i + 2) % 3], axis=0) for i in range(3)])
        self.det = (cofactor[0] * h[0]).sum(0)
        self.inv = inv = cofactor / self.det
        self.gamma: Array = np.zeros((3, 3, 3, 1, 1, 1))
        self.ricci = 0 * h
        if not any(e.free_symbols for e in six):
            return
        d1 = np.array([sample([e.diff(a) for e in six], x) for a in X])
        d2 = symmetric(np.array([sample([e.diff(*sy.symbols(list(ab))) for e in six], x) for ab in PAIRS]))
        low = (ein("bac...->abc...", d1) + ein("cab...->abc...", d1) - d1) / 2
        self.gamma = g = ein("ad...,dbc...->abc...", inv, low)
        mixed = ein("cd...,cabd...->ab...", inv, d2)
        pure = ein("cd...,abcd...->ab...", inv, d2) + ein("cd...,cdab...->ab...", inv, d2)
        self.ricci = (
            (mixed + mixed.swapaxes(0, 1) - pure) / 2
            + ein("ecb...,eca...->ab...", ein("cd...,edb...->ecb...", inv, g), low)
            - ein("e...,eab...->ab...", ein("cd...,ecd...->e...", inv, g), low)
        )

    def set_boundary_function(self, problem: Problem) -> None:
        """omega, its gradient and Hessian, and the first guess of phi."""
        x, radius = self.patch.x, problem.radius
        omega, slope, bend = (
            (radius**2 - (x * x).sum(0)) / (2 * radius),
            -x / radius,
            0 * self.h - DELTA / radius,
        )
        near: Array = 0
        for hole in problem.holes:
            d, a = hole.offset(x), hole.radius**2
            square = (d * d).sum(0)
            if hole.boundary != "scri":
                near = near + np.sqrt(a / square)
                continue
            f, df = 1 - a / square, 2 * a * d / square**2
            ddf = 2 * a * (DELTA - 4 * outer(d, d) / square) / square**2
            bend = bend * f + outer(slope, df) + outer(df, slope) + omega * ddf
            omega, slope = omega * f, slope * f + omega * df
        self.omega, self.slope, self.bend = omega, slope, self.covariant(bend, slope)
        two_sided = any(hole.boundary == "scri" for hole in problem.holes)
        floor = omega**2 / (x * x).sum(0) if two_sided else 2 * omega / radius
        self.guess = ((self.dot(slope, slope) + floor) / self.k**2) ** 0.25 * (1 + near * 2 * omega / radius)

    def set_equation(self) -> None:
        omega, slope, gradients = self.omega, self.slope, self.patch.gradients
        terms: dict[Partial, Array] = {}
        for a in range(3):
            laplacian = self.trace(self.covariant(self.patch.hessians[a], gradients[a]))
            terms[a,] = 4 * omega * (omega * laplacian - self.dot(slope, gradients[a]))
            for b in range(a, 3):
                terms[a, b] = 4 * omega**2 * self.dot(gradients[a], gradients[b]) * (1 if a == b else 2)
        curvature = omega * self.trace(self.ricci) / 2 + 2 * self.trace(self.bend)
        self.terms, self.linear = terms, 3 * self.dot(slope, slope) - omega * curvature
        source = omega**6 * self.trace(self.square(self.A)) / 2
        self.powers = {5: -3 * self.k**2 + 0 * omega, -7: source, 3: 0 * omega, -3: 0 * omega}
        for end, kind in zip((0, -1), self.ends, strict=True):
            if kind and kind != "scri":
                self.impose(end, kind)
        size = np.abs(terms[2, 2]).max()
        self.terms = {which: a for which, a in terms.items() if np.abs(a).max() > 1e-17 * size}

    def impose(self, end: int, kind: str) -> None:
        """phi itself on an overlap; on a hole, (Omega H - 2 d_n Omega [+ 2k - Omega^3 A_nn]) phi^3."""
        for a in (*self.terms.values(), *self.powers.values()):
            a[..., end] = 0
        self.linear[..., end] = 1
        if kind == "overlap":
            return
        omega, gradients = self.omega, self.patch.gradients
        n, mean = self.spheres()
        self.linear[..., end] = (omega * mean - 2 * (n * self.slope).sum(0))[..., end]
        for a in range(3):
            self.terms[a,][..., end] = (4 * omega * (n * gradients[a]).sum(0))[..., end]
        if kind == "horizon":
            self.powers[3][..., end] = 2 * self.k
            self.powers[-3][..., end] = -(omega**3 * ein("ab...,a...,b...->...", self.A, n, n))[..., end]

    def spheres(self) -> tuple[Array, Array]:
        """The outward unit normal and the mean curvature of the spheres of constant s."""
        gradient = self.patch.gradients[2]
        norm = np.sqrt(self.dot(gradient, gradient))
        n = ein("ab...,b...->a...", self.inv, gradient) / norm
        hessian = self.covariant(self.patch.hessians[2], gradient)
        return n, (self.trace(hessian) - ein("ab...,a...,b...->...", hessian, n, n)) / norm

    def ends_on_hole(self) -> bool:
        return self.ends[1] in ("minimal", "horizon")

    def diagonal(self, phi: Array) -> Array:
        """The derivative by phi of the terms that do not differentiate it."""
        return self.linear + sum(n * c * phi ** (n - 1) for n, c in self.powers.items())

    def trace(self, t: Array) -> Array:
        return (self.inv * t).sum((0, 1))

    def dot(self, a: Array, b: Array) -> Array:
        return ein("ab...,a...,b...->...", self.inv, a, b)

    def square(self, t: Array) -> Array:
        return ein("ac...,cb...->ab...", ein("ad...,dc...->ac...", t, self.inv), t)

    def trace_free(self, t: Array) -> Array:
        return t - self.h * self.trace(t) / 3

    def covariant(self, second: Array, first: Array) -> Array:
        return second - ein("cab...,c...->ab...", self.gamma, first)

    def differential(self, f: Array) -> Array:
        parts = self.patch.partials(f, list(self.terms))
        return sum(a * part for a, part in zip(self.terms.values(), parts, strict=True))

    def over_omega(self, f: Array) -> Array:
        """f/Omega, by l'Hopital's rule on scri."""
        quotient = f / np.where(self.Omega == 0, 1, self.Omega)
        for end, kind in zip((0, -1), self.ends, strict=True):
            if kind == "scri":
                quotient[..., end] = (self.patch.d(f, 2) / self.patch.d(self.Omega, 2))[..., end]
        return quotient

    def derive(self, phi: Array) -> None:
        """Omega, Phi, E and B."""
        patch, A, f = self.patch, self.A, phi**-2
        df = patch.grad(f)
        self.Omega: Array = self.omega * f
        self.dOmega = self.slope * f + self.omega * df
        self.hessian = self.bend * f + outer(self.slope, df) + outer(df, self.slope)
        self.hessian += self.omega * self.covariant(patch.hess(f), df)
        self.Phi = -self.over_omega(self.trace_free(self.hessian)) - self.k * self.Omega * A
        self.E = self.over_omega(self.trace_free(self.ricci) - self.Phi)
        self.E -= self.Omega**3 * self.trace_free(self.square(A))
        turn = ein("dca...,db...->cab...", self.gamma, A)
        nabla = patch.grad(A) - turn - turn.swapaxes(1, 2)
        epsilon = ein("ae...,ecd...->acd...", self.h, EPSILON[..., None, None, None] / np.sqrt(self.det))
        curl = ein("acd...,cdb...->ab...", epsilon, self.Omega * nabla + 2 * self.dOmega[:, None, None] * A)
        self.B = -(curl + curl.swapaxes(0, 1)) / 2
