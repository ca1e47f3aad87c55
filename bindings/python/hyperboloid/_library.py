"""The C functions of `hyperboloid.h` and `src/python/`. ctypes releases the GIL for each call."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import (
    CDLL,
    POINTER,
    Structure,
    c_bool,
    c_char,
    c_char_p,
    c_int,
    c_int64,
    c_size_t,
    c_uint,
    c_void_p,
)
from pathlib import Path
from types import SimpleNamespace
from typing import Any

BEYOND_SCRI = 1
FILL_HOLES = 2


class Reply(Structure):
    _fields_ = (("start", c_void_p), ("len", c_size_t))


EVALUATE = (c_int, c_void_p, c_size_t, c_void_p, c_size_t, POINTER(c_char_p), c_uint, c_void_p)
# The result, then the arguments.
READER: dict[str, tuple[Any, ...]] = {
    "open": (c_void_p, c_char_p),
    "evaluate": EVALUATE,
    "evaluate_masked": (*EVALUATE, c_void_p),
    "close": (None, c_void_p),
    "error": (c_char_p,),
    "warning": (c_char_p,),
    "keep_quiet": (None, c_void_p),
    "summary": (c_char_p, c_void_p),
    "field": (c_char_p, c_void_p, c_size_t),
    "python_free": (None, Reply),
    "python_keep": (c_void_p, c_char_p, c_size_t),
    "python_path": (Reply, c_void_p),
    "python_forget": (None, c_void_p),
    "python_bytes": (Reply, c_void_p),
    "python_contents": (Reply, c_void_p),
    "python_dataset": (Reply, c_void_p, c_char_p),
}
SOLVER: dict[str, tuple[Any, ...]] = {
    "python_solve": (Reply, c_int64, c_char_p),
    "python_stop": (None, c_bool),
    "python_mpi_version": (Reply,),
    "python_mpi_has_ended": (c_bool,),
}


@functools.cache
def library() -> SimpleNamespace:
    """Loaded at its first use. HYPERBOLOID_LIBRARY names another build, as the tests do."""
    shared = CDLL(
        os.environ.get("HYPERBOLOID_LIBRARY") or str(Path(__file__).with_name("_libhyperboloid.so"))
    )
    functions = SimpleNamespace(shared=shared, has_solver=hasattr(shared, "hyperboloid_python_solve"))
    for name, (result, *arguments) in (READER | SOLVER if functions.has_solver else READER).items():
        function = getattr(shared, f"hyperboloid_{name}")
        function.restype, function.argtypes = result, arguments
        setattr(functions, name, function)
    return functions


def last_error() -> str:
    return str(library().error().decode())


def taken(reply: Reply, failure: type[Exception] = OSError) -> bytes:
    if not reply.start:
        raise failure(last_error())
    try:
        return bytes((c_char * reply.len).from_address(reply.start))
    finally:
        library().python_free(reply)


@contextmanager
def memory_file(contents: bytes = b"") -> Iterator[bytes]:
    """A name that the library takes for the path of a file with these contents."""
    file = library().python_keep(contents, len(contents))
    try:
        yield taken(library().python_path(file))
    finally:
        library().python_forget(file)
