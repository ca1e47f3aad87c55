"""An open result in the C library."""

from __future__ import annotations

import functools
import json
import mmap
import os
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ._calls import calling
from ._library import last_error, library, memory_file, taken


def mpi_has_ended() -> bool:
    return bool(library().has_solver and library().python_mpi_has_ended())


def close(address: int, is_after_mpi: bool) -> None:
    with calling():
        if is_after_mpi == mpi_has_ended():
            library().close(address)


class Opening:
    """Closes with its last reference, so never while another thread evaluates it.

    A parallel HDF5 that started after MPI ends with it. What was open is then void, and must not be closed.
    """

    def __init__(self, path: bytes) -> None:
        self.is_after_mpi = mpi_has_ended()
        self.address: int = library().open(path)
        if not self.address:
            raise OSError(last_error())
        self.warning: str = (library().warning() or b"").decode()
        weakref.finalize(self, close, self.address, self.is_after_mpi).atexit = False
        library().keep_quiet(self.address)


class Handle:
    """Nothing changes it, so copies share it. A pickle holds the whole result, and outlives the file."""

    def __init__(self, path: bytes, is_in_memory: bool = False) -> None:
        # The bytes or the descriptor of the file, from which it opens again after the end of MPI.
        self._source: bytes | int
        with calling():
            self._opening = Opening(path)
            if is_in_memory:
                self._source = taken(library().python_bytes(self._opening.address))
            else:
                self._source = os.open(path, os.O_RDONLY)
                weakref.finalize(self, os.close, self._source).atexit = False
        self.warning = self._opening.warning

    @contextmanager
    def address(self) -> Iterator[int]:
        """For calls of the library."""
        with calling():
            opening = self._opening
            if opening.is_after_mpi != mpi_has_ended():
                with memory_file(bytes(self)) as path:
                    opening = self._opening = Opening(path)
            yield opening.address

    def __bytes__(self) -> bytes:
        if isinstance(self._source, bytes):
            return self._source
        with mmap.mmap(self._source, 0, access=mmap.ACCESS_READ) as file:
            return file[:]

    def __reduce__(self) -> tuple[Callable[[bytes], Handle], tuple[bytes]]:
        return from_bytes, (bytes(self),)

    def __deepcopy__(self, memo: object) -> Handle:
        return self

    @functools.cached_property
    def contents(self) -> tuple[dict[str, str], dict[str, tuple[int, ...]]]:
        """The attributes that are text, and the shape of each dataset."""
        with self.address() as address:
            texts, shapes = json.loads(taken(library().python_contents(address)))
        return texts, {path: tuple(shape) for path, shape in shapes.items()}


def from_bytes(contents: bytes) -> Handle:
    with calling(), memory_file(contents) as path:
        return Handle(path, is_in_memory=True)
