"""A plane through a ball, with scri, the holes and their horizons."""

from __future__ import annotations

import json
from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from ._shading import shade
from ._source import Array, Json, Source, members

AXES = ("x", "y", "z")
PIXELS = 300
HORIZON_COLOUR = "magenta"


@dataclass
class Plane:
    origin: Array
    # The directions across and up, and the normal.
    frame: Array
    labels: tuple[str, str]
    title: str

    def coordinates(self, points: Array) -> Array:
        return (points - self.origin) @ self.frame.T


def coordinate_plane(axis: str, value: float) -> Plane:
    across, up = (other for other in AXES if other != axis)
    frame = np.eye(3)[[AXES.index(name) for name in (across, up, axis)]]
    return Plane(value * frame[2], frame, (across, up), f"at {axis} = {value:g}")


def orbital_plane(holes: list[Json]) -> Plane:
    """Through the holes, and along their relative momentum."""
    centres = np.array([hole["center"] for hole in holes] or [[0, 0, 0]], dtype=float)
    if len(holes) < 2:
        return coordinate_plane("z", centres[0, 2])
    line = (centres[0] - centres[1]) / np.linalg.norm(centres[0] - centres[1])
    motion = np.subtract(holes[0]["momentum"], holes[1]["momentum"])
    normal = np.cross(line, motion)
    if np.linalg.norm(normal) <= 1e-9 * np.linalg.norm(motion):
        aside = np.eye(3)[2 - np.argmin(np.abs(line[::-1]))]
        normal = aside - (aside @ line) * line
    normal = normal / np.linalg.norm(normal)
    nearest = int(np.argmax(np.abs(normal)))
    if abs(normal[nearest]) > 1 - 1e-12:
        return coordinate_plane(AXES[nearest], centres[0, nearest])
    frame = np.array([line, np.cross(normal, line), normal])
    return Plane(centres.mean(axis=0), frame, ("along the holes", "across"), "in the orbital plane")


def whole_lines(values: Array, axis: str, v: Array | None = None) -> Array:
    """Continues [θ, φ, ...] over the poles along u, and the rows of a core through the centre along v."""
    antipodes = np.roll(values[::-1], values.shape[1] // 2, axis=1)
    if axis == "u":
        return np.concatenate([values, antipodes])
    is_core = v is not None and v[-1] > 0
    return np.concatenate([values, antipodes[..., ::-1]], axis=-1) if axis == "v" and is_core else values


def refined(values: Array, axis: int, times: int = 8) -> Array:
    """The Fourier series on more points."""
    return np.fft.irfft(np.fft.rfft(values, axis=axis), times * values.shape[axis], axis=axis) * times


def horizon_curves(source: Source, horizon: str, plane: Plane) -> list[Array]:
    """Where the surface, as a Fourier series in θ and φ, meets the plane."""
    torus = whole_lines(np.stack([source.dataset(f"{horizon}/{axis}") for axis in AXES], axis=-1), "u")
    for axis in (0, 1):
        torus = refined(torus, axis)
    points = plane.coordinates(np.pad(torus, ((0, 1), (0, 1), (0, 0)), "wrap"))
    lines = contour_generator(points[..., 0], points[..., 1], points[..., 2]).lines(0)
    return [np.asarray(line, dtype=float) for line in lines]


def default_extent(source: Source, holes: list[Json], middle: Array, radius: float) -> float:
    if not holes:
        return radius
    reaches = [np.linalg.norm(hole["center"] - middle) for hole in holes]
    sizes = [(hole["horizon_radius"] or [hole["radius"]])[-1] for hole in holes]
    common = [np.ptp(source.dataset(path)) for path in members(source, "/horizons/common")]
    return float(min(radius, max(1.7 * max(reaches) + 4 * max(sizes), max(common, default=0))))


def draw_sphere(axes: Axes, plane: Plane, centre: Array, radius: float, colours: tuple[str, str]) -> None:
    across, up, off = plane.coordinates(centre)
    if abs(off) < radius:
        cut = np.sqrt(radius**2 - off**2)
        axes.add_patch(Circle((across, up), cut, facecolor=colours[0], edgecolor=colours[1], linewidth=1.5))


def draw_contours(
    axes: Axes, source: Source, name: str, cut: tuple[str, float] | None, extent: float | None
) -> None:
    if source.attributes["kind"] != "result":
        raise ValueError("of a ball, only the result can be drawn")
    holes, domain = source.summary["holes"], json.loads(source.attributes["domain"])
    radius = domain["radius"]
    plane = coordinate_plane(*cut) if cut else orbital_plane(holes)
    middle = np.mean([hole["center"] for hole in holes] or [np.zeros(3)], axis=0)
    extent = extent or default_extent(source, holes, middle, radius)
    if extent >= radius * (1 - 1e-9):
        middle, extent = np.zeros(3), 1.02 * radius
    x, y = (centre + np.linspace(-extent, extent, PIXELS) for centre in plane.coordinates(middle)[:2])

    points = plane.origin + np.stack(np.meshgrid(x, y), axis=-1) @ plane.frame[:2]
    inside = np.linalg.norm(points, axis=-1) < radius * (1 - 1e-9)
    for hole in holes:
        inside &= np.linalg.norm(points - hole["center"], axis=-1) > hole["radius"] * (1 + 1e-9)
    if not inside.any():
        raise ValueError(f"no point {plane.title} and within the extent lies in the domain")
    values = np.full(inside.shape, np.nan)
    values[inside] = source.evaluate(points[inside], [name])[name]
    shade(axes, x, y, values, depth=1e-6)

    draw_sphere(axes, plane, np.zeros(3), radius, ("none", "red"))
    for index, hole in enumerate(holes):
        colours = ("white", "red") if domain["holes"][index][1] == "scri" else ("black", "black")
        draw_sphere(axes, plane, np.array(hole["center"]), hole["radius"], colours)
    curves = [
        curve for horizon in members(source, "/horizons") for curve in horizon_curves(source, horizon, plane)
    ]
    for curve in curves:
        axes.plot(*curve.T, color=HORIZON_COLOUR, linewidth=1.2)
    shows_scri = np.linalg.norm(points, axis=-1).max() >= radius
    legend = "; horizons in magenta" * bool(curves) + "; scri in red" * bool(shows_scri)
    axes.set(xlim=x[[0, -1]], ylim=y[[0, -1]], xlabel=plane.labels[0], ylabel=plane.labels[1], aspect="equal")
    axes.set_title(f"{name} {plane.title}{legend}", fontsize="medium")
