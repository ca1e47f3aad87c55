"""What plots and the scalars on scri need of a result."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Json = dict[str, Any]
AnyPath = Union[str, bytes, os.PathLike[str]]


class AccuracyWarning(UserWarning):
    """The values are not to be trusted: the result is not resolved, or the points are far past scri."""


class Source(Protocol):
    @property
    def summary(self) -> Json: ...
    @property
    def attributes(self) -> Mapping[str, str]: ...
    @property
    def datasets(self) -> Mapping[str, tuple[int, ...]]: ...
    def dataset(self, path: str) -> Array: ...
    def evaluate(self, points: ArrayLike, fields: Iterable[str]) -> Mapping[str, Array]: ...


def members(source: Source, group: str) -> list[str]:
    """The paths of the groups and datasets in a group."""
    inside = (path[len(group) + 1 :] for path in source.datasets if path.startswith(f"{group}/"))
    return [f"{group}/{name}" for name in dict.fromkeys(path.split("/")[0] for path in inside)]
