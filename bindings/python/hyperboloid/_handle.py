"""An open result in the C library."""

from __future__ import annotations

import functools
import json
import weakref
from collections.abc import Callable

from ._library import last_error, library, memory_file, taken


class Handle:
    """Closes with its last reference, so never while another thread evaluates it.

    Nothing changes it, so copies share it. A pickle holds the whole result, and outlives the file.
    """

    def __init__(self, path: bytes) -> None:
        self.address: int = library().open(path)
        if not self.address:
            raise OSError(last_error())
        self.warning: str = (library().warning() or b"").decode()
        weakref.finalize(self, library().close, self.address).atexit = False
        library().keep_quiet(self.address)

    def __bytes__(self) -> bytes:
        return taken(library().python_bytes(self.address))

    def __reduce__(self) -> tuple[Callable[[bytes], Handle], tuple[bytes]]:
        return from_bytes, (bytes(self),)

    def __deepcopy__(self, memo: object) -> Handle:
        return self

    @functools.cached_property
    def contents(self) -> tuple[dict[str, str], dict[str, tuple[int, ...]]]:
        """The attributes that are text, and the shape of each dataset."""
        texts, shapes = json.loads(taken(library().python_contents(self.address)))
        return texts, {path: tuple(shape) for path, shape in shapes.items()}


def from_bytes(contents: bytes) -> Handle:
    with memory_file(contents) as path:
        return Handle(path)
