"""Filled contours whose levels suit the field."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import FuncNorm

from ._source import Array


def shade(axes: Axes, x: Array, y: Array, values: Array, depth: float = 1e-3) -> None:
    """`values` is indexed [y, x], and is NaN where there is nothing to draw.

    Levels crowd towards zero down to `depth` times the largest value at most.
    """
    known = values[np.isfinite(values)]
    reach = float(np.abs(known).max()) or 1.0
    # A field with sharp peaks gets levels that are closer together near zero.
    typical = max(float(np.quantile(np.abs(known), 0.75)), depth * reach)
    width = typical / 2 if reach > 10 * typical else 100 * reach
    low = -reach if known.min() < -1e-6 * reach else 0.0
    high = reach if known.max() > 1e-6 * reach or not low else 0.0
    norm = FuncNorm((lambda f: np.arcsinh(f / width), lambda g: width * np.sinh(g)), low, high)
    levels = norm.inverse(np.linspace(0, 1, 25))
    colours = "PuOr_r" if low and high else "viridis"
    filled = axes.contourf(x, y, np.clip(values, levels[0], levels[-1]), levels, cmap=colours, norm=norm)
    axes.figure.colorbar(filled, ax=axes, ticks=np.round(levels[::4] / reach, 4) * reach, format="%.2g")
