#!/usr/bin/env python3
"""The grids of a ball with no hole, one and two, in a meridian plane: the picture in docs/architecture.md."""

import argparse
import tempfile
from pathlib import Path

import h5py
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from runner import IMAGES, solve

# The place along z and the radius of each hole.
CASES = {
    "no hole: a core": [],
    "one hole: a shell": [(0.35, 0.15)],
    "two holes: three shells": [(0.42, 0.09), (-0.38, 0.06)],
}
COLOURS = ("tab:blue", "tab:orange", "tab:green")
FINER = 8


def meridian_plane(patch: h5py.Group) -> NDArray[np.float64]:
    """z and the signed distance from the z axis, down one meridian and up the opposite one, by v."""
    x, y, z = (np.asarray(patch[name]) for name in "xyz")
    half = np.stack([z[:, 0], np.hypot(x, y)[:, 0]], axis=-1)
    return np.concatenate([half, half[::-1] * [1, -1]])


def draw(axes: Axes, nodes: NDArray[np.float64], colour: str, ends_drawn: list[int]) -> None:
    levels = np.fft.irfft(np.fft.rfft(nodes, axis=0), FINER * len(nodes), axis=0) * FINER
    levels = np.concatenate([levels, levels[:1]])
    axes.plot(levels[..., 0], levels[..., 1], color=colour, linewidth=0.35)
    axes.plot(nodes[..., 0].T, nodes[..., 1].T, color=colour, linewidth=0.35)
    axes.plot(levels[:, ends_drawn, 0], levels[:, ends_drawn, 1], color=colour, linewidth=1.8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=IMAGES / "patches.png")
    output = parser.parse_args().output
    figure = Figure(figsize=(10.5, 3.7), layout="constrained")
    for axes, (title, holes) in zip(figure.subplots(1, len(CASES)), CASES.items(), strict=True):
        with tempfile.TemporaryDirectory() as scratch:
            problem, result = Path(scratch) / "ball.toml", Path(scratch) / "ball.h5"
            tables = (f"[[hole]]\ncenter = [0, 0, {z}]\nradius = {radius}\n" for z, radius in holes)
            problem.write_text("[domain]\nshape = 'ball'\n" + "".join(tables))
            solve(problem, "16x12", result)
            with h5py.File(result, locking=False) as file:
                for patch, colour in zip(file["patches"].values(), COLOURS, strict=False):
                    draw(axes, meridian_plane(patch), colour, [0, -1] if holes else [0])
        axes.set(title=title, aspect="equal")
        axes.set_axis_off()
    figure.savefig(output, dpi=110, bbox_inches="tight")


if __name__ == "__main__":
    main()
