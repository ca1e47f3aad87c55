"""An independent solve of the puncture equation for two holes on the z axis, in spheroidal coordinates."""

import numpy as np
from numpy.polynomial import chebyshev


def bowen_york(offset, momentum, spin):
    """ADM's K_ab times ψ², at offsets [..., 3] from a puncture."""
    d = np.linalg.norm(offset, axis=-1)[..., None, None]
    n = offset / d[..., 0]

    def with_n(x):
        return x[..., :, None] * n[..., None, :] + n[..., :, None] * x[..., None, :]

    along = (n @ momentum)[..., None, None]
    moving = with_n(momentum + 0 * n) + along * (with_n(n) / 2 - np.eye(3))
    return 1.5 * moving / d**2 + 3 * with_n(np.cross(spin, n)) / d**3


class Pair:
    """At z = ±b. With z + iρ = b cosh(ξ + iη) and a = tanh(ξ/2), u = (1 − a) Σ c_mn T_m(2a − 1) cos nη."""

    def __init__(self, b, masses, momenta, spins, sizes=(40, 30)):
        self.b, self.masses, self.sizes = b, masses, sizes
        self.vectors = [
            (np.array([0, 0, p]), np.array([0, 0, s])) for p, s in zip(momenta, spins, strict=True)
        ]
        t, eta = (
            np.cos(np.pi * (np.arange(sizes[0]) + 0.5) / sizes[0]),
            np.pi * (np.arange(sizes[1]) + 0.5) / sizes[1],
        )
        a, modes = (t[:, None] + 1) / 2, np.arange(sizes[1])
        f, df, ddf = (chebyshev.chebval(t, chebyshev.chebder(np.eye(sizes[0]), n)).T * 2**n for n in range(3))
        g, dg, ddg = (1 - a) * f, (1 - a) * df - f, (1 - a) * ddf - 2 * df
        rate, xi = (1 - a * a) / 2, 2 * np.arctanh(a)
        radial = rate**2 * ddg + rate * (1 / np.tanh(xi) - a) * dg
        cos = np.cos(np.outer(eta, modes))
        polar = -(modes**2) * cos - modes * np.sin(np.outer(eta, modes)) / np.tan(eta)[:, None]
        values, laplacian = np.kron(g, cos), np.kron(radial, cos) + np.kron(g, polar)
        place = (b * np.cosh(xi + 1j * eta)).ravel()
        x = np.stack([place.imag, 0 * place.real, place.real], -1)
        source = (b * b * (np.sinh(xi) ** 2 + np.sin(eta) ** 2)).ravel() * (self.seed(x) ** 2).sum((1, 2)) / 8
        self.series = np.zeros(values.shape[1])
        for _ in range(8):
            psi = self.singular(x) + values @ self.series
            jacobian = laplacian - (7 * source * psi**-8)[:, None] * values
            self.series -= np.linalg.solve(jacobian, laplacian @ self.series + source * psi**-7)

    def offsets(self, x):
        return x - [0, 0, self.b], x + np.array([0, 0, self.b])

    def singular(self, x):
        return 1 + sum(
            m / (2 * np.linalg.norm(d, axis=-1)) for m, d in zip(self.masses, self.offsets(x), strict=True)
        )

    def seed(self, x):
        return sum(bowen_york(d, *vectors) for d, vectors in zip(self.offsets(x), self.vectors, strict=True))

    def u(self, x):
        zeta = np.arccosh((x[:, 2] + 1j * np.hypot(x[:, 0], x[:, 1])) / self.b)
        a, cos = np.tanh(zeta.real / 2), np.cos(np.outer(zeta.imag, np.arange(self.sizes[1])))
        return (1 - a) * (
            chebyshev.chebvander(2 * a - 1, self.sizes[0] - 1) @ self.series.reshape(self.sizes) * cos
        ).sum(1)
