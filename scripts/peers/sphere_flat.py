"""Calculus on a patch with a flat h, for gauge.py and sandwich.py."""

import numpy as np
from sphere_equation import DELTA, Piece, ein
from sphere_overlap import Factor
from sphere_patch import Array, Partial, Patch

# (a, b) stands for a f + b df/dn.
Condition = tuple[Array, Array]
DIRICHLET, NEUMANN = (1, 0), (0, 1)


def dot(a: Array, b: Array) -> Array:
    return (a * b).sum(0)


def along(vector: Array, t: Array) -> Array:
    return ein("a...,ab...->b...", vector, t)


def column(vector: Array) -> Array:
    return vector.reshape(3, 1, 1, 1)


def longitudinal(gradient: Array) -> Array:
    """LV, from the gradient of V."""
    return gradient + gradient.swapaxes(0, 1) - 2 * DELTA * ein("aa...->...", gradient) / 3


def over_hole(patch: Patch, f: Array) -> Array:
    """The integral over a shell's inner sphere."""
    element = patch.rho / np.sqrt(dot(patch.gradients[0], patch.gradients[0]))
    weights = patch.quadrature / np.sin(patch.theta)
    return 4 * np.pi * (weights[:, None] * (f * element)[..., -1]).sum((-2, -1))


def scalar_factor(
    piece: Piece, coefficients: tuple[Array, Array, Array], scri: Condition | None, hole: Condition
) -> Factor:
    """The preconditioner of second * Laplacian + first . gradient + zeroth, from these three."""
    second, first, zeroth = coefficients
    gradients, hessians, zero = piece.patch.gradients, piece.patch.hessians, 0 * second
    terms: dict[Partial, Array] = {(): zeroth + zero}
    for a in range(3):
        terms[a,] = second * ein("ii...->...", hessians[a]) + dot(first, gradients[a])
        terms[a, a] = second * dot(gradients[a], gradients[a])
    for end, kind in zip((0, -1), piece.ends, strict=True):
        if kind and (condition := {"overlap": DIRICHLET, "scri": scri}.get(kind, hole)):
            for term in terms.values():
                term[..., end] = 0
            terms[()][..., end] = (condition[0] + zero)[..., end]
            terms[2,][..., end] = (condition[1] * np.sqrt(dot(gradients[2], gradients[2])))[..., end]
    return piece.patch.factorise(terms)
