#!/usr/bin/env python3
"""Pictures of a result: contours with scri drawn in, spectra, and convergence.

Examples:
  scripts/plot.py contours two-scri.h5 E_uu -o weyl.png
  scripts/plot.py contours waves-3d.h5 Omega --slice v=0.5 -o slice.png
  scripts/plot.py spectra two-scri.h5 phi E_uu -o spectra.png
  scripts/plot.py convergence two-scri.h5 -o convergence.png
"""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import FuncNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

Array = NDArray[np.float64]
AXES = ("u", "w", "v")


def read(file: h5py.File, name: str, group: str = "fields") -> Array:
    """A field, indexed [u, w, v]."""
    fields = file[group]
    if name not in fields and name.startswith("L_") and f"Phi_{name[2:]}" in fields:
        return (
            read(file, f"Phi_{name[2:]}", group)
            + read(file, "R", group) * read(file, f"h_{name[2:]}", group) / 12
        )
    if name not in fields or fields[name].ndim == 1:
        raise ValueError(
            f"there is no field {name}; there are {', '.join(n for n in fields if fields[n].ndim > 1)}"
        )
    values: Array = fields[name][...]
    return values.reshape(values.shape[0], -1, values.shape[-1])


def draw_contours(axes: Axes, file: h5py.File, name: str, cut: tuple[str, float] = ("w", 0.0)) -> None:
    """On the plane of grid points nearest to `cut`, with the zero set of omega in red."""
    nodes = {axis: file["fields"][axis][...] for axis in AXES}
    offset = nodes[cut[0]] - cut[1]
    index = int(np.argmin(np.abs(offset if cut[0] == "v" else np.sin(offset / 2))))
    across, up = (axis for axis in AXES if axis != cut[0])
    # The first row comes again at 2 pi, which closes the torus.
    x, y = (np.append(nodes[axis], 2 * np.pi) if axis != "v" else nodes[axis] for axis in (across, up))
    padding = ((0, int(up != "v")), (0, 1))
    values, omega = (
        np.pad(read(file, field).take(index, AXES.index(cut[0])).T, padding, "wrap")
        for field in (name, "omega")
    )

    reach = float(np.abs(values).max()) or 1.0
    # A field with sharp peaks gets levels that are closer together near zero.
    typical = max(float(np.quantile(np.abs(values), 0.75)), 1e-3 * reach)
    width = typical / 2 if reach > 10 * typical else 100 * reach
    low = -reach if values.min() < -1e-6 * reach else 0.0
    high = reach if values.max() > 1e-6 * reach or not low else 0.0
    norm = FuncNorm((lambda f: np.arcsinh(f / width), lambda g: width * np.sinh(g)), low, high)
    levels = norm.inverse(np.linspace(0, 1, 25))
    colours = "PuOr_r" if low and high else "viridis"
    filled = axes.contourf(x, y, np.clip(values, levels[0], levels[-1]), levels, cmap=colours, norm=norm)
    axes.figure.colorbar(filled, ax=axes, ticks=np.round(levels[::4] / reach, 4) * reach, format="%.2g")
    inside = np.abs(y) < 1 if up == "v" else np.full(len(y), abs(nodes["v"][index]) < 1)
    if inside.any() and omega[inside].min() < 0 < omega[inside].max():
        axes.contour(x, y[inside], omega[inside], [0], colors="red")
    for edge in (-1, 1) if up == "v" else ():
        axes.axhline(edge, color="red", clip_on=False, zorder=3)
    place = f" at {cut[0]} = {nodes[cut[0]][index]:.3g}" if len(nodes[cut[0]]) > 1 else ""
    axes.set(xlabel=across, ylabel=up, title=f"{name}{place}; scri in red")


def spectrum(values: Array, axis: str) -> Array:
    """The largest amplitude of each mode along an axis."""
    lines = np.moveaxis(values, AXES.index(axis), -1)
    if axis == "v":
        lines = np.concatenate([lines, lines[..., -2:0:-1]], axis=-1)
    amplitudes: Array = np.abs(np.fft.rfft(lines)).max(axis=(0, 1)) * 2 / lines.shape[-1]
    amplitudes[0] /= 2
    return amplitudes


def draw_spectra(axes: Axes, file: h5py.File, names: Sequence[str]) -> None:
    if file.attrs["kind"] == "export":
        raise ValueError("an export is not on Chebyshev points; take the spectra of the result")
    # A field is smooth within each region only.
    groups = [f"regions/{region}" for region in file["regions"]] if "regions" in file else ["fields"]
    for name in names:
        parts = [read(file, name, group) for group in groups]
        for axis in (axis for axis, size in zip(AXES, parts[0].shape, strict=True) if size > 1):
            amplitudes = np.max([spectrum(part, axis) for part in parts], axis=0)
            axes.semilogy(np.maximum(amplitudes, 1e-20), ".-", label=f"{name} along {axis}")
    axes.set(xlabel="mode", ylabel="largest amplitude")
    axes.legend()


def draw_convergence(axes: Axes, file: h5py.File, label: str = "") -> None:
    colour = None
    for name, style in (("residual", ".-"), ("update", "--")):
        values = file["history"][name][...]
        if name == "residual":
            values = np.append(values, json.loads(file.attrs["summary"])["residual"])
        (line,) = axes.semilogy(
            np.arange(1, len(values) + 1),
            values,
            style,
            color=colour,
            markersize=4,
            label=f"{label} {name}".strip(),
        )
        colour = line.get_color()
    axes.set(xlabel="outer step", ylabel="maximum norm")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()


def plane(text: str) -> tuple[str, float]:
    axis, _, value = text.partition("=")
    if axis not in AXES:
        raise ValueError(text)
    return axis, float(value)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=["contours", "spectra", "convergence"])
    parser.add_argument("result", type=Path)
    parser.add_argument("fields", nargs="*", help="default: Omega for contours, phi for spectra")
    parser.add_argument("--slice", type=plane, default=("w", 0.0), metavar="AXIS=VALUE", help="default: w=0")
    parser.add_argument("-o", "--output", type=Path, help="default: RESULT.KIND.png")
    arguments = parser.parse_intermixed_args()

    names = arguments.fields or ["phi" if arguments.kind == "spectra" else "Omega"]
    panels = len(names) if arguments.kind == "contours" else 1
    figure = Figure(figsize=(6.4 * panels, 4), layout="constrained")
    output = arguments.output or arguments.result.with_suffix(f".{arguments.kind}.png")
    try:
        with h5py.File(arguments.result, locking=False) as file:
            if arguments.kind == "contours":
                for panel, name in enumerate(names, 1):
                    draw_contours(figure.add_subplot(1, panels, panel), file, name, arguments.slice)
            elif arguments.kind == "spectra":
                draw_spectra(figure.add_subplot(), file, names)
            else:
                draw_convergence(figure.add_subplot(), file)
        figure.savefig(output, dpi=110)
    except (OSError, KeyError, ValueError) as error:
        parser.exit(2, f"error: cannot plot {arguments.result}: {error}\n")
    print(f"wrote {output}", file=sys.stderr)


if __name__ == "__main__":
    main()
