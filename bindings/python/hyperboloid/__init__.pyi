import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

__all__ = ["AccuracyWarning", "Result", "SolveError", "SolveWarning", "open", "reduce_eccentricity", "solve"]

_Path = str | bytes | os.PathLike[str]
_Convention = Literal["SpEC", "Moreschi-Boyle"]

class AccuracyWarning(UserWarning): ...
class SolveWarning(UserWarning): ...

class SolveError(RuntimeError):
    result: Result | None

class Result:
    summary: dict[str, Any]
    fields: list[str]
    def __init__(self, path: _Path) -> None: ...
    def evaluate(
        self,
        points: ArrayLike,
        fields: str | Iterable[str] | None = None,
        beyond_scri: bool = False,
        fill_holes: bool = False,
        mask: bool = False,
    ) -> dict[str, NDArray[Any]]: ...
    @property
    def attributes(self) -> dict[str, str]: ...
    @property
    def datasets(self) -> dict[str, tuple[int, ...]]: ...
    def dataset(self, path: str) -> NDArray[np.float64]: ...
    def newman_penrose(
        self, theta: ArrayLike, phi: ArrayLike, convention: _Convention = "SpEC"
    ) -> dict[str, NDArray[np.complex128]]: ...
    def newman_penrose_modes(
        self, ell_max: int = 8, convention: _Convention = "SpEC"
    ) -> dict[str, NDArray[np.complex128]]: ...
    def plot(
        self,
        fields: str | Iterable[str] | None = None,
        kind: Literal["contours", "spectra", "convergence"] = "contours",
        slice: str | tuple[str, float] | None = None,
        extent: float | None = None,
        axes: Axes | None = None,
        output: _Path | None = None,
    ) -> Figure: ...
    def save(self, path: _Path, force: bool = False) -> None: ...
    def close(self) -> None: ...
    def __enter__(self) -> Result: ...
    def __exit__(self, *exception: object) -> None: ...

def open(path: _Path) -> Result: ...
def reduce_eccentricity(
    result: Result | _Path,
    t: ArrayLike,
    separation: ArrayLike,
    *,
    skip: float | None = None,
    plot: bool | _Path | Axes = False,
) -> dict[str, Any]: ...
def solve(
    problem: _Path | Mapping[str, Any],
    tolerance: float | None = None,
    grid: str | Sequence[int] | None = None,
    set: Mapping[str, str | float] | None = None,
    output: _Path | None = None,
    start: _Path | Result | None = None,
    comm: Any = None,
    *,
    precision: Literal["extended", "double"] = "extended",
    method: Literal["newton", "richardson"] = "newton",
    max_iterations: int | None = None,
    threads: int | None = None,
    force: bool = False,
    mesh: bool = True,
    progress: bool = True,
    allow_unresolved: bool = False,
    single_grid: bool = False,
) -> Result: ...
