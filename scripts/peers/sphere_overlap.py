"""The patches that cover a ball, and how their overlaps join them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from sphere_equation import Ends, Piece, Problem
from sphere_patch import Array, Patch, Size, between, three_shells

# An approximate inverse of a scalar operator on one patch.
Factor = Callable[[Array], Array]


class Link(NamedTuple):
    """On these rows of a shell's overlapping end, a field is the donor's interpolant."""

    shell: int
    end: int
    rows: Array
    donor: int
    values: Callable[[Array], Array]


def lay_out(problem: Problem, size: Size) -> list[tuple[Patch, Ends]]:
    """Scri's patch comes first, and the holes' last."""
    holes, scri = problem.holes, (0.0, problem.radius)
    spheres = [(hole.center[2], hole.radius) for hole in holes]
    if not holes:
        return [(Patch(size, 0, 0, np.log(problem.radius), None), ("scri", None))]
    if len(holes) == 1:
        return [(between(size, spheres[0], scri), ("scri", holes[0].boundary))]
    ends = [("scri", "overlap")] + [("overlap", hole.boundary) for hole in holes]
    return list(zip(three_shells(size, [scri, *spheres]), ends, strict=True))


class Overlaps:
    """A field has the patch as its first index."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces = pieces
        self.links: list[Link] = []
        for i, piece in enumerate(pieces):
            for end in (end for end in (0, -1) if piece.ends[end] == "overlap"):
                z, rho = piece.patch.x[2][:, 0, end], piece.patch.rho[:, 0, end]
                donors = self.owner(z, rho, but=i)
                for j in set(donors):
                    rows = donors == j
                    self.links.append(Link(i, end, rows, j, pieces[j].patch.meridian(z[rows], rho[rows])))

    def owner(self, z: Array, rho: Array, but: int | None = None) -> Array:
        """The patch in which each point lies farthest from an overlapping end."""
        depths = []
        for i, piece in enumerate(self.pieces):
            s = piece.patch.locate(z, rho)[1]
            depth = piece.patch.top - s if piece.ends[0] == "overlap" else s - piece.patch.bottom
            depths.append(depth - np.inf if i == but else depth)
        return np.argmax(depths, 0)

    def at(self, f: Array, x: float, y: float, z: float) -> float:
        owner: int = self.owner(np.array([z]), np.array([np.hypot(x, y)]))[0]
        return self.pieces[owner].patch.at(f[owner], x, y, z)

    def join(self, residual: Array, f: Array) -> None:
        """Subtracts the donors' values from a residual that holds f itself on the overlapping ends."""
        for link in self.links:
            residual[link.shell, link.rows, :, link.end] -= link.values(f[link.donor])

    def sweep(self, factors: Sequence[Factor], residual: Array) -> Array:
        """One multiplicative Schwarz sweep, the holes' shells first."""
        residual, out = residual.copy(), np.zeros_like(residual)
        for n in reversed(range(len(self.pieces))):
            for link in self.links:
                if link.shell == n < link.donor:
                    residual[n, link.rows, :, link.end] += link.values(out[link.donor])
            out[n] = factors[n](residual[n])
        return out
