"""Pictures of a result: contours, spectra, and convergence."""

from __future__ import annotations

import itertools
import os
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from . import _plot_ball, _plot_slab
from ._plot_slab import AXES, read
from ._source import AnyPath, Array, Source, members

KINDS = ("contours", "spectra", "convergence")


def spectrum(lines: Array) -> Array:
    """The largest amplitude of each mode of periodic lines along the last index."""
    amplitudes: Array = np.abs(np.fft.rfft(lines)).max(axis=(0, 1)) * 2 / lines.shape[-1]
    amplitudes[0] /= 2
    return amplitudes


def periodic_lines(source: Source, name: str, group: str, axis: str) -> Array:
    values = read(source, name, group)
    if "shape" in source.attributes:
        values = _plot_ball.whole_lines(values, axis, source.dataset(f"{group}/v"))
    lines = np.moveaxis(values, AXES.index(axis), -1)
    return np.concatenate([lines, lines[..., -2:0:-1]], axis=-1) if axis == "v" else lines


def draw_spectra(axes: Axes, source: Source, names: Sequence[str]) -> None:
    if source.attributes["kind"] == "export":
        raise ValueError("an export is not on Chebyshev points; take the spectra of the result")
    # A field is smooth within each region or patch only.
    groups = members(source, "/regions") or members(source, "/patches") or ["/fields"]
    for name, axis in itertools.product(names, AXES):
        parts = [spectrum(periodic_lines(source, name, group, axis)) for group in groups]
        amplitudes = [max(mode) for mode in itertools.zip_longest(*parts, fillvalue=1e-20)]
        if len(amplitudes) > 1:
            axes.semilogy(np.maximum(amplitudes, 1e-20), ".-", label=f"{name} along {axis}")
    axes.set(xlabel="mode", ylabel="largest amplitude")
    axes.legend()


def draw_convergence(axes: Axes, source: Source, label: str = "") -> None:
    colour = None
    for name, style in (("residual", ".-"), ("update", "--")):
        values = source.dataset(f"/history/{name}")
        if name == "residual":
            values = np.append(values, source.summary["residual"])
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


def plane(cut: str | tuple[str, float], own: Sequence[str]) -> tuple[str, float]:
    """From "z=0" or ("z", 0)."""
    try:
        axis, value = cut.split("=") if isinstance(cut, str) else cut
        if axis.strip() in own and np.isfinite(float(value)):
            return axis.strip(), float(value)
    except (AttributeError, TypeError, ValueError):
        pass
    raise ValueError(f"a slice is AXIS=VALUE, here with one of {', '.join(sorted(own))}; not {cut!r}")


def draw_contours(
    axes: Axes,
    source: Source,
    name: str,
    cut: str | tuple[str, float] | None = None,
    extent: float | None = None,
) -> None:
    if extent is not None and not 0 < extent < np.inf:
        raise ValueError(f"the extent must be a positive number, not {extent}")
    if "shape" in source.attributes:
        _plot_ball.draw_contours(axes, source, name, plane(cut, _plot_ball.AXES) if cut else None, extent)
    elif extent:
        raise ValueError("it holds a slab, and an extent is for a ball")
    else:
        _plot_slab.draw_contours(axes, source, name, plane(cut or "w=0", AXES))


def new_figure(panels: int, is_shown: bool) -> Figure:
    """pyplot shows its figures, but also keeps them until they are closed."""
    if not is_shown:
        return Figure(figsize=(6.4 * panels, 4), layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(figsize=(6.4 * panels, 4), layout="constrained")


def plot(
    source: Source,
    fields: Sequence[str],
    kind: str,
    cut: str | tuple[str, float] | None,
    extent: float | None,
    axes: Axes | None,
    output: AnyPath | None,
) -> Figure:
    if kind not in KINDS:
        raise ValueError(f"`kind` must be one of {', '.join(KINDS)}, not {kind!r}")
    names = fields or ["phi" if kind == "spectra" else "Omega"]
    count = len(names) if kind == "contours" else 1
    if axes and count > 1:
        raise ValueError("one pair of axes takes the contours of one field")
    figure = axes.figure.figure if axes else new_figure(count, is_shown=output is None)
    panels = [axes] if axes else [figure.add_subplot(1, count, index + 1) for index in range(count)]
    if kind == "contours":
        for index, name in enumerate(names):
            draw_contours(panels[index], source, name, cut, extent)
    elif kind == "spectra":
        draw_spectra(panels[0], source, names)
    else:
        draw_convergence(panels[0], source)
    if output is not None:
        figure.savefig(os.fsdecode(output), dpi=110)
    return figure
