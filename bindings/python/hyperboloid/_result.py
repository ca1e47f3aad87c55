"""A result, open for reading."""

from __future__ import annotations

import ctypes
import itertools
import json
import os
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _newman_penrose, _saving
from ._handle import Handle
from ._library import BEYOND_SCRI, FILL_HOLES, last_error, library, taken
from ._newman_penrose import Convention, Scalars
from ._source import AccuracyWarning, AnyPath, Array, Json

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The default fields come before this one.
FIRST_PHYSICAL = "gamma_"


def opened(path: AnyPath) -> Handle:
    os.stat(path)  # Raises FileNotFoundError and its like.
    handle = Handle(os.fsencode(path))
    if handle.warning:
        warnings.warn(f"{os.fsdecode(path)}: {handle.warning}", AccuracyWarning, stacklevel=3)
    return handle


class Result:
    """Many threads may evaluate one result at once. It can be copied, pickled and sent to other processes.

    `summary` is what `hyperboloid info --json` prints, and `fields` names all that can be evaluated.
    Each has the derivatives `dx_NAME`, `dx_dy_NAME` and so on; on a slab, `du_NAME` and `du_dv_NAME`.
    """

    def __init__(self, path: AnyPath) -> None:
        self._adopt(opened(path))

    def _adopt(self, handle: Handle) -> Result:
        with handle.address() as address:
            names = (library().field(address, index) for index in itertools.count())
            self.fields: list[str] = [name.decode() for name in itertools.takewhile(bool, names)]
            self.summary: Json = json.loads(library().summary(address))
        self._handle: Handle | None = handle
        return self

    def _open_handle(self) -> Handle:
        handle = self._handle
        if handle is None:
            raise ValueError("the result is closed")
        return handle

    def __repr__(self) -> str:
        summary, holes = self.summary, len(self.summary["holes"])
        shape = "ball" + ["", " with 1 hole", " with 2 holes"][holes] if summary["patches"] else "slab"
        grid = "{nu}x{nv}x{nw}".format(**summary["grid"]).removesuffix("x1")
        facts = [shape, grid, "resolved" if summary["resolved"] else "not resolved"]
        if summary["bondi"]:
            facts.append(f"Bondi mass {summary['bondi']['mass']:.6g}")
        return f"<hyperboloid.Result: {', '.join(facts)}{'' if self._handle else ', closed'}>"

    def evaluate(
        self,
        points: ArrayLike,
        fields: str | Iterable[str] | None = None,
        beyond_scri: bool = False,
        fill_holes: bool = False,
        mask: bool = False,
    ) -> dict[str, NDArray[Any]]:
        """Each field at `points` of the shape (..., 3), as an array of the shape (...).

        Points are (x, y, z) in a ball and (u, v, w) in a slab. The default is the conformal data.
        `beyond_scri` continues the series past scri. `fill_holes` gives smooth data in the holes,
        which break the constraints. With `mask`, no point is an error: values that do not exist are NaN,
        and the entry "mask" is 0 in the solution, 1 past scri, 2 in a filled hole, and 3 elsewhere.

        Raises ValueError for an unknown field, and for a point that is not finite or not allowed.
        """
        handle = self._open_handle()
        coordinates = np.asarray(points).astype(np.float64, order="C", casting="same_kind", copy=False)
        if coordinates.shape[-1:] != (3,):
            raise ValueError(f"points must have the shape (..., 3), not {coordinates.shape}")
        coordinates = np.require(coordinates, requirements=["C", "A"])
        names = self._names(fields)
        values = np.empty((len(names), *coordinates.shape[:-1]))
        arguments = (
            coordinates.size // 3,
            coordinates.ctypes.data,
            len(names),
            (ctypes.c_char_p * len(names))(*(name.encode() for name in names)),
            BEYOND_SCRI * bool(beyond_scri) | FILL_HOLES * bool(fill_holes),
            values.ctypes.data,
        )
        codes = np.empty(coordinates.shape[:-1] if mask else 0, dtype=np.intc)
        with handle.address() as address:
            if mask:
                status = library().evaluate_masked(address, *arguments, codes.ctypes.data)
            else:
                status = library().evaluate(address, *arguments)
        if status:
            raise ValueError(last_error())
        if warning := library().warning():
            warnings.warn(warning.decode(), AccuracyWarning, stacklevel=2)
        return {name: values[index, ...] for index, name in enumerate(names)} | (
            {"mask": codes} if mask else {}
        )

    def _names(self, fields: str | Iterable[str] | None) -> list[str]:
        if fields is None:
            return list(itertools.takewhile(lambda name: not name.startswith(FIRST_PHYSICAL), self.fields))
        names = [fields] if isinstance(fields, str) else list(fields)
        for name in names:
            if not isinstance(name, str):
                raise TypeError(f"the name of a field is a string, not {name!r}")
            if "\0" in name:
                raise ValueError(f"there is no field {name!r}")
        return names

    @property
    def attributes(self) -> dict[str, str]:
        """Those of the file that are text, such as `problem`."""
        return dict(self._open_handle().contents[0])

    @property
    def datasets(self) -> dict[str, tuple[int, ...]]:
        """The path and the shape of each stored array."""
        return dict(self._open_handle().contents[1])

    def dataset(self, path: str) -> Array:
        """A stored array, such as `/history/residual` or `/horizons/hole_0/x`."""
        handle, path = self._open_handle(), "/" + path.lstrip("/")
        if path not in handle.contents[1]:
            raise ValueError(f"there is no dataset {path}; `datasets` lists them")
        with handle.address() as address:
            values = np.frombuffer(taken(library().python_dataset(address, path.encode())))
        return values.reshape(handle.contents[1][path]).copy()

    def newman_penrose(self, theta: ArrayLike, phi: ArrayLike, convention: Convention = "SpEC") -> Scalars:
        """`psi0` to `psi4` at these angles on the outer scri of a ball, each scaled by its power of r.

        Raises ValueError, with the reason, if scri has no preferred Bondi frame.
        """
        return _newman_penrose.at_angles(self, theta, phi, convention)

    def newman_penrose_modes(self, ell_max: int = 8, convention: Convention = "SpEC") -> Scalars:
        """Their spin-weighted modes from ℓ = 0. The mode (ℓ, m) has the index ℓ(ℓ + 1) + m."""
        return _newman_penrose.modes(self, ell_max, convention)

    def plot(
        self,
        fields: str | Iterable[str] | None = None,
        kind: Literal["contours", "spectra", "convergence"] = "contours",
        slice: str | tuple[str, float] | None = None,
        extent: float | None = None,
        axes: Axes | None = None,
        output: AnyPath | None = None,
    ) -> Figure:
        """Contours of each field with scri and horizons drawn in, their spectra, or the convergence.

        `slice` is a plane such as "z=0", and `extent` half the width shown of a ball. The picture goes
        into `axes`, or else into a new figure, which is saved if there is an `output`.
        """
        try:
            import matplotlib  # noqa: F401
        except ImportError as error:
            raise ImportError("plots need matplotlib, which is the extra `hyperboloid[plot]`") from error
        from ._plot import plot

        return plot(self, [] if fields is None else self._names(fields), kind, slice, extent, axes, output)

    def save(self, path: AnyPath, force: bool = False) -> None:
        """Writes the result file. Raises FileExistsError rather than replace another, unless forced."""
        _saving.save(path, bytes(self._open_handle()), force)

    def close(self) -> None:
        """Frees the file and the tables now, rather than with the last reference."""
        self._handle = None

    def __enter__(self) -> Result:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def of_handle(handle: Handle) -> Result:
    return Result.__new__(Result)._adopt(handle)


def open(path: AnyPath) -> Result:
    """Opens a result, with an AccuracyWarning if it is not resolved.

    Raises OSError if the file is missing, locked, damaged or not a result.
    """
    return of_handle(opened(path))
