"""Spin-weighted spherical harmonics, as in the packages `scri`, `sxs` and `spherical`.

ₛYₗₘ = (−1)ˢ √((2ℓ + 1)/4π) dˡₘ,₋ₛ(θ) exp(imφ)        dˡ(θ) = exp(−iθ J_y)
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ._source import Array

Complex = NDArray[np.complex128]


def meridians(spin: int, ell: int, theta: Array) -> Array:
    """ₛYₗₘ at φ = 0, indexed [m + ℓ, θ]. J_y's eigenvectors keep the digits that factorials lose."""
    m = np.arange(-ell, ell + 1)
    raising = np.diag(np.sqrt(ell * (ell + 1) - m[:-1] * m[1:]), -1)
    _, vectors = np.linalg.eigh((raising - raising.T) / 2j)
    wigner = (vectors * vectors[ell - spin].conj()) @ np.exp(-1j * np.outer(m, theta))
    return np.asarray((-1) ** spin * np.sqrt((2 * ell + 1) / (4 * np.pi)) * wigner.real)


class Sphere:
    """Gauss's nodes in cos θ, and twice as many equal steps in φ."""

    def __init__(self, rings: int) -> None:
        cosines, self.weights = np.polynomial.legendre.leggauss(rings)
        self.theta, self.phi = np.arccos(cosines), np.arange(2 * rings) * np.pi / rings

    def modes(self, values: Complex, spin: int, ell_max: int) -> Complex:
        """Of values indexed [θ, φ]. The mode (ℓ, m) has the index ℓ(ℓ + 1) + m."""
        rings = np.fft.fft(values, axis=1).T * self.weights * (2 * np.pi / len(self.phi))
        modes = np.zeros((ell_max + 1) ** 2, dtype=complex)
        for ell in range(abs(spin), ell_max + 1):
            products = meridians(spin, ell, self.theta) * rings[np.arange(-ell, ell + 1)]
            modes[ell**2 : (ell + 1) ** 2] = products.sum(axis=1)
        return modes
