"""A plane of nodes of a slab, with scri."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from ._shading import shade
from ._source import Array, Source, members

AXES = ("u", "w", "v")


def read(source: Source, name: str, group: str = "/fields") -> Array:
    """A stored field, indexed [u, w, v]."""
    shapes = source.datasets
    stored = [path[len(group) + 1 :] for path in members(source, group) if len(shapes[path]) > 1]
    if name not in stored and name.startswith("L_") and f"Phi_{name[2:]}" in stored:
        phi, curvature, h = (
            read(source, field, group) for field in (f"Phi_{name[2:]}", "R", f"h_{name[2:]}")
        )
        return phi + curvature * h / 12
    if name not in stored:
        raise ValueError(f"there is no field {name}; there are {', '.join(stored)}")
    values = source.dataset(f"{group}/{name}")
    return values.reshape(values.shape[0], -1, values.shape[-1])


def draw_contours(axes: Axes, source: Source, name: str, cut: tuple[str, float] = ("w", 0.0)) -> None:
    """On the plane of grid points nearest to `cut`, with the zero set of omega in red."""
    nodes = {axis: source.dataset(f"/fields/{axis}") for axis in AXES}
    offset = nodes[cut[0]] - cut[1]
    index = int(np.argmin(np.abs(offset if cut[0] == "v" else np.sin(offset / 2))))
    across, up = (axis for axis in AXES if axis != cut[0])
    # The first row comes again at 2 pi, which closes the torus.
    x, y = (np.append(nodes[axis], 2 * np.pi) if axis != "v" else nodes[axis] for axis in (across, up))
    padding = ((0, int(up != "v")), (0, 1))
    values, omega = (
        np.pad(read(source, field).take(index, AXES.index(cut[0])).T, padding, "wrap")
        for field in (name, "omega")
    )

    shade(axes, x, y, values)
    inside = np.abs(y) < 1 if up == "v" else np.full(len(y), abs(nodes["v"][index]) < 1)
    if inside.any() and omega[inside].min() < 0 < omega[inside].max():
        axes.contour(x, y[inside], omega[inside], [0], colors="red")
    for edge in (-1, 1) if up == "v" else ():
        axes.axhline(edge, color="red", clip_on=False, zorder=3)
    place = f" at {cut[0]} = {nodes[cut[0]][index]:.3g}" if len(nodes[cut[0]]) > 1 else ""
    axes.set(xlabel=across, ylabel=up, title=f"{name}{place}; scri in red")
